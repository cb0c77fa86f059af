//! Meshes that are refined towards points: the default tree keeps its accuracy on any number of
//! levels, whichever way the mesh is described.

mod accuracy;

use crate::random_meshes::lattice;
use crate::support::rounds;
use accuracy::{Block, PARTS, condition, dissected, refine_towards};
use cotree::gauge::{ACTIVE, CONDUCTING, Cells, DEACTIVATED, Gauge, Order, Splines};
use cotree::gauge::{WALL_DIRICHLET, WALL_NATURAL, WALL_NONE};
use cotree::reference::curl_curl;
use cotree::spline::{Basis, Function, Geometry, Mesh, Space};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

const LEVELS: usize = 25;
const MOST_CONDITION: f64 = 1e5;
const MOST_ERROR: f64 = 1e-11;

type Index = [usize; 3];

/// The indices from `first` on, `count` in each direction.
fn boxed(dimension: usize, first: Index, count: Index) -> impl Iterator<Item = Index> {
    let [u, v, w] =
        [0, 1, 2].map(|d| if d < dimension { first[d]..first[d] + count[d] } else { 0..1 });
    let line = move |j, k| u.clone().map(move |i| [i, j, k]);
    w.flat_map(move |k| v.clone().map(move |j| (j, k))).flat_map(move |(j, k)| line(j, k))
}

/// A graded square or cube, and what its host knows of it.
struct Host {
    space: Space,
    dimension: usize,
    degree: usize,
    walls: Vec<i8>,
    /// The elements of each level, refined or not, and then of one empty level.
    regions: Vec<BTreeSet<Index>>,
}

impl Host {
    fn new(mesh: &Mesh, degree: usize, walls: Vec<i8>) -> Self {
        let mut regions = vec![BTreeSet::new(); mesh.level_count() + 1];
        for element in mesh.elements().unwrap() {
            for (level, region) in regions[..=element.level].iter_mut().enumerate() {
                region.insert(element.index.map(|i| i >> (element.level - level)));
            }
        }
        let space = Space::new(mesh).unwrap();
        Self { space, dimension: mesh.dimension(), degree, walls, regions }
    }

    /// Points lie anywhere, on mesh lines, at thirds, which alternate sides, and on walls.
    fn random(rng: &mut Rng, dimension: usize, degree: usize, levels: usize) -> Self {
        let geometry = Geometry::builtin(["square", "cube"][dimension - 2]).unwrap();
        let mut mesh = Mesh::new(&geometry, &[degree], &[PARTS]).unwrap();
        let natural = [0.0, 0.5, 1.0][rng.usize(..3)];
        let walls: Vec<_> = (0..2 * dimension)
            .map(|side| {
                let is_natural = rng.f64() < natural;
                mesh.set_natural(side, is_natural).unwrap();
                if is_natural { WALL_NATURAL } else { WALL_DIRICHLET }
            })
            .collect();
        let (count, extra) =
            if dimension == 2 { (rng.usize(1..=3), rng.usize(..3)) } else { (1, 0) };
        let mut coordinate = || [rng.f64(), rng.f64(), 0.5, 1.0 / 3.0, 0.0, 1.0][rng.usize(..6)];
        let points: Vec<Vec<_>> =
            (0..count).map(|_| (0..dimension).map(|_| coordinate()).collect()).collect();
        refine_towards(&mut mesh, &points, degree + 1 + extra, levels);
        mesh.set_basis(if rng.bool() { Basis::Hb } else { Basis::Thb });
        Self::new(&mesh, degree, walls)
    }

    fn levels(&self) -> std::ops::Range<usize> {
        0..self.regions.len() - 1
    }

    fn is_refined(&self, level: usize, element: Index) -> bool {
        self.regions[level + 1].contains(&element.map(|i| 2 * i))
    }

    fn dof(&self, level: usize, direction: usize, index: Index) -> i64 {
        let function = Function { level, patch: 0, direction: Some(direction), index };
        self.space.dof(&function).unwrap().map_or(-1, |(dof, _)| dof as i64)
    }

    fn by_cells(&self) -> Gauge {
        let dimension = self.dimension;
        let mut gauge = Gauge::new();
        for level in self.levels() {
            let mut labels = BTreeMap::new();
            let (mut nodes, mut flags, mut walls, mut dofs) = (vec![], vec![], vec![], vec![]);
            for &cell in &self.regions[level] {
                for corner in boxed(dimension, cell, [2; 3]) {
                    let next = labels.len() as i64;
                    nodes.push(*labels.entry(corner).or_insert(next));
                }
                flags.push(if self.is_refined(level, cell) { DEACTIVATED } else { ACTIVE });
                for d in 0..dimension {
                    for (side, end) in [(2 * d, 0), (2 * d + 1, (PARTS << level) - 1)] {
                        walls.push(if cell[d] == end { self.walls[side] } else { WALL_NONE });
                    }
                    let edges = boxed(dimension, cell, [0, 1, 2].map(|a| 2 - usize::from(a == d)));
                    dofs.extend(edges.map(|edge| self.dof(level, d, edge)));
                }
            }
            let cells =
                Cells { dimension, nodes: &nodes, flags: &flags, walls: &walls, dofs: &dofs };
            gauge.set_cells(level, cells).unwrap();
        }
        gauge
    }

