//! One rank's turns in the exchange.
//!
//! Who talks to whom, and in which order, depends on the number of ranks alone. A rank that has
//! failed keeps its turns and sends its error in place of each message, so nobody waits for ever.

use super::packets::{self, Packet};
use super::rank_tree::{Place, on_rank};
use super::tasks::{Stage, Task, Work};
use crate::gauge::Gauge;
use crate::{Error, ErrorKind, Result, memory};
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

/// A rank's turns: up and down the tree of ranks for the forests, and again for the belts.
fn turns(place: Place) -> Result<Vec<Turn>> {
    use {Task::*, Turn::*};
    let parent = place.parent();
    let children = place.children();
    let mut turns = memory::with_capacity(10 * children.clone().count() + 14)?;
    for stage in [Stage::Forests, Stage::Belts] {
        turns.push(Do(Start(stage)));
        turns.extend(children.clone().flat_map(|child| [Receive(child), Do(Merge(stage, child))]));
        match parent {
            Some(parent) => {
                turns.extend([Do(Report(stage)), Send(parent), Receive(parent), Do(Learn)]);
            }
            None => turns.push(Do(Settle(stage))),
        }
        turns.extend(children.clone().rev().flat_map(|child| [Do(Answer), Send(child)]));
    }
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
        let place = Place::new(rank, ranks)?;
        let rank = place.rank;
        let work = gauge.map_err(on_rank(rank)).map(|gauge| Work::new(gauge, place));
        let turns = turns(place)?;
        let packet = [0; packets::PAYLOAD + 1];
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
        let result = catch_unwind(AssertUnwindSafe(|| work.perform(task, message)));
        match result.unwrap_or_else(|_| Err(error!(Internal, "internal error, please report it"))) {
            Ok(message) => self.message = message,
            Err(error) => {
                let disagreement = matches!(task, Task::Merge(..) | Task::Settle(_))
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
