//! The graph of the nodes that stands for a matrix's pattern.
//!
//! Each row counts for two of its nodes, its *ends*. A row is *bare* if it has no node of use, as
//! that of a face's function, a potential, a multiplier or a Dirichlet dof.

use crate::Result;
use crate::base::compressed::Lists;
use crate::memory::{self, TryPush};
use std::cmp::{max_by_key, min_by_key};

/// A dense row or node has this many times the root of all rows, which is AMD's rule.
const DENSE: usize = 10;
/// Each end of a bare row. Nodes count from 1 in [`Ends`], so that no loop has to ask.
const BARE: u32 = 0;

type Ends = [u32; 2];

pub(super) struct NodeGraph {
    /// The nodes of each row. Dense rows and uncoupled ones have none.
    pub nodes: Lists,
    /// The neighbours of each node, ascending, and itself among them.
    pub links: Lists,
    /// For each row, whether it is bare and lacks the diagonal entry that others have.
    pub is_multiplier: Vec<bool>,
}

/// What the pattern says of one row.
#[derive(Clone, Copy, Default)]
struct Census {
    /// Its entries off the diagonal, and if it is bare those of its column too.
    degree: usize,
    has_diagonal: bool,
    /// Whether it is coupled to a row that is not bare.
    touches_nodes: bool,
}

impl NodeGraph {
    pub fn new<Columns: Iterator<Item = usize>>(
        size: usize,
        pairs: Vec<(usize, usize)>,
        node_count: usize,
        coupled: impl Fn(usize) -> Columns,
    ) -> Result<Self> {
        let (mut ends, mut node_count) = choose_ends(pairs, node_count, size)?;
        let is_bare = memory::collect(ends.iter().map(|ends| ends[0] == BARE))?;
        let (census, mean_length) = census(&is_bare, &coupled)?;
        let has_diagonals = census.iter().any(|row| row.has_diagonal);
        let lacks_diagonal =
            |row: usize| is_bare[row] && has_diagonals && !census[row].has_diagonal;
        let is_multiplier = memory::collect((0..size).map(lacks_diagonal))?;

        // A bare row joins the nodes that it touches, or else is a node itself.
        let sparse = 1..=DENSE * size.isqrt().max(2 * mean_length);
        let mut joins = memory::filled(size, false)?;
        for row in (0..size).filter(|&row| is_bare[row] && sparse.contains(&census[row].degree)) {
            joins[row] = census[row].touches_nodes;
            if !joins[row] {
                node_count += 1;
                ends[row] = [node_count as u32; 2];
            }
        }
        let mut pairs = memory::with_capacity(2 * size)?;
        for (row, ends) in ends.iter().enumerate().filter(|(_, ends)| ends[0] != BARE) {
            let count = 1 + usize::from(ends[0] != ends[1]);
            pairs.extend(ends[..count].iter().map(|&end| (row, end as usize - 1)));
        }
        let rows = Lists::from_pairs(node_count, || pairs.iter().map(|&(row, node)| (node, row)))?;
        let mut links = neighbours(&rows, &ends, &coupled)?;
        if joins.contains(&true) {
            let others = couplings(&joins, &coupled)?;
            links = join(&others, &ends, links, &mut pairs)?;
        }
        let nodes = Lists::from_pairs(size, || pairs.iter().copied())?;
        Ok(Self { nodes, links, is_multiplier })
    }
}

/// The most and the least used node of each row: at high orders a corner, and a node of the row's
/// own edge, face or cell. A node of just one row separates nothing, nor does a dense one, such as
/// one label for a whole wall. The chosen nodes are numbered without gaps, and counted.
fn choose_ends(
    mut pairs: Vec<(usize, usize)>,
    node_count: usize,
    size: usize,
) -> Result<(Vec<Ends>, usize)> {
    pairs.dedup();
    let mut uses = memory::filled(node_count, 0usize)?;
    pairs.iter().for_each(|&(_, node)| uses[node] += 1);
    let local = 2..=DENSE * size.isqrt();
    let mut ends = memory::filled(size, [BARE; 2])?;
    for &(row, node) in pairs.iter().filter(|&&(_, node)| local.contains(&uses[node])) {
        let end = node as u32 + 1;
        let key = |end: &u32| (uses[*end as usize - 1], *end);
        ends[row] = match ends[row] {
            [BARE, _] => [end; 2],
            [least, most] => [min_by_key(least, end, key), max_by_key(most, end, key)],
        };
    }
    let mut numbers = memory::filled(node_count + 1, 0)?;
    ends.iter().flatten().for_each(|&end| numbers[end as usize] = 1);
    numbers[BARE as usize] = 0;
    (1..=node_count).for_each(|end| numbers[end] += numbers[end - 1]);
    ends.iter_mut().flatten().for_each(|end| *end = numbers[*end as usize]);
    Ok((ends, numbers[node_count] as usize))
}

