//! Exact gradients on long chains of hanging nodes.

use crate::hosts::Stored;
use crate::support::rows;
use cotree::gauge::{ACTIVE, BOUNDARY, Gauge};
use cotree::matrix;
use cotree::{ErrorKind, Result};
use faer::{Mat, c64};
use std::collections::BTreeMap;

/// A combination of the nodes that do not hang.
type Value = BTreeMap<usize, f64>;
type Place = [usize; 3];

/// The Gauss-Lobatto nodes of the scalar functions, and the Gauss points of the edge functions.
fn points(order: usize) -> (Vec<f64>, Vec<f64>) {
    let (nodes, gauss) = match order {
        2 => (vec![-1.0, 0.0, 1.0], vec![-(3f64.sqrt().recip()), 3f64.sqrt().recip()]),
        _ => (
            vec![-1.0, -0.2f64.sqrt(), 0.2f64.sqrt(), 1.0],
            vec![-0.6f64.sqrt(), 0.0, 0.6f64.sqrt()],
        ),
    };
    (nodes, gauss)
}

/// Lagrange's polynomial of node `own` at `x`, and its slope.
fn lagrange(nodes: &[f64], own: usize, x: f64) -> (f64, f64) {
    let others = nodes.iter().filter(|&&node| node != nodes[own]);
    others.fold((1.0, 0.0), |(value, slope), node| {
        let span = nodes[own] - node;
        (value * (x - node) / span, (slope * (x - node) + value) / span)
    })
}

fn places(side: usize) -> impl Iterator<Item = Place> {
    (0..side.pow(3)).map(move |at| [at % side, at / side % side, at / side / side])
}

fn combine<'a>(terms: impl Iterator<Item = (f64, &'a Value)>) -> Value {
    let mut sum = Value::new();
    for (weight, value) in terms.filter(|term| term.0 != 0.0) {
        value.iter().for_each(|(&node, share)| *sum.entry(node).or_default() += weight * share);
    }
    sum
}

/// A cube of 2 × 2 × 2 hexahedra, whose cell at (⅓, ⅓, ⅓) is split again and again.
struct Chain {
    rows: Vec<Value>,
    flags: Vec<i8>,
    is_inner_node: Vec<bool>,
}

impl Chain {
    fn new(order: usize, levels: usize) -> Self {
        let (nodes, gauss) = points(order);
        let mut chain = Self { rows: Vec::new(), flags: Vec::new(), is_inner_node: Vec::new() };
        let on_rim = |index: usize| index == 0 || index == 2 * order;
        let mut parent = BTreeMap::<Place, Value>::new();
        for level in 0..=levels {
            // The first index of the cell that is split next, in each direction.
            let next = level % 2 * order;
            let is_split =
                |index: usize| level < levels && (next + 1..next + order).contains(&index);
            let in_parent = |index: usize| {
                let half = usize::from(index > order);
                (nodes[index - half * order] - 1.0) / 2.0 + half as f64
            };
            let mut values = BTreeMap::new();
            for place in
                places(2 * order + 1).filter(|place| !place.map(is_split).iter().all(|&is| is))
            {
                let is_inner = !place.into_iter().any(on_rim);
                let value = if is_inner || level == 0 {
                    chain.is_inner_node.push(is_inner);
                    Value::from([(chain.is_inner_node.len() - 1, 1.0)])
                } else {
                    let share = |from: &Place, axis: usize| {
                        lagrange(&nodes, from[axis], in_parent(place[axis])).0
                    };
                    let weight = |from: &Place| (0..3).map(|axis| share(from, axis)).product();
                    combine(parent.iter().map(|(from, value)| (weight(from), value)))
                };
                values.insert(place, value);
            }
            for (start, axis) in
                places(2 * order + 1).flat_map(|place| [0, 1, 2].map(|axis| (place, axis)))
            {
                let across = [start[(axis + 1) % 3], start[(axis + 2) % 3]];
                let is_inner = !across.into_iter().any(on_rim);
                let is_replaced = start[axis] == next && across.into_iter().all(is_split);
                if ![0, order].contains(&start[axis]) || is_replaced || !(is_inner || level == 0) {
                    continue;
                }
                for &x in &gauss {
                    let term = |step: usize| {
                        let mut place = start;
                        place[axis] += step;
                        (lagrange(&nodes, step, x).1, &values[&place])
                    };
                    chain.rows.push(combine((0..=order).map(term)));
                    chain.flags.push(if is_inner { ACTIVE } else { BOUNDARY });
                }
            }
            let corner =
                |place: Place| Some((place, values.remove(&place.map(|index| index + next))?));
            parent = places(order + 1).filter_map(corner).collect();
        }
        chain
    }

    fn gauge(&self, change: impl Fn(f64) -> f64) -> Result<Gauge> {
        let mut offsets = vec![0];
        self.rows.iter().for_each(|row| offsets.push(offsets[offsets.len() - 1] + row.len()));
        let (columns, values): (Vec<_>, Vec<_>) =
            self.rows.iter().flatten().map(|(&node, &value)| (node, change(value))).unzip();
        let mut gauge = Gauge::new();
        gauge.set_gradient(&offsets, &columns, &values, &self.flags)?;
        gauge.compute().map(|()| gauge)
    }

    fn inner_nodes(&self) -> Vec<usize> {
        (0..self.is_inner_node.len()).filter(|&node| self.is_inner_node[node]).collect()
    }
}

#[test]
fn the_tree_of_a_chain_fixes_each_potential_firmly() {
    for (order, levels) in [(2, 12), (2, 20), (3, 6), (3, 12)] {
        let chain = Chain::new(order, levels);
        let tree = rows(&chain.gauge(|value| value).unwrap().tree_dofs().unwrap(), 0);
        let nodes = chain.inner_nodes();
        assert_eq!(tree.len(), nodes.len(), "order {order}, {levels} levels");
        let entry = |i: usize, j: usize| *chain.rows[tree[i]].get(&nodes[j]).unwrap_or(&0.0);
        let square = Mat::from_fn(tree.len(), tree.len(), entry);
        let singular_values = square.singular_values().unwrap();
        let condition = singular_values[0] / singular_values[tree.len() - 1];
        assert!(condition < 1e4, "order {order}, {levels} levels: {condition:e}");
    }
}

#[test]
fn a_chain_that_was_printed_with_eight_digits_is_refused() {
    let error =
        Chain::new(3, 6).gauge(|value| format!("{value:.7e}").parse().unwrap()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Inconclusive, "{error}");
}

#[test]
fn a_projected_source_is_free_of_divergence_down_to_the_faintest_entries() {
    let chain = Chain::new(2, 14);
    let gauge = chain.gauge(|value| value).unwrap();
    let size = chain.rows.len();
    let weight = Stored::new(size, (0..size).map(|row| (row, row, c64::ONE)));
    let mut source: Vec<_> = (0..size).map(|row| (row as f64).sin()).collect();
    assert!(matrix::project_source(&gauge, weight.csr(), &mut source).unwrap() > 0.1);
    let mut divergence = vec![0.0; chain.is_inner_node.len()];
    for (row, current) in chain.rows.iter().zip(&source) {
        row.iter().for_each(|(&node, value)| divergence[node] += value * current);
    }
    let worst = chain.inner_nodes().iter().map(|&node| divergence[node].abs()).fold(0.0, f64::max);
    assert!(worst < 1e-13, "{worst:e}");
}
