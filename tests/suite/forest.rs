//! Random graphs against petgraph.

use cotree::gauge::{ACTIVE, BOUNDARY, CONDUCTING, DEACTIVATED, Gauge, Order};
use fastrand::Rng;
use petgraph::algo::{dijkstra, min_spanning_tree};
use petgraph::data::Element;
use petgraph::graph::UnGraph;
use petgraph::unionfind::UnionFind;

#[derive(Clone)]
struct Level {
    ends: Vec<[usize; 2]>,
    labels: Vec<i64>,
    flags: Vec<i8>,
    dofs: Vec<i64>,
}

const NODES: usize = 200;

fn weight(flag: i8) -> i8 {
    if flag & CONDUCTING != 0 { 1 } else { flag }
}

/// Self-loops, parallel edges and several pieces all occur. Dofs are `level` modulo 4.
fn random_level(rng: &mut Rng, level: usize, is_last: bool) -> Level {
    let (nodes, count) = (rng.usize(1..=NODES), rng.usize(0..400) * rng.usize(0..8).min(1));
    let ends: Vec<_> = (0..count).map(|_| [rng.usize(..nodes), rng.usize(..nodes)]).collect();
    let (first, stride) = [(0, 1), (1 << 62, 1), (5, 1 << 54), (0, 1009)][rng.usize(..4)];
    let labels = ends.iter().flatten().map(|&node| first + stride * node as i64).collect();
    let [boundary, deactivated, conducting] =
        [0; 3].map(|_| rng.f64() * 0.4 * f64::from(rng.bool()));
    let flag = |rng: &mut Rng| match rng.f64() {
        x if x < boundary => BOUNDARY,
        x if x < boundary + deactivated && !is_last => DEACTIVATED,
        _ => ACTIVE,
    };
    let flags = (0..count)
        .map(|_| flag(rng) | (CONDUCTING * i8::from(rng.f64() < conducting / 4.0)))
        .collect();
    let (first, stride) = [(4, 4), (1 << 40, 4), (4, 1 << 50)][rng.usize(..3)];
    let mut dofs: Vec<_> =
        (0..count as i64).map(|edge| first + stride * edge + level as i64).collect();
    rng.shuffle(&mut dofs);
    Level { ends, labels, flags, dofs }
}

fn random_levels(rng: &mut Rng) -> Vec<Level> {
    let count = rng.usize(1..=4);
    (0..count).map(|level| random_level(rng, level, level + 1 == count)).collect()
}

fn computed(levels: &[Level], base: usize, order: Order) -> Gauge {
    let mut gauge = Gauge::with_index_base(base).unwrap();
    gauge.set_order(order);
    for (number, level) in levels.iter().enumerate().rev() {
        gauge.set_level(number + base, &level.labels, &level.flags, Some(&level.dofs)).unwrap();
    }
    gauge.compute().unwrap();
    gauge
}

/// The edges that Kruskal's algorithm takes at weights 1, 2, 3, with ties in array order.
fn kruskal(level: &Level) -> Vec<bool> {
    let edges = level.ends.iter().zip(&level.flags).enumerate();
    let graph = UnGraph::<(), _>::from_edges(
        edges.map(|(edge, (&[a, b], &flag))| (a as u32, b as u32, (weight(flag), edge))),
    );
    let mut taken = vec![false; level.flags.len()];
    for element in min_spanning_tree(&graph) {
        if let Element::Edge { weight: (_, edge), .. } = element {
            taken[edge] = true;
        }
    }
    taken
}

