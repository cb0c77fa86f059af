//! The tensor grids of one level's patches, and the numbers of their nodes and edges.
//!
//! A node is a scalar B-spline. An edge is a curl-conforming one, and runs from the node with its
//! tensor index to the next in its direction. Nothing is stored for either, as a deep level has
//! far more of them than memory could hold.

use super::cells::{WALL_DIRICHLET, WALL_NATURAL, WALL_NONE, cell_sizes};
use crate::{Index, Result, memory};

/// The nodes, or the edges of one direction, of one patch.
#[derive(Clone, Copy)]
struct Block {
    /// The number of its first member, from 0.
    first: i64,
    sizes: [i64; 3],
}

impl Block {
    fn number(&self, at: [i64; 3]) -> i64 {
        self.first + at[0] + self.sizes[0] * (at[1] + self.sizes[1] * at[2])
    }

    /// The number after its last member's.
    fn end(&self) -> Result<i64> {
        let count = self.sizes.iter().try_fold(1i64, |count, &size| count.checked_mul(size));
        let end = count.and_then(|count| count.checked_add(self.first));
        end.ok_or_else(|| error!(LimitExceeded, "the sizes make more than 2^63 - 1 functions"))
    }
}

/// An edge of one patch.
#[derive(Clone, Copy)]
pub(in crate::gauge) struct PatchEdge {
    patch: usize,
    direction: usize,
    at: [i64; 3],
}

impl PatchEdge {
    fn shifted(mut self, direction: usize, steps: i64) -> Self {
        self.at[direction] += steps;
        self
    }
}

/// Edges are numbered from 0 by patch, direction and tensor index, with the first index fastest.
pub(in crate::gauge) struct PatchGrids<'a> {
    dimension: usize,
    walls: &'a [i8],
    nodes: Vec<Block>,
    edges: Vec<Block>,
    pub edge_count: i64,
}

impl<'a> PatchGrids<'a> {
    pub fn new<I: Index>(
        dimension: usize,
        sizes: &[I],
        walls: &'a [i8],
        base: usize,
    ) -> Result<Self> {
        let [_, sides, _] = cell_sizes(dimension)?;
        let patches = sizes.len() / dimension;
        ensure!(
            patches > 0 && sizes.len() == patches * dimension && walls.len() == patches * sides,
            InvalidCount,
            "each of one or more patches needs {dimension} sizes and {sides} walls, got {} and {}",
            sizes.len(),
            walls.len()
        );
        for (at, wall) in walls.iter().enumerate() {
            ensure!(
                matches!(*wall, WALL_NONE | WALL_DIRICHLET | WALL_NATURAL),
                InvalidFlag,
                "side {} of patch {} has the wall {wall}; a wall is 0 (none), 1 (Dirichlet) or 2 \
                 (natural)",
                at % sides + base,
                at / sides + base
            );
        }
        let nodes = memory::with_capacity(patches)?;
        let edges = memory::with_capacity(sizes.len())?;
        let mut grids = Self { dimension, walls, nodes, edges, edge_count: 0 };
        for (sizes, patch) in sizes.chunks(dimension).zip(base..) {
            grids.add_patch(sizes).map_err(|error| error.at(format_args!("patch {patch}")))?;
        }
        Ok(grids)
    }

    fn add_patch<I: Index>(&mut self, given: &[I]) -> Result<()> {
        let mut sizes = [1; 3];
        for (size, given) in sizes.iter_mut().zip(given) {
            *size = given.to_i64();
            ensure!(
                *size >= 2,
                InvalidArgument,
                "each direction has at least 2 scalar B-splines, got {given}"
            );
        }
        for direction in 0..self.dimension {
            let mut block = Block { first: self.edge_count, sizes };
            block.sizes[direction] -= 1;
            self.edge_count = block.end()?;
            self.edges.push(block);
        }
        // There are no more nodes than edges, so their numbers fit too.
        let first = self.nodes.last().map_or(Ok(0), Block::end)?;
        self.nodes.push(Block { first, sizes });
        Ok(())
    }

    /// The edge of a number below `edge_count`.
    pub fn edge(&self, number: i64) -> PatchEdge {
        let block = self.edges.partition_point(|block| block.first <= number) - 1;
        let Block { first, sizes: [nu, nv, _] } = self.edges[block];
        let flat = number - first;
        let at = [flat % nu, flat / nu % nv, flat / nu / nv];
        PatchEdge { patch: block / self.dimension, direction: block % self.dimension, at }
    }

    pub fn number(&self, edge: PatchEdge) -> i64 {
        self.edges[edge.patch * self.dimension + edge.direction].number(edge.at)
    }

    /// The numbers of an edge's first and second node.
    pub fn ends(&self, edge: PatchEdge) -> [i64; 2] {
        [0, 1].map(|steps| self.nodes[edge.patch].number(edge.shifted(edge.direction, steps).at))
    }

    /// The next edge on the same line of the grid, if there is one.
    pub fn next(&self, edge: PatchEdge) -> Option<PatchEdge> {
        let next = edge.shifted(edge.direction, 1);
        (next.at[edge.direction] < self.length(edge)).then_some(next)
    }

    /// How many edges the line of the grid through an edge has.
    pub fn length(&self, edge: PatchEdge) -> i64 {
        self.nodes[edge.patch].sizes[edge.direction] - 1
    }

    pub fn is_on_dirichlet_side(&self, edge: PatchEdge) -> bool {
        let walls = &self.walls[2 * self.dimension * edge.patch..];
        self.across(edge).any(|normal| {
            let last = self.nodes[edge.patch].sizes[normal] - 1;
            edge.at[normal] == 0 && walls[2 * normal] == WALL_DIRICHLET
                || edge.at[normal] == last && walls[2 * normal + 1] == WALL_DIRICHLET
        })
    }

    /// The faces that an edge lies on in its patch. Each runs along its first two edges and against
    /// the other two.
    pub fn faces(&self, edge: PatchEdge) -> impl Iterator<Item = [PatchEdge; 4]> {
        let sizes = self.nodes[edge.patch].sizes;
        self.across(edge).flat_map(move |other| {
            let bottoms = [-1, 0].map(|steps| edge.shifted(other, steps)).into_iter();
            let inside =
                move |bottom: &PatchEdge| (0..sizes[other] - 1).contains(&bottom.at[other]);
            bottoms.filter(inside).map(move |bottom| {
                let left = PatchEdge { direction: other, ..bottom };
                [bottom, left.shifted(edge.direction, 1), bottom.shifted(other, 1), left]
            })
        })
    }

    fn across(&self, edge: PatchEdge) -> impl Iterator<Item = usize> {
        (0..self.dimension).filter(move |&direction| direction != edge.direction)
    }
}
