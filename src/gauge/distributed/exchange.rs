//! One rank's turns in the exchange.
//!
//! Who talks to whom, and in which order, depends on the number of ranks alone. A rank that has
//! failed keeps its turns and sends its error in place of each message, so nobody waits for ever.

use super::checks;
use super::merge::{self, Fate};
use super::packets::{self, Packet};
use super::part::{self, Draft};
use super::summary::Summary;
use crate::gauge::Gauge;
use crate::gauge::bits::Bits;
use crate::gauge::level::Tree;
use crate::memory::{self, TryPush};
use crate::{Error, ErrorKind, Result};
use std::mem::take;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// What the host must do before the next [`Exchange::step`].
#[derive(Debug)]
pub enum Step<'a> {
    /// Send these words to this rank. The send may block until they are received.
    Send(usize, &'a [i64]),
    /// Put the next words that this rank sent at the start of this buffer, which has room for them.
    Receive(usize, &'a mut [i64]),
    /// Nothing: the gauge is computed. This many words went into the rank's largest merge.
    Done(usize),
}

/// One rank's part in computing a gauge that is spread over ranks. The host carries the messages.
///
/// Each rank sets every level, with its own edges, global labels and global dofs, and
/// [declares](Gauge::set_shared) its shared nodes. The forest is that of [`Order::Input`] on the
/// whole mesh, were it listed thus: the edges without a dof by their lesser and then their greater
/// label, and after them the others by dof.
///
/// [`Order::Input`]: crate::gauge::Order::Input
pub struct Exchange<'a> {
    /// The first error that this rank meets or hears of takes the place of its work.
    work: Result<Work<'a>>,
    rank: u32,
    /// The next is last.
    turns: Vec<Turn>,
    /// The message that is being sent or received, and how much of it has been sent.
    message: Vec<i64>,
    sent: usize,
    packet: Packet,
    awaits_packet: bool,
}

#[derive(Clone, Copy)]
enum Turn {
    Do(Task),
    Send(u32),
    Receive(u32),
}

/// Each task takes the last message received, if any, and gives the next to send, if any.
#[derive(Clone, Copy)]
enum Task {
    Summarise,
    Merge(u32),
    Report,
    Settle,
    Learn,
    Answer,
    Finish,
    Commit,
}

struct Work<'a> {
    gauge: &'a mut Gauge,
    ranks: u32,
    drafts: Vec<Draft>,
    /// Of this rank and those merged into it.
    summary: Summary,
    /// For each merge, of our links and of the child's.
    fates: Vec<[Vec<Fate>; 2]>,
    largest_merge: usize,
    /// Which links are in the forest, of the summary as it was after the merges still in `fates`.
    taken: Bits,
    trees: Vec<Tree>,
}

/// A rank's turns in a binomial tree, where each subtree is a range of ranks.
fn turns(rank: u32, ranks: u32) -> Result<Vec<Turn>> {
    use {Task::*, Turn::*};
    let parent = (rank > 0).then(|| rank & (rank - 1));
    let children = (0..rank.trailing_zeros().min(31)).map(|bit| rank + (1 << bit));
    let children = children.filter(|&child| child < ranks);
    let mut turns = memory::with_capacity(6 * children.clone().count() + 9)?;
    turns.push(Do(Summarise));
    turns.extend(children.clone().flat_map(|child| [Receive(child), Do(Merge(child))]));
    match parent {
        Some(parent) => turns.extend([Do(Report), Send(parent), Receive(parent), Do(Learn)]),
        None => turns.push(Do(Settle)),
    }
    turns.extend(children.clone().rev().flat_map(|child| [Do(Answer), Send(child)]));
    turns.push(Do(Finish));
    // The way down can fail too. Empty messages go up and down once more before any gauge changes.
    turns.extend(children.clone().map(Receive));
    turns.extend(parent.into_iter().flat_map(|parent| [Send(parent), Receive(parent)]));
    turns.extend(children.rev().map(Send));
    turns.push(Do(Commit));
    turns.reverse();
    Ok(turns)
}

impl<'a> Exchange<'a> {
    /// Starts the part of `rank`, which counts from 0. A rank that could not set up its gauge takes
    /// part with its error, which then ends the exchange on all ranks.
    ///
    /// No rank may step unless this succeeded on all.
    pub fn new(gauge: Result<&'a mut Gauge>, rank: usize, ranks: usize) -> Result<Self> {
        ensure!(
            rank < ranks && ranks <= i32::MAX as usize,
            InvalidArgument,
            "rank {rank} of {ranks}: ranks count from 0, and there are 1 to 2^31 - 1"
        );
        let (rank, ranks) = (rank as u32, ranks as u32);
        let work = gauge.map_err(on_rank(rank)).map(|gauge| Work {
            gauge,
            ranks,
            drafts: Vec::new(),
            summary: Summary::default(),
            fates: Vec::new(),
            largest_merge: 0,
            taken: Bits::default(),
            trees: Vec::new(),
        });
        let (turns, packet) = (turns(rank, ranks)?, [0; packets::PAYLOAD + 1]);
        Ok(Self { work, rank, turns, message: Vec::new(), sent: 0, packet, awaits_packet: false })
    }

