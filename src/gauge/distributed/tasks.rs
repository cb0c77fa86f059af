//! What a rank computes between the messages of an exchange.

use super::local_forest::{self, Draft};
use super::merge::{self, Fate};
use super::rank_tree::Place;
use super::relations::Relations;
use super::summary::{Key, Summary, garbled};
use super::{agreement, circulations};
use crate::Result;
use crate::base::bits::Bits;
use crate::gauge::dofs::Dofs;
use crate::gauge::tree::Tree;
use crate::gauge::{Gauge, Spread, Trees};
use crate::memory::{self, TryPush};
use std::mem::take;

/// What is being decided.
#[derive(Clone, Copy)]
pub(super) enum Stage {
    Forests,
    Belts,
}

/// Each task takes the last message received, if any, and gives the next to send, if any.
#[derive(Clone, Copy)]
pub(super) enum Task {
    Start(Stage),
    /// With the group that starts at this rank.
    Merge(Stage, u32),
    Report(Stage),
    Settle(Stage),
    Learn,
    Answer,
    Finish,
    Commit,
}

pub(super) struct Work<'a> {
    gauge: &'a mut Gauge,
    place: Place,
    pub largest_merge: usize,
    progress: Progress,
}

#[derive(Default)]
struct Progress {
    drafts: Vec<Draft>,
    /// Of this rank and those merged into it, as are the `relations`.
    summary: Summary,
    /// For each merge, the level and the label of each node that is still shared after it.
    still_shared: Vec<Vec<(u32, i64)>>,
    /// Of all ranks, as are the `faced_levels`.
    active_edges: i64,
    faced_levels: Vec<i64>,
    forests: Vec<Bits>,
    relations: Relations,
    /// The level and the number of each own edge that may be a belt, and what became of it here.
    candidates: Vec<(u32, u32)>,
    own_fates: Vec<Fate>,
    /// For each merge of this stage, of our undecided edges and of the child's.
    fates: Vec<[Vec<Fate>; 2]>,
    /// Which of the edges are taken that were undecided after the merges still in `fates`.
    taken: Bits,
    trees: Trees,
    /// The free dofs on no edge.
    further: Option<Dofs>,
}

impl<'a> Work<'a> {
    pub fn new(gauge: &'a mut Gauge, place: Place) -> Self {
        Self { gauge, place, largest_merge: 0, progress: Progress::default() }
    }

    pub fn perform(&mut self, task: Task, message: Vec<i64>) -> Result<Vec<i64>> {
        let Self { gauge, place, largest_merge, progress } = self;
        match task {
            Task::Start(Stage::Forests) => {
                local_forest::check_settings(gauge, place.ranks)?;
                progress.further = Some(gauge.prepare()?);
                (progress.drafts, progress.summary) =
                    local_forest::summarise(gauge, place.rank, place.ranks)?;
            }
            Task::Start(Stage::Belts) => progress.start_belts(gauge)?,
            Task::Merge(Stage::Forests, child) => {
                *largest_merge =
                    (progress.summary.word_count() + message.len()).max(*largest_merge);
                progress.merge_summary(Summary::from_words(message)?, child)?;
            }
            Task::Merge(Stage::Belts, _) => {
                *largest_merge =
                    (progress.relations.word_count() + message.len()).max(*largest_merge);
                progress.merge_relations(Relations::from_words(message)?)?;
            }
            Task::Report(Stage::Forests) => return take(&mut progress.summary).to_words(),
            Task::Report(Stage::Belts) => return take(&mut progress.relations).to_words(),
            Task::Settle(Stage::Forests) => progress.settle_forests()?,
            Task::Settle(Stage::Belts) => {
                let (_, fates) = take(&mut progress.relations).reduce(|_| false)?;
                progress.taken = merge::decide(&fates, &Bits::default())?;
            }
            Task::Learn => progress.learn(&message)?,
            Task::Answer => return progress.answer(),
            Task::Finish => progress.finish(gauge, place.ranks)?,
            Task::Commit => {
                let spread =
                    Spread { ranks: place.ranks, active_edges: progress.active_edges as usize };
                let further = progress.further.take().ok_or_else(garbled)?;
                gauge.accept(take(&mut progress.trees), further, Some(spread));
            }
        }
        Ok(Vec::new())
    }
}

