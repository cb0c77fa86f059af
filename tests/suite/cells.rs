//! Levels given by their cells, against the dense rank of a matrix that is built without them.

use crate::support::{Program, rank, rounds, rows};
use cotree::ErrorKind;
use cotree::gauge::{
    ACTIVE, CONDUCTING, Cells, DEACTIVATED, Gauge, WALL_DIRICHLET, WALL_NATURAL, WALL_NONE,
};
use faer::Mat;
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

type Point = [i64; 3];
/// Its direction and its first node.
type Edge = (usize, Point);

fn moved(mut point: Point, direction: usize, by: i64) -> Point {
    point[direction] += by;
    point
}

/// The points with coordinates from 0 to `n - 1`.
fn grid(dimension: usize, n: i64) -> impl Iterator<Item = Point> {
    (0..n.pow(dimension as u32)).map(move |at| [at % n, at / n % n, at / n / n])
}

/// Some cells of a grid, refined at random with no limit on the jump between neighbours.
struct Host {
    dimension: usize,
    n: i64,
    /// The cells of each level.
    levels: Vec<BTreeSet<Point>>,
    conductors: BTreeSet<Point>,
    /// The level of the conductors' cells.
    conductor_level: usize,
    /// The kind of the outer sides and, last, of the hole's.
    walls: [i8; 7],
}

impl Host {
    fn random(dimension: usize, conductor_level: usize, rng: &mut Rng) -> Self {
        let (n, depth) = if dimension == 2 { (4, 3) } else { (3, 2) };
        // No hole, a cavity, or a tunnel.
        let hole = [0..0, 1..2, 0..n][rng.usize(..3)].clone();
        let solid = |c: &Point| c[..2] != [1, 1] || !hole.contains(&(c[2] + 3 - dimension as i64));
        let mut levels = vec![grid(dimension, n).filter(solid).collect::<BTreeSet<_>>()];
        for level in 1..depth {
            let parents = levels[level - 1].iter().filter(|_| rng.f64() < 0.4);
            let children = |c: &Point| {
                let c = *c;
                grid(dimension, 2).map(move |at| [0, 1, 2].map(|d| 2 * c[d] + at[d]))
            };
            levels.push(parents.flat_map(children).collect());
        }
        let share = [0.0, 0.1][rng.usize(..2)];
        let conductors = levels[conductor_level].iter().filter(|_| rng.f64() < share);
        let conductors = conductors.copied().collect();
        let natural = rng.f64();
        let walls = [0; 7].map(|_| if rng.f64() < natural { WALL_NATURAL } else { WALL_DIRICHLET });
        Self { dimension, n, levels, conductors, conductor_level, walls }
    }

    fn in_domain(&self, level: usize, cell: Point) -> bool {
        self.levels[0].contains(&cell.map(|c| c >> level))
    }

    fn is_refined(&self, level: usize, cell: Point) -> bool {
        self.levels.get(level + 1).is_some_and(|finer| finer.contains(&cell.map(|c| 2 * c)))
    }

    fn conducts(&self, level: usize, cell: Point) -> bool {
        let common = level.min(self.conductor_level);
        let overlaps = |other: &Point| {
            other.map(|c| c >> (self.conductor_level - common))
                == cell.map(|c| c >> (level - common))
        };
        self.conductors.iter().any(overlaps)
    }

    fn wall(&self, level: usize, cell: Point, direction: usize, high: bool) -> i8 {
        let next = moved(cell, direction, if high { 1 } else { -1 });
        match (self.in_domain(level, next), (0..self.n << level).contains(&next[direction])) {
            (true, _) => WALL_NONE,
            (false, true) => self.walls[6],
            (false, false) => self.walls[2 * direction + usize::from(high)],
        }
    }

    /// The cells of the domain on which an edge's function lives.
    fn support(&self, level: usize, (along, node): Edge) -> Vec<Point> {
        let round = grid(self.dimension, 2).filter(|back| back[along] == 0);
        let cells = round.map(|back| [0, 1, 2].map(|d| node[d] - back[d]));
        cells.filter(|&cell| self.in_domain(level, cell)).collect()
    }

    fn edges(&self, level: usize) -> impl Iterator<Item = Edge> {
        let (dimension, n) = (self.dimension, self.n << level);
        (0..dimension).flat_map(move |along| grid(dimension, n + 1).map(move |node| (along, node)))
    }