#[test]
fn both_orders_give_a_minimum_spanning_forest() {
    for seed in 0..600 {
        let levels = random_levels(&mut Rng::with_seed(seed));
        for (base, order) in
            [(0, Order::Input), (1, Order::Input), (seed as usize % 2, Order::BreadthFirst)]
        {
            let gauge = computed(&levels, base, order);
            let (mut tree, mut cotree) = (Vec::new(), Vec::new());
            for (number, level) in levels.iter().enumerate() {
                let (ours, theirs) = (gauge.level_tree(number + base).unwrap(), kruskal(level));
                assert!(order != Order::Input || ours == theirs, "seed {seed}");
                let taken = |marks: &[bool], class| {
                    (0..marks.len())
                        .filter(|&e| marks[e] && weight(level.flags[e]) == class)
                        .count()
                };
                assert!(
                    (1..=3).all(|class| taken(&ours, class) == taken(&theirs, class)),
                    "seed {seed}"
                );
                let mut sets = UnionFind::new(NODES);
                for (edge, &[a, b]) in level.ends.iter().enumerate() {
                    assert!(!ours[edge] || sets.union(a, b), "seed {seed}: a loop");
                    if level.flags[edge] & !CONDUCTING == ACTIVE {
                        let gauged = ours[edge] && level.flags[edge] == ACTIVE;
                        if gauged { &mut tree } else { &mut cotree }.push(level.dofs[edge]);
                    }
                }
                assert_eq!(gauge.level_counts(number + base).unwrap().tree, taken(&theirs, ACTIVE));
            }
            tree.sort();
            cotree.sort();
            assert_eq!(
                (gauge.tree_dofs().unwrap(), gauge.cotree_dofs().unwrap()),
                (tree, cotree),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn breadth_first_reaches_each_node_by_a_shortest_path_from_the_boundary() {
    for seed in 0..200 {
        let level = random_level(&mut Rng::with_seed(seed), 0, true);
        let marks =
            computed(std::slice::from_ref(&level), 0, Order::BreadthFirst).level_tree(0).unwrap();
        let distances = |forest_only: bool| {
            let mut graph = UnGraph::<(), u32>::from_edges([(NODES as u32, NODES as u32, 0)]);
            for (edge, &[a, b]) in level.ends.iter().enumerate() {
                if weight(level.flags[edge]) == 1 {
                    graph.extend_with_edges([a, b].map(|node| (node as u32, NODES as u32, 0)));
                } else if marks[edge] || !forest_only {
                    graph.extend_with_edges([(a as u32, b as u32, 1)]);
                }
            }
            dijkstra(&graph, (NODES as u32).into(), None, |edge| *edge.weight())
        };
        assert_eq!(distances(true), distances(false), "seed {seed}");
    }
}

#[test]
fn a_replaced_level_and_threads_give_what_a_new_gauge_gives() {
    for seed in 0..100 {
        let mut rng = Rng::with_seed(seed);
        let mut levels = random_levels(&mut rng);
        let mut gauge = computed(&levels, 0, Order::BreadthFirst);
        gauge.set_threads(3).unwrap();
        for _ in 0..2 {
            let number = rng.usize(..levels.len());
            levels[number] = random_level(&mut rng, number, number + 1 == levels.len());
            let level = &levels[number];
            gauge.set_level(number, &level.labels, &level.flags, Some(&level.dofs)).unwrap();
        }
        assert!(gauge.tree_dofs().is_err());
        gauge.compute().unwrap();
        assert_eq!(gauge.tree_dofs(), computed(&levels, 0, Order::BreadthFirst).tree_dofs());
    }
}

#[test]
fn an_edge_listed_twice_counts_once() {
    for seed in 0..100 {
        let level = random_level(&mut Rng::with_seed(seed), 0, true);
        let mut doubled = level.clone();
        doubled.labels.extend(level.labels.iter().rev());
        doubled.flags.extend(level.flags.iter().rev());
        doubled.dofs.extend(level.dofs.iter().rev());
        for order in [Order::Input, Order::BreadthFirst] {
            let [once, twice] =
                [&level, &doubled].map(|level| computed(std::slice::from_ref(level), 0, order));
            assert_eq!(once.tree_dofs().unwrap().len(), twice.tree_dofs().unwrap().len());
            assert_eq!(once.cotree_dofs().unwrap().len(), twice.cotree_dofs().unwrap().len());
        }
    }
}

#[test]
fn automatic_dofs_follow_the_active_edges_level_by_level() {
    let mut gauge = Gauge::with_index_base(1).unwrap();
    gauge.set_level(2, &[0, 0, 0, 1], &[ACTIVE, ACTIVE], None).unwrap();
    gauge.set_level(1, &[0, 1, 1, 2, 2, 2], &[ACTIVE, BOUNDARY, ACTIVE], None).unwrap();
    gauge.compute().unwrap();
    assert_eq!(
        (gauge.tree_dofs().unwrap(), gauge.cotree_dofs().unwrap()),
        (vec![1, 4], vec![2, 3])
    );
    gauge.set_level(1, &[0, 1], &[ACTIVE], None).unwrap();
    gauge.compute().unwrap();
    assert_eq!(gauge.tree_dofs().unwrap(), [1, 3]);
}

#[test]
fn a_long_path_needs_no_deep_stack() {
    let count = 2_000_000;
    let labels: Vec<i32> = (0..count).rev().flat_map(|node| [node, node + 1]).collect();
    for order in [Order::Input, Order::BreadthFirst] {
        let mut gauge = Gauge::new();
        gauge.set_order(order);
        gauge.set_level(0, &labels, &vec![ACTIVE; count as usize], None).unwrap();
        gauge.compute().unwrap();
        assert_eq!(gauge.level_counts(0).unwrap().tree, count as usize);
    }
}