    /// The flag of a curl-conforming spline, unless its support leaves the level's region.
    fn spline_flag(&self, level: usize, direction: usize, index: Index) -> Option<i8> {
        let degrees = [0, 1, 2].map(|d| self.degree - usize::from(d == direction));
        let first = [0, 1, 2].map(|d| index[d].saturating_sub(degrees[d]));
        let count = [0, 1, 2].map(|d| (index[d] + 1).min(PARTS << level) - first[d]);
        let support = || boxed(self.dimension, first, count);
        let is_refined = support().all(|element| self.is_refined(level, element));
        support().all(|element| self.regions[level].contains(&element)).then_some(if is_refined {
            DEACTIVATED
        } else {
            ACTIVE
        })
    }

    fn by_splines(&self) -> Gauge {
        let dimension = self.dimension;
        let mut gauge = Gauge::new();
        for level in self.levels() {
            let size = (PARTS << level) + self.degree;
            let (mut functions, mut flags, mut dofs) = (vec![], vec![], vec![]);
            for direction in 0..dimension {
                let less = [0, 1, 2].map(|d| usize::from(d == direction));
                let on = |&element| boxed(dimension, element, less.map(|by| self.degree + 1 - by));
                let first = direction * (size - 1) * size.pow(dimension as u32 - 1);
                for index in self.regions[level].iter().flat_map(on).collect::<BTreeSet<_>>() {
                    let Some(flag) = self.spline_flag(level, direction, index) else { continue };
                    let flat =
                        index[0] + (size - less[0]) * (index[1] + (size - less[1]) * index[2]);
                    functions.push((first + flat) as i64);
                    flags.push(flag);
                    dofs.push(self.dof(level, direction, index));
                }
            }
            let splines = Splines {
                dimension,
                sizes: &vec![size as i64; dimension],
                walls: &self.walls,
                functions: &functions,
                flags: &flags,
                dofs: &dofs,
                table: None,
            };
            gauge.set_splines(level, splines).unwrap();
        }
        gauge
    }
}

/// The graphs alone, with their edges and nodes in random order.
fn by_graphs(space: &Space, rng: &mut Rng) -> Gauge {
    let mut gauge = Gauge::new();
    for level in 0..space.mesh().level_count() {
        let graph = space.level_graph(level).unwrap();
        let mut edges: Vec<_> = (0..graph.flags.len()).collect();
        let mut labels: Vec<_> = (0..graph.edge_nodes.len() as i64).collect();
        rng.shuffle(&mut edges);
        rng.shuffle(&mut labels);
        let ends = edges.iter().flat_map(|edge| &graph.edge_nodes[2 * edge..][..2]);
        let nodes: Vec<_> = ends.map(|&node| labels[node as usize]).collect();
        let flags: Vec<_> = edges.iter().map(|&edge| graph.flags[edge]).collect();
        let dofs: Vec<_> = edges.iter().map(|&edge| graph.dofs[edge]).collect();
        gauge.set_level(level, &nodes, &flags, Some(&dofs)).unwrap();
    }
    gauge
}

/// Holds each route that can describe the mesh to both bounds.
fn check_routes(host: &Host, name: &str, rng: &mut Rng) {
    let space = &host.space;
    let matrix = curl_curl(space, &[]).unwrap();
    let mut routes = vec![
        ("mesh", space.gauge().unwrap()),
        ("graphs", by_graphs(space, rng)),
        ("dissected", dissected(by_graphs(space, rng), &matrix)),
    ];
    // The numbers of a level's splines must fit in 63 bits.
    if host.dimension == 2 || host.levels().len() <= 19 {
        routes.push(("splines", host.by_splines()));
    }
    if host.degree == 1 {
        routes.push(("cells", host.by_cells()));
    }
    for (route, gauge) in routes {
        let block = Block::new(&matrix, gauge, &BTreeSet::new());
        let block = block.unwrap_or_else(|| panic!("{name}, {route}: the block is singular"));
        let condition = block.condition(rng);
        let error = block.field_error(space, &matrix, rng);
        let figures = format!("{name}, {route}: condition {condition:.1e}, error {error:.1e}");
        println!("{figures}");
        assert!(condition < MOST_CONDITION && error < MOST_ERROR, "{figures}");
    }
}

#[test]
fn graded_squares_keep_their_accuracy_on_every_route() {
    for seed in 0..rounds("COTREE_GRADED", 9) {
        let rng = &mut Rng::with_seed(seed);
        let host = Host::random(rng, 2, 1 + seed as usize % 3, LEVELS);
        check_routes(&host, &format!("square {seed}"), rng);
    }
}