    /// The hierarchical basis, by its definition through supports.
    fn dofs(&self) -> BTreeMap<(usize, Edge), i64> {
        let is_active = |&(level, edge): &(usize, Edge)| {
            let (support, (along, node)) = (self.support(level, edge), edge);
            let is_free = |cell: &Point| {
                let mut across = (0..self.dimension).filter(|&d| d != along);
                across.all(|d| self.wall(level, *cell, d, node[d] > cell[d]) != WALL_DIRICHLET)
            };
            support.iter().all(|cell| self.levels[level].contains(cell) && is_free(cell))
                && support.iter().any(|&cell| !self.is_refined(level, cell))
        };
        let all = (0..self.levels.len()).flat_map(|l| self.edges(l).map(move |edge| (l, edge)));
        all.filter(is_active).zip(0..).collect()
    }

    /// The sum of squares of the circulations round the finest faces and along conducting edges.
    fn matrix(&self, dofs: &BTreeMap<(usize, Edge), i64>) -> Mat<f64> {
        let finest = self.levels.len() - 1;
        let mut matrix = Mat::zeros(dofs.len(), dofs.len());
        let mut add_square = |path: &[(Edge, f64)]| {
            let mut row = Vec::new();
            for (&((along, node), sign), level) in
                path.iter().flat_map(|step| (0..=finest).map(move |level| (step, level)))
            {
                let width = 1 << (finest - level);
                for step in grid(self.dimension, 2).filter(|step| step[along] == 0) {
                    let coarse = [0, 1, 2].map(|d| node[d] / width + step[d]);
                    let hat = |d: usize| match d == along {
                        true => 1.0 / width as f64,
                        false => 1.0 - (node[d] - coarse[d] * width).abs() as f64 / width as f64,
                    };
                    if let Some(&dof) = dofs.get(&(level, (along, coarse))) {
                        row.push((
                            dof as usize,
                            sign * (0..self.dimension).map(hat).product::<f64>(),
                        ));
                    }
                }
            }
            for &(i, a) in &row {
                row.iter().for_each(|&(j, b)| matrix[(i, j)] += a * b);
            }
        };
        for edge @ (u, node) in self.edges(finest) {
            let support = self.support(finest, edge);
            if support.iter().any(|&cell| self.conducts(finest, cell)) {
                add_square(&[(edge, 1.0)]);
            }
            for v in
                (u + 1..self.dimension).filter(|&v| support.iter().any(|cell| cell[v] == node[v]))
            {
                let (right, top) = ((v, moved(node, u, 1)), (u, moved(node, v, 1)));
                add_square(&[(edge, 1.0), (right, 1.0), (top, -1.0), ((v, node), -1.0)]);
            }
        }
        matrix
    }

    /// Registers the cells in random order, each in a random frame, as an unstructured mesh has them.
    fn gauge(&self, dofs: &BTreeMap<(usize, Edge), i64>, base: usize, rng: &mut Rng) -> Gauge {
        let (dimension, mut gauge) = (self.dimension, Gauge::with_index_base(base).unwrap());
        for (level, cells) in self.levels.iter().enumerate() {
            let mut cells: Vec<_> = cells.iter().copied().collect();
            rng.shuffle(&mut cells);
            let (mut nodes, mut flags, mut walls, mut numbers) = (vec![], vec![], vec![], vec![]);
            for cell in cells {
                let mut axes: Vec<_> = (0..dimension).map(|d| (d, rng.bool())).collect();
                rng.shuffle(&mut axes);
                let corner = |at: Point| {
                    let steps = axes.iter().zip(at);
                    steps
                        .fold(cell, |point, (&(d, flip), by)| moved(point, d, by ^ i64::from(flip)))
                };
                nodes.extend(grid(dimension, 2).map(corner).map(|[x, y, z]| x << 56 | y << 28 | z));
                let class = if self.is_refined(level, cell) { DEACTIVATED } else { ACTIVE };
                flags.push(class | (CONDUCTING * i8::from(self.conducts(level, cell))));
                for (local, &(d, flip)) in axes.iter().enumerate() {
                    walls.extend([flip, !flip].map(|high| self.wall(level, cell, d, high)));
                    for at in grid(dimension, 2).filter(|at| at[local] == 0) {
                        let edge = (d, corner(at).min(corner(moved(at, local, 1))));
                        let dof = dofs.get(&(level, edge)).filter(|_| class == ACTIVE);
                        numbers.push(dof.map_or(-1, |dof| dof + base as i64));
                    }
                }
            }
            let cells =
                Cells { dimension, nodes: &nodes, flags: &flags, walls: &walls, dofs: &numbers };
            gauge.set_cells(level + base, cells).unwrap();
        }
        gauge.compute().unwrap();
        gauge
    }
}

