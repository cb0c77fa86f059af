//! Graphs whose nodes stand for clusters of a finer graph's.

use crate::Result;
use crate::base::compressed::Lists;
use crate::memory;
use fastrand::Rng;

const NONE: u32 = u32::MAX;

/// A symmetric graph without loops. A weight is how many of the finest nodes or links are meant.
pub(super) struct Weighted {
    /// Each node's neighbours, with the weights of the links.
    pub links: Lists<(u32, u32), u32>,
    pub weights: Vec<u32>,
}

impl Weighted {
    pub fn new(graph: &Lists) -> Result<Self> {
        let mut links = Lists::with_capacity(graph.len(), graph.items().len())?;
        for node in 0..graph.len() {
            let mut others = graph.of(node).iter().filter(|&&other| other as usize != node);
            others.try_for_each(|&other| links.push((other, 1)))?;
            links.end_row()?;
        }
        Ok(Self { links, weights: memory::filled(graph.len(), 1)? })
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn total(&self) -> u32 {
        self.weights.iter().sum()
    }

    pub fn around(&self, node: u32) -> &[(u32, u32)] {
        self.links.of(node as usize)
    }

    pub fn pattern(&self) -> Result<Lists> {
        let mut pattern = Lists::with_capacity(self.len(), self.links.items().len())?;
        for node in 0..self.len() {
            self.links.of(node).iter().try_for_each(|link| pattern.push(link.0))?;
            pattern.end_row()?;
        }
        Ok(pattern)
    }

    /// The graph of some nodes, which are numbered as they are listed.
    pub fn part(&self, nodes: &[u32]) -> Result<Self> {
        let mut numbers = memory::filled(self.len(), NONE)?;
        (0..).zip(nodes).for_each(|(number, &node)| numbers[node as usize] = number);
        let room = nodes.iter().map(|&node| self.around(node).len()).sum();
        let mut links = Lists::with_capacity(nodes.len(), room)?;
        for &node in nodes {
            for &(other, weight) in self.around(node) {
                if numbers[other as usize] != NONE {
                    links.push((numbers[other as usize], weight))?;
                }
            }
            links.end_row()?;
        }
        let weights = memory::collect(nodes.iter().map(|&node| self.weights[node as usize]))?;
        Ok(Self { links, weights })
    }

    /// The graph of clusters of up to `most` nodes and `heaviest` weight, and each node's cluster.
    pub fn coarsened(&self, most: usize, heaviest: u32, rng: &mut Rng) -> Result<(Self, Vec<u32>)> {
        let size = self.len() as u32;
        let mut clusters = memory::filled(self.len(), NONE)?;
        let mut members = Lists::<u32, u32>::with_capacity(self.len(), self.len())?;
        let mut weights = memory::with_capacity(self.len())?;
        let mut ties = Sums::new(self.len())?;
        // In the host's order, the clusters of a grid form a grid, whose separators are flat.
        let start = rng.u32(..size);
        for seed in (start..size).chain(0..start) {
            if clusters[seed as usize] != NONE {
                continue;
            }
            let mut weight = 0;
            let mut next = Some(seed);
            for count in 1..=most {
                let Some(node) = next else { break };
                clusters[node as usize] = weights.len() as u32;
                members.push(node)?;
                weight += self.weights[node as usize];
                if count < most {
                    let is_free = |node: u32| clusters[node as usize] == NONE;
                    self.around(node)
                        .iter()
                        .for_each(|&(other, tie)| ties.add_if(is_free(other), other, tie));
                    next = self.firmest(&ties, |other| {
                        is_free(other) && weight + self.weights[other as usize] <= heaviest
                    });
                }
            }
            ties.drain().for_each(drop);
            members.end_row()?;
            weights.push(weight);
        }
        let mut links = Lists::with_capacity(weights.len(), self.links.items().len() / 2)?;
        for cluster in 0..weights.len() {
            for &member in members.of(cluster) {
                for &(other, tie) in self.around(member) {
                    ties.add_if(true, clusters[other as usize], tie);
                }
            }
            ties.drain()
                .filter(|link| link.0 as usize != cluster)
                .try_for_each(|link| links.push(link))?;
            links.end_row()?;
        }
        Ok((Self { links, weights }, clusters))
    }

    /// The first of the nodes that fit and are tied most firmly for their weight.
    fn firmest(&self, ties: &Sums, fits: impl Fn(u32) -> bool) -> Option<u32> {
        let (mut firmest, mut its_tie, mut its_weight) = (None, 0, 1);
        for &node in &ties.nodes[..ties.count] {
            let tie = u64::from(ties.sums[node as usize]);
            let weight = u64::from(self.weights[node as usize]);
            if tie * its_weight > its_tie * weight && fits(node) {
                (firmest, its_tie, its_weight) = (Some(node), tie, weight);
            }
        }
        firmest
    }
}

/// Positive sums for a few nodes at a time. Adding has no branch, since none could be foreseen.
struct Sums {
    sums: Vec<u32>,
    nodes: Vec<u32>,
    count: usize,
}

impl Sums {
    fn new(size: usize) -> Result<Self> {
        Ok(Self { sums: memory::filled(size, 0)?, nodes: memory::filled(size + 1, 0)?, count: 0 })
    }

    #[inline]
    fn add_if(&mut self, is_wanted: bool, node: u32, amount: u32) {
        let sum = &mut self.sums[node as usize];
        self.nodes[self.count] = node;
        self.count += usize::from(is_wanted & (*sum == 0));
        *sum += amount * u32::from(is_wanted);
    }

    fn drain(&mut self) -> impl Iterator<Item = (u32, u32)> {
        let nodes = &self.nodes[..std::mem::take(&mut self.count)];
        nodes.iter().map(|&node| (node, std::mem::take(&mut self.sums[node as usize])))
    }
}
