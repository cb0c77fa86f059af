//! Finding a small separator on ever coarser graphs, and improving it on the way back.

use super::coarsening::Weighted;
use super::refinement::{BETWEEN, Cut};
use crate::{Result, memory};
use fastrand::Rng;

/// Coarsening ends at about this many nodes.
const COARSEST: u32 = 60;

/// How hard to look. The figures come from trials on tetrahedra, hexahedra and splines.
pub(super) struct Effort {
    /// The nodes of a cluster. Larger ones leave fewer graphs to build.
    cluster: usize,
    /// See [`Cut::refine`].
    patience: usize,
    /// The cuts that are tried on the coarsest graph.
    seeds: usize,
    /// How often the graphs below a tenth of the size are built and cut.
    forks: usize,
}

impl Effort {
    /// For the few separators that take most of a factorisation's time.
    pub const THOROUGH: Self = Self { cluster: 3, patience: 300, seeds: 4, forks: 4 };
    pub const QUICK: Self = Self { cluster: 4, patience: 30, seeds: 2, forks: 1 };
}

pub(super) fn bisect(graph: &Weighted, effort: &Effort, rng: &mut Rng) -> Result<Cut> {
    cut(graph, graph.len() / 10, effort, rng)
}

/// The cheapest of a `first` cut and some `more`.
pub(super) fn best_of(
    first: Cut,
    more: usize,
    mut attempt: impl FnMut() -> Result<Cut>,
) -> Result<Cut> {
    (0..more).try_fold(first, |best, _| {
        let cut = attempt()?;
        Ok(if cut.cost() < best.cost() { cut } else { best })
    })
}

/// Tries several times from the first graph of at most `fork` nodes.
fn cut(graph: &Weighted, fork: usize, effort: &Effort, rng: &mut Rng) -> Result<Cut> {
    if graph.len() <= fork {
        let mut attempt = || cut(graph, 0, effort, rng);
        return best_of(attempt()?, effort.forks - 1, attempt);
    }
    let refined = |mut cut: Cut| cut.refine(graph, effort.patience).map(|()| cut);
    if graph.len() > COARSEST as usize {
        let heaviest = 3 * (graph.total() / COARSEST) + 2;
        let (coarse, clusters) = graph.coarsened(effort.cluster, heaviest, rng)?;
        // Stars and lone nodes hardly shrink.
        if coarse.len() < graph.len() - graph.len() / 8 {
            let Cut { sides, weights } = cut(&coarse, fork, effort, rng)?;
            let sides = memory::collect(clusters.iter().map(|&cluster| sides[cluster as usize]))?;
            return refined(Cut { sides, weights });
        }
    }
    let mut attempt = || refined(grown(graph, rng.u32(..graph.len() as u32))?);
    best_of(attempt()?, effort.seeds - 1, attempt)
}

/// Grows a part breadth first from the `seed`, until it has half the weight, or whole components
/// with a quarter.
fn grown(graph: &Weighted, seed: u32) -> Result<Cut> {
    let total = graph.total();
    let mut cut = Cut { sides: memory::filled(graph.len(), 1)?, weights: [0, total, 0] };
    let mut queue = memory::with_capacity(graph.len())?;
    let mut seeds = (seed..graph.len() as u32).chain(0..seed);
    for head in 0.. {
        if head == queue.len() {
            let seed = seeds.find(|&node| cut.sides[node as usize] == 1);
            let Some(seed) = seed.filter(|_| cut.weights[0] <= total / 4) else { break };
            queue.push(seed);
        } else if cut.weights[0] >= cut.weights[1] {
            break;
        }
        cut.shift(graph, queue[head], 0);
        for &(other, _) in graph.around(queue[head]) {
            if cut.sides[other as usize] == 1 {
                cut.shift(graph, other, BETWEEN);
                queue.push(other);
            }
        }
    }
    Ok(cut)
}