/// Checks that nothing is removed beyond the kernel. Returns the zero modes left and the belts.
fn trial(dimension: usize, conductor_level: usize, seed: u64) -> (usize, usize) {
    let (mut rng, base) = (Rng::with_seed(seed), seed as usize % 2);
    let host = Host::random(dimension, conductor_level, &mut rng);
    let dofs = host.dofs();
    let (gauge, matrix) = (host.gauge(&dofs, base, &mut rng), host.matrix(&dofs));
    let cotree = rows(&gauge.cotree_dofs().unwrap(), base);
    let mut all = [rows(&gauge.tree_dofs().unwrap(), base), cotree.clone()].concat();
    all.sort_unstable();
    assert!(all.iter().copied().eq(0..dofs.len()), "seed {seed}: the active edges differ");
    let kept = rank(&matrix, &cotree);
    assert_eq!(kept, rank(&matrix, &all), "seed {seed}");
    (cotree.len() - kept, gauge.belt_dofs().unwrap().len())
}

#[test]
fn random_meshes_are_gauged_exactly() {
    for dimension in [2, 3] {
        let mut belts = 0;
        for seed in 0..rounds("COTREE_CELL_ROUNDS", 60) {
            let (missing, found) = trial(dimension, 0, seed);
            assert_eq!(missing, 0, "{dimension}D, seed {seed}");
            belts += found;
        }
        assert!(belts > 0, "no {dimension}D mesh needed its faces");
    }
}

#[test]
fn conductors_finer_than_the_coarsest_cells_can_only_leave_modes() {
    let missing: usize = (0..40).map(|seed| trial(2 + seed as usize / 30, 1, seed).0).sum();
    assert!(missing > 0);
}

#[test]
fn a_period_needs_three_cells() {
    let torus = |n: i64| {
        let node = |[i, j, _]: Point| i % n + n * (j % n);
        let (mut nodes, mut dofs) = (vec![], vec![]);
        for cell in grid(2, n) {
            let (right, top) = (moved(cell, 0, 1), moved(cell, 1, 1));
            nodes.extend([cell, right, top, moved(right, 1, 1)].map(node));
            dofs.extend([2 * node(cell), 2 * node(top), 2 * node(cell) + 1, 2 * node(right) + 1]);
        }
        let (flags, walls) = (&vec![ACTIVE; nodes.len() / 4], &vec![WALL_NONE; nodes.len()]);
        let mut gauge = Gauge::new();
        gauge.set_cells(0, Cells { dimension: 2, nodes: &nodes, flags, walls, dofs: &dofs })?;
        gauge.compute()?;
        gauge.cotree_dofs()
    };
    // Each cell has a flux of its own, but they sum to zero.
    assert_eq!(torus(3).unwrap().len(), 3 * 3 - 1);
    let error: cotree::Error = torus(2).unwrap_err();
    assert!(error.message().contains("period"), "{error}");
}

#[test]
fn arrays_of_the_wrong_length_are_refused() {
    let (nodes, walls) = (&[0, 1, 2, 3][..], &[WALL_NATURAL; 4][..]);
    let good = Cells { dimension: 2, nodes, flags: &[ACTIVE], walls, dofs: nodes };
    Gauge::new().set_cells(0, good).unwrap();
    for (cells, words) in [
        (Cells { dimension: 3, ..good }, "need 8 node labels, got 4"),
        (Cells { walls: &walls[1..], ..good }, "need 4 walls, got 3"),
        (Cells { dofs: &[], ..good }, "need 4 dofs, got 0"),
    ] {
        let error = Gauge::new().set_cells(0, cells).unwrap_err();
        assert!(
            error.kind() == ErrorKind::InvalidCount && error.message().contains(words),
            "{error}"
        );
    }
}

#[test]
fn from_c() {
    assert_eq!(Program::compile("tests/c/cells.c").run(""), "");
}