/// That of each row, and the rows' mean length.
fn census<Columns: Iterator<Item = usize>>(
    is_bare: &[bool],
    coupled: impl Fn(usize) -> Columns,
) -> Result<(Vec<Census>, usize)> {
    let mut census = memory::filled(is_bare.len(), Census::default())?;
    let mut entries = 0;
    for row in 0..is_bare.len() {
        let mut own = census[row];
        for column in coupled(row) {
            entries += 1;
            own.has_diagonal |= column == row;
            own.degree += usize::from(column != row);
            own.touches_nodes |= !is_bare[column];
            if is_bare[column] {
                census[column].degree += 1;
                census[column].touches_nodes |= !is_bare[row];
            }
        }
        census[row] = own;
    }
    Ok((census, entries / is_bare.len().max(1)))
}

/// Collects nodes, each once. Most come several times, in no order that a branch could foresee.
struct NodeSet {
    rounds: Vec<u32>,
    round: u32,
    nodes: Vec<u32>,
}

impl NodeSet {
    fn new(node_count: usize) -> Result<Self> {
        Ok(Self {
            rounds: memory::filled(node_count + 1, 0)?,
            round: 0,
            nodes: memory::filled(node_count + 1, 0)?,
        })
    }

    /// The nodes of these ends, counted from 0.
    fn of(&mut self, ends: impl Iterator<Item = u32>) -> &mut [u32] {
        self.round += 1;
        self.rounds[BARE as usize] = self.round;
        let count = ends.fold(0, |count, end| {
            self.nodes[count] = end.wrapping_sub(1);
            count
                + usize::from(
                    std::mem::replace(&mut self.rounds[end as usize], self.round) != self.round,
                )
        });
        &mut self.nodes[..count]
    }
}

/// The graph of the ends of coupled rows, from the `rows` at each node.
fn neighbours<Columns: Iterator<Item = usize>>(
    rows: &Lists,
    ends: &[Ends],
    coupled: impl Fn(usize) -> Columns,
) -> Result<Lists> {
    let mut set = NodeSet::new(rows.len())?;
    let mut links = Lists::with_capacity(rows.len(), 0)?;
    for node in 0..rows.len() {
        let own = rows.of(node).iter().map(|&row| row as usize);
        let around = own.clone().chain(own.flat_map(&coupled));
        set.of(around.flat_map(|row| ends[row])).iter().try_for_each(|&other| links.push(other))?;
        links.end_row()?;
    }
    symmetric(&links, &transposed(&links)?)
}

/// Its lists ascend.
fn transposed(graph: &Lists) -> Result<Lists> {
    let back = |node: usize| graph.of(node).iter().map(move |&other| (other as usize, node));
    Lists::from_pairs(graph.len(), || (0..graph.len()).flat_map(back))
}

/// The links of two graphs whose union is symmetric, ascending.
fn symmetric(first: &Lists, second: &Lists) -> Result<Lists> {
    let mut set = NodeSet::new(first.len())?;
    let mut union = Lists::with_capacity(first.len(), first.items().len())?;
    for node in 0..first.len() {
        let both = first.of(node).iter().chain(second.of(node));
        set.of(both.map(|other| other + 1)).iter().try_for_each(|&other| union.push(other))?;
        union.end_row()?;
    }
    transposed(&union)
}

/// For each row that `joins`, the other rows that it is coupled to.
fn couplings<Columns: Iterator<Item = usize>>(
    joins: &[bool],
    coupled: impl Fn(usize) -> Columns,
) -> Result<Lists> {
    let mut couplings = Vec::new();
    for row in 0..joins.len() {
        for column in coupled(row).filter(|&column| joins[row] != joins[column]) {
            let [bare, other] = if joins[row] { [row, column] } else { [column, row] };
            couplings.try_push([bare as u32, other as u32])?;
        }
    }
    Lists::from_pairs(joins.len(), || {
        couplings.iter().map(|&[bare, other]| (bare as usize, other as usize))
    })
}

/// Gives each bare row the nodes that are neighbours of all that it touches, with which it causes
/// no fill. A mortar multiplier or a winding's current has none. One of its nodes is then linked to
/// all the others, so that the partitioner knows of the coupling.
fn join(
    others: &Lists,
    ends: &[Ends],
    graph: Lists,
    pairs: &mut Vec<(usize, usize)>,
) -> Result<Lists> {
    let mut set = NodeSet::new(graph.len())?;
    let mut added = Vec::new();
    for row in 0..others.len() {
        let touched = set.of(others.of(row).iter().flat_map(|&other| ends[other as usize]));
        touched.sort_unstable();
        let covers = |node: &&u32| {
            let around = graph.of(**node as usize);
            touched.iter().all(|other| around.binary_search(other).is_ok())
        };
        let before = pairs.len();
        touched.iter().filter(covers).try_for_each(|&node| pairs.try_push((row, node as usize)))?;
        if let Some(&centre) = touched.first().filter(|_| pairs.len() == before) {
            pairs.try_push((row, centre as usize))?;
            touched
                .iter()
                .try_for_each(|&node| added.try_push((centre as usize, node as usize)))?;
        }
    }
    if added.is_empty() {
        return Ok(graph);
    }
    let both_ways = || added.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
    symmetric(&graph, &Lists::from_pairs(graph.len(), both_ways)?)
}