#[test]
fn graded_cubes_keep_their_accuracy_on_every_route() {
    for seed in 0..rounds("COTREE_GRADED", 9) / 3 {
        let rng = &mut Rng::with_seed(seed);
        let (degree, levels) = [(1, LEVELS), (1, 19), (2, LEVELS)][seed as usize % 3];
        let host = Host::random(rng, 3, degree, levels);
        check_routes(&host, &format!("cube {seed}"), rng);
    }
}

#[test]
fn the_narrowest_regions_keep_their_accuracy() {
    // Two cells round a third touch the level's boundary, and the others deactivate no edge.
    for (degree, width, point, basis) in [
        (1, 2, 1.0 / 3.0, Basis::Hb),
        (1, 2, 1.0 / 3.0, Basis::Thb),
        (1, 1, 1.0 / 3.0, Basis::Thb),
        (2, 2, 0.5, Basis::Thb),
        (3, 3, 1.0 / 3.0, Basis::Hb),
    ] {
        let square = Geometry::builtin("square").unwrap();
        let mut mesh = Mesh::new(&square, &[degree], &[PARTS]).unwrap();
        refine_towards(&mut mesh, &[vec![point; 2]], width, LEVELS);
        mesh.set_basis(basis);
        let host = Host::new(&mesh, degree, vec![WALL_DIRICHLET; 4]);
        let name = format!("{basis:?} of degree {degree}, {width} wide");
        check_routes(&host, &name, &mut Rng::with_seed(0));
    }
}

#[test]
fn conductors_and_seams_cost_no_accuracy() {
    for seed in 0..rounds("COTREE_GRADED", 9) {
        let rng = &mut Rng::with_seed(seed);
        let degree = rng.usize(1..=3);
        let (mut mesh, points);
        if seed % 2 == 0 {
            // Patches meet at both points, and one at the first conducts.
            mesh = Mesh::new(&lattice(rng, &[3, 3], |_| true), &[degree], &[PARTS]).unwrap();
            mesh.set_conducting(0, true).unwrap();
            points = [vec![1.0, 1.0], vec![2.0, 2.0]];
        } else {
            let mut geometry = Geometry::builtin("square").unwrap();
            [Geometry::set_periodic, Geometry::set_antiperiodic][rng.usize(..2)](
                &mut geometry,
                0,
                0,
            )
            .unwrap();
            mesh = Mesh::new(&geometry, &[degree], &[PARTS]).unwrap();
            points = [vec![0.0, 0.4], vec![1.0, 0.4]];
        }
        let natural = rng.bool();
        (0..mesh.boundary_count()).for_each(|wall| mesh.set_natural(wall, natural).unwrap());
        refine_towards(&mut mesh, &points, 2 * degree + 2, LEVELS);
        mesh.set_basis(if rng.bool() { Basis::Hb } else { Basis::Thb });
        let space = Space::new(&mesh).unwrap();
        let matrix = curl_curl(&space, &[]).unwrap();
        let graphs = (0..LEVELS).map(|level| space.level_graph(level).unwrap());
        let edges = graphs.flat_map(|graph| graph.flags.into_iter().zip(graph.dofs));
        let conducting = edges.filter(|&(flag, dof)| flag & CONDUCTING != 0 && dof >= 0);
        let conducting = conducting.map(|(_, dof)| dof as usize).collect();
        for gauge in [space.gauge().unwrap(), dissected(space.gauge().unwrap(), &matrix)] {
            let condition = condition(&matrix, gauge, &conducting);
            assert!(condition < MOST_CONDITION, "seed {seed}: {condition:.1e}");
        }
    }
}

#[test]
fn input_order_loses_what_the_default_keeps() {
    let mut mesh = Mesh::new(&Geometry::builtin("square").unwrap(), &[2], &[PARTS]).unwrap();
    refine_towards(&mut mesh, &[vec![0.5; 2]], 4, 16);
    let space = Space::new(&mesh).unwrap();
    let matrix = curl_curl(&space, &[]).unwrap();
    let [default, input] = [Order::default(), Order::Input]
        .map(|order| condition(&matrix, space.unchecked_gauge(order).unwrap(), &BTreeSet::new()));
    assert!(default < MOST_CONDITION && input > 1e3 * MOST_CONDITION, "{default:e}, {input:e}");
}

#[test]
fn a_dissection_keeps_the_digits_of_iron_in_air() {
    let rng = &mut Rng::with_seed(0);
    let mesh = Mesh::new(&lattice(rng, &[3, 3, 3], |_| true), &[1], &[PARTS]).unwrap();
    let space = Space::new(&mesh).unwrap();
    let reluctivity: Vec<_> = (0..27).map(|block| if block == 13 { 1e-4 } else { 1.0 }).collect();
    let matrix = curl_curl(&space, &reluctivity).unwrap();
    let [plain, ordered] = [space.gauge().unwrap(), dissected(space.gauge().unwrap(), &matrix)]
        .map(|gauge| condition(&matrix, gauge, &BTreeSet::new()));
    assert!(ordered < 10.0 * plain, "{ordered:e} against {plain:e}");
}