impl Progress {
    fn merge_summary(&mut self, theirs: Summary, child: u32) -> Result<()> {
        let (summary, fates) = merge::merge([take(&mut self.summary), theirs], child)?;
        let nodes = summary.nodes.iter().map(|node| (node.level, node.label));
        self.still_shared.try_push(memory::collect(nodes)?)?;
        self.summary = summary;
        self.fates.try_push(fates)
    }

    /// No rank is left to close a loop with the last links.
    fn settle_forests(&mut self) -> Result<()> {
        let summary = take(&mut self.summary);
        agreement::whole(&summary)?;
        self.taken.words = memory::filled(summary.links.len().div_ceil(64), u64::MAX)?;
        self.active_edges = summary.totals.active;
        self.faced_levels = summary.faced_levels;
        Ok(())
    }

    fn start_belts(&mut self, gauge: &Gauge) -> Result<()> {
        self.forests = local_forest::forests(take(&mut self.drafts), &self.taken)?;
        let levels = memory::collect(local_forest::levels(gauge)?)?;
        let mut relations = Relations::default();
        for (&(level, number), forest) in levels.iter().zip(&self.forests) {
            if self.faced_levels.contains(&number.into()) {
                for edge in circulations::add_level(level, number, forest, &mut relations)? {
                    self.candidates.try_push((number, edge))?;
                }
            }
        }
        let is_shared = |key: &Key| {
            let nodes = &levels[key.level as usize - gauge.base].0.shared;
            key.labels.iter().all(|end| nodes.binary_search_by_key(end, |node| node.label).is_ok())
        };
        (self.relations, self.own_fates) = relations.reduce(is_shared)?;
        Ok(())
    }

    fn merge_relations(&mut self, theirs: Relations) -> Result<()> {
        let nodes = take(&mut self.still_shared[self.fates.len()]);
        let is_shared = |key: &Key| {
            key.labels.iter().all(|&end| nodes.binary_search(&(key.level, end)).is_ok())
        };
        let (relations, fates) = Relations::merge([take(&mut self.relations), theirs], is_shared)?;
        self.relations = relations;
        self.fates.try_push(fates)
    }

    /// Undoes the last merge, and gives the message for its child.
    fn answer(&mut self) -> Result<Vec<i64>> {
        let [ours, theirs] = self.fates.pop().unwrap_or_default();
        let decisions = merge::decide(&theirs, &self.taken)?;
        self.taken = merge::decide(&ours, &self.taken)?;
        let counts = [self.active_edges, self.faced_levels.len() as i64];
        let head = counts.into_iter().chain(self.faced_levels.iter().copied());
        memory::collect(head.chain(decisions.words.iter().map(|&word| word as i64)))
    }

    fn learn(&mut self, answer: &[i64]) -> Result<()> {
        let (&[active_edges, faced], rest) = answer.split_first_chunk().ok_or_else(garbled)?;
        let (faced, decisions) = rest.split_at_checked(faced as usize).ok_or_else(garbled)?;
        self.active_edges = active_edges;
        self.faced_levels = memory::collect(faced.iter().copied())?;
        self.taken = Bits::from_words(decisions.iter().map(|&word| word as u64))?;
        Ok(())
    }

    fn finish(&mut self, gauge: &Gauge, ranks: u32) -> Result<()> {
        let taken = merge::decide(&self.own_fates, &self.taken)?;
        let belts = memory::collect(taken.ones().map(|at| self.candidates[at]))?;
        let levels = local_forest::levels(gauge)?.zip(take(&mut self.forests));
        for (at, ((level, number), forest)) in levels.enumerate() {
            let own = belts.iter().filter(|belt| belt.0 == number).map(|belt| belt.1);
            let tree = match ranks {
                1 => Tree::with_belts(level, forest)?,
                _ => Tree::new(level.edges.functions(), forest, memory::collect(own)?)?,
            };
            self.trees.try_push((at, tree))?;
        }
        Ok(())
    }
}
