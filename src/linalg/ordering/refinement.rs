//! A separator of a graph, and Fiduccia and Mattheyses' way to improve it.

use super::coarsening::Weighted;
use crate::Result;
use crate::memory::{self, MakeRoom, TryPush};
use std::collections::BinaryHeap;

/// The side of the separator's own nodes. The two parts are 0 and 1.
pub(super) const BETWEEN: u8 = 2;

pub(super) struct Cut {
    pub sides: Vec<u8>,
    /// Of each side.
    pub weights: [u32; 3],
}

impl Cut {
    /// The separator's weight, raised for uneven parts. So a cut may be uneven where that makes it
    /// much smaller, as on a graded mesh. Lower powers gave larger factors on tetrahedra, and
    /// higher ones on splines.
    pub fn cost(&self) -> f64 {
        // Each is one more, so that empty separators compare by their parts.
        let [first, second, between] = self.weights.map(|weight| f64::from(weight) + 1.0);
        let unevenness = (first + second).powi(2) / (first * second);
        let is_whole = self.weights[0] == 0 || self.weights[1] == 0;
        if is_whole { f64::INFINITY } else { between * unevenness * unevenness.sqrt() }
    }

    pub fn shift(&mut self, graph: &Weighted, node: u32, to: u8) {
        let from = std::mem::replace(&mut self.sides[node as usize], to);
        self.weights[usize::from(from)] -= graph.weights[node as usize];
        self.weights[usize::from(to)] += graph.weights[node as usize];
    }

    /// Pushes the separator into each part in turn, until a sweep gains nothing. A sweep ends after
    /// `patience` moves without a better cut.
    pub fn refine(&mut self, graph: &Weighted, patience: usize) -> Result<()> {
        /// Later ones gain next to nothing.
        const MOST_SWEEPS: usize = 10;
        let nodes = 0..graph.len() as u32;
        let mut sweep = Sweep {
            graph,
            separator: memory::collect(nodes.filter(|&node| self.sides[node as usize] == BETWEEN))?,
            gains: memory::filled(graph.len(), 0)?,
            queue: BinaryHeap::new(),
            shifts: Vec::new(),
        };
        let mut growing = u8::from(self.weights[1] < self.weights[0]);
        for count in 0..MOST_SWEEPS {
            if !sweep.run(self, growing, patience)? && count > 0 {
                break;
            }
            growing = 1 - growing;
        }
        Ok(())
    }
}

struct Sweep<'a> {
    graph: &'a Weighted,
    separator: Vec<u32>,
    /// For each node of the separator, how much lighter that gets if the node leaves it.
    gains: Vec<i32>,
    /// Gains with their nodes. A gain only rises, so its node's older entries come too late.
    queue: BinaryHeap<i64>,
    /// The nodes that have changed sides, with the sides that they had.
    shifts: Vec<(u32, u8)>,
}

impl Sweep<'_> {
    /// Moves nodes of the separator to the `growing` part, the best first and also at a loss, and
    /// goes back to the best cut on the way. False if that is the first.
    fn run(&mut self, cut: &mut Cut, growing: u8, patience: usize) -> Result<bool> {
        let graph = self.graph;
        let shrinking = 1 - growing;
        self.queue.clear();
        self.shifts.clear();
        for at in 0..self.separator.len() {
            let node = self.separator[at];
            let pulled = |&(other, _): &(u32, u32)| {
                graph.weights[other as usize] * u32::from(cut.sides[other as usize] == shrinking)
            };
            let pulled: u32 = graph.around(node).iter().map(pulled).sum();
            self.set_gain(node, graph.weights[node as usize] as i32 - pulled as i32)?;
        }
        let patience = patience.min(self.separator.len() + 1);
        let mut best = (cut.cost(), 0);
        let mut losses = 0;
        while losses < patience
            && let Some(entry) = self.queue.pop()
        {
            let node = entry as u32;
            if cut.sides[node as usize] != BETWEEN {
                continue;
            }
            cut.shift(graph, node, growing);
            self.shifts.try_push((node, BETWEEN))?;
            for &(other, _) in graph.around(node) {
                if cut.sides[other as usize] == shrinking {
                    self.pull(cut, other, shrinking)?;
                }
            }
            losses += 1;
            if cut.cost() < best.0 {
                best = (cut.cost(), self.shifts.len());
                losses = 0;
            }
        }
        self.shifts.drain(best.1..).rev().for_each(|(node, side)| cut.shift(graph, node, side));
        for &(node, _) in self.shifts.iter().filter(|shift| shift.1 == shrinking) {
            self.separator.try_push(node)?;
        }
        self.separator.retain(|&node| cut.sides[node as usize] == BETWEEN);
        Ok(best.1 > 0)
    }

    /// Takes a node of the `shrinking` part into the separator.
    fn pull(&mut self, cut: &mut Cut, node: u32, shrinking: u8) -> Result<()> {
        let graph = self.graph;
        let weight = graph.weights[node as usize] as i32;
        let mut gain = weight;
        for &(other, _) in graph.around(node) {
            let side = cut.sides[other as usize];
            gain -= graph.weights[other as usize] as i32 * i32::from(side == shrinking);
            if side == BETWEEN {
                self.set_gain(other, self.gains[other as usize] + weight)?;
            }
        }
        cut.shift(graph, node, BETWEEN);
        self.shifts.try_push((node, shrinking))?;
        self.set_gain(node, gain)
    }

    fn set_gain(&mut self, node: u32, gain: i32) -> Result<()> {
        self.gains[node as usize] = gain;
        self.queue.make_room(1)?;
        self.queue.push(i64::from(gain) << 32 | i64::from(node));
        Ok(())
    }
}