    /// Works until the next packet must be sent or received.
    ///
    /// It fails only at the end, on all ranks with the same message, and no gauge has changed then.
    pub fn step(&mut self) -> Result<Step<'_>> {
        if take(&mut self.awaits_packet) {
            self.read_packet();
        }
        while let Some(&turn) = self.turns.last() {
            match turn {
                Turn::Do(task) => self.perform(task),
                Turn::Send(peer) => return Ok(Step::Send(peer as usize, self.write_packet())),
                Turn::Receive(peer) => {
                    self.awaits_packet = true;
                    return Ok(Step::Receive(peer as usize, &mut self.packet));
                }
            }
        }
        self.work.as_ref().map(|work| Step::Done(work.largest_merge)).map_err(Error::clone)
    }

    fn perform(&mut self, task: Task) {
        self.turns.pop();
        let (message, rank) = (take(&mut self.message), self.rank);
        let Ok(work) = &mut self.work else { return };
        // Not even a defect may take this rank out of the exchange.
        let result = catch_unwind(AssertUnwindSafe(|| work.perform(task, rank, message)));
        match result.unwrap_or_else(|_| Err(error!(Internal, "internal error, please report it"))) {
            Ok(message) => self.message = message,
            Err(error) => {
                let disagreement = matches!(task, Task::Merge(_) | Task::Settle)
                    && matches!(error.kind(), ErrorKind::RankMismatch | ErrorKind::DuplicateDof);
                self.work = Err(if disagreement { error } else { on_rank(rank)(error) });
            }
        }
    }

    fn write_packet(&mut self) -> &[i64] {
        let len = match &self.work {
            Ok(_) => packets::write(&mut self.packet, &self.message[self.sent..]),
            Err(error) => packets::write_error(&mut self.packet, error),
        };
        self.sent += len - 1;
        if packets::is_last(&self.packet) {
            (self.message, self.sent) = (Vec::new(), 0);
            self.turns.pop();
        }
        &self.packet[..len]
    }

    fn read_packet(&mut self) {
        if let Some(error) = packets::read_error(&self.packet) {
            // A parent's error overrules ours, so that all ranks end with that of rank 0.
            let from_parent = matches!(self.turns.last(), Some(&Turn::Receive(p)) if p < self.rank);
            if from_parent || self.work.is_ok() {
                self.work = Err(error);
            }
        } else if self.work.is_ok()
            && let Err(error) = packets::read(&self.packet, &mut self.message)
        {
            self.work = Err(on_rank(self.rank)(error));
        }
        if packets::is_last(&self.packet) {
            self.turns.pop();
        }
    }
}

impl Work<'_> {
    fn perform(&mut self, task: Task, rank: u32, message: Vec<i64>) -> Result<Vec<i64>> {
        match task {
            Task::Summarise => {
                (self.drafts, self.summary) = part::summarise(self.gauge, rank, self.ranks)?;
            }
            Task::Merge(child) => {
                let words = self.summary.word_count() + message.len();
                self.largest_merge = self.largest_merge.max(words);
                let groups = [take(&mut self.summary), Summary::from_words(message)?];
                let (summary, fates) = merge::merge(groups, child)?;
                self.summary = summary;
                self.fates.try_push(fates)?;
            }
            Task::Report => return take(&mut self.summary).to_words(),
            Task::Settle => {
                // No rank is left to close a loop with the last links.
                let summary = take(&mut self.summary);
                checks::whole(&summary)?;
                self.taken.words = memory::filled(summary.links.len().div_ceil(64), u64::MAX)?;
            }
            Task::Learn => self.taken = Bits::from_words(message.iter().map(|&word| word as u64))?,
            Task::Answer => {
                let [ours, theirs] = self.fates.pop().unwrap_or_default();
                let answer = merge::decide(&theirs, &self.taken)?;
                self.taken = merge::decide(&ours, &self.taken)?;
                return memory::collect(answer.words.iter().map(|&word| word as i64));
            }
            Task::Finish => {
                self.trees = part::finish(self.gauge, take(&mut self.drafts), &self.taken)?;
            }
            Task::Commit => {
                self.gauge.drop_result();
                for (level, tree) in
                    self.gauge.levels.iter_mut().flatten().zip(take(&mut self.trees))
                {
                    level.tree = Some(tree);
                }
                (self.gauge.computed, self.gauge.ranks) = (true, self.ranks);
            }
        }
        Ok(Vec::new())
    }
}

fn on_rank(rank: u32) -> impl Fn(Error) -> Error {
    move |error| error.at(format_args!("rank {rank}"))
}
