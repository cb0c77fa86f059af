//! A nested-dissection order of a matrix's rows, found on the graph of the scalar functions.
//!
//! That graph is several times smaller than the matrix's. Two *nodes* of it are neighbours if dofs
//! of theirs are coupled, and a dof is eliminated with the first of its nodes. So a separator of
//! nodes becomes the separator of the dofs that lie wholly in it, which is then thinned.

use super::node_graph::NodeGraph;
use super::node_order::{Aim, node_order};
use super::separators::Separators;
use crate::base::compressed::Lists;
use crate::{Result, memory};

/// The rows of each separator, in the order to eliminate them. `pairs` has rows with their nodes,
/// and `coupled` gives the columns of a row, of one triangle or both.
pub(crate) fn order<Columns: Iterator<Item = usize>>(
    size: usize,
    pairs: Vec<(usize, usize)>,
    node_count: usize,
    coupled: impl Fn(usize) -> Columns,
    aim: Aim,
) -> Result<Lists> {
    ensure!(size <= i32::MAX as usize, LimitExceeded, "{size} rows are too many to dissect");
    let NodeGraph { nodes, links, is_multiplier } =
        NodeGraph::new(size, pairs, node_count, &coupled)?;
    let node_order = node_order(&links, &nodes, aim)?;
    let mut places = memory::filled(links.len(), 0)?;
    (0..).zip(&node_order).for_each(|(place, &node)| places[node] = place);

    // A row without nodes starts above all separators, and thinning takes it down to its own.
    let top = links.len() as u32;
    let own = |row: usize| nodes.of(row).iter().map(|&node| places[node as usize]);
    let firsts = memory::collect((0..size).map(|row| own(row).min().unwrap_or(top) as usize))?;
    let by_first = Lists::from_pairs(links.len() + 1, || firsts.iter().copied().zip(0..))?;
    let mut placed = memory::with_capacity(size)?;
    for place in 0..=top {
        let start = placed.len();
        placed.extend(by_first.of(place as usize).iter().map(|&row| (place, row as usize)));
        placed[start..].sort_unstable_by_key(|&(_, row)| (own(row).max(), row));
    }
    let separators = Separators::new(&links, &node_order)?.thin(&placed, &coupled)?;
    delay_multipliers(separators, &is_multiplier, coupled)
}

/// Moves each multiplier behind the other rows that it is coupled to. Its pivot is zero before the
/// first of them, and may be until the last.
fn delay_multipliers<Columns: Iterator<Item = usize>>(
    separators: Lists,
    is_multiplier: &[bool],
    coupled: impl Fn(usize) -> Columns,
) -> Result<Lists> {
    if !is_multiplier.contains(&true) {
        return Ok(separators);
    }
    let mut homes = memory::filled(is_multiplier.len(), 0)?;
    for home in 0..separators.len() {
        separators.of(home).iter().for_each(|&row| homes[row as usize] = home);
    }
    for row in 0..homes.len() {
        for column in coupled(row).filter(|&column| is_multiplier[row] != is_multiplier[column]) {
            let [multiplier, other] =
                if is_multiplier[row] { [row, column] } else { [column, row] };
            homes[multiplier] = homes[multiplier].max(homes[other]);
        }
    }
    let rows = || separators.items().iter().map(|&row| row as usize);
    let multipliers_last = || {
        let others = rows().filter(|&row| !is_multiplier[row]);
        others.chain(rows().filter(|&row| is_multiplier[row])).map(|row| (homes[row], row))
    };
    Lists::from_pairs(separators.len(), multipliers_last)
}

#[cfg(test)]
mod tests {
    use super::super::postorder::parents;
    use super::*;

    /// A matrix's entries below the diagonal, and its rows with their nodes.
    #[derive(Clone, Default)]
    struct Pattern {
        has_diagonal: Vec<bool>,
        lower: Vec<(usize, usize)>,
        pairs: Vec<(usize, usize)>,
    }

    impl Pattern {
        fn add_row(
            &mut self,
            has_diagonal: bool,
            coupled: impl IntoIterator<Item = usize>,
        ) -> usize {
            let row = self.has_diagonal.len();
            self.has_diagonal.push(has_diagonal);
            self.lower.extend(coupled.into_iter().map(|column| (row, column)));
            row
        }

        /// Adds a grid's points, each coupled to those that share a cell with it. Each has two
        /// rows, which have the point as their node. Returns the first row.
        fn add_grid(&mut self, sides: [usize; 3]) -> usize {
            let first = self.has_diagonal.len();
            let place =
                |at: usize| [at % sides[0], at / sides[0] % sides[1], at / sides[0] / sides[1]];
            let reach = 2 * (sides[0] * sides[1] + sides[0] + 2);
            for at in 0..2 * sides.iter().product::<usize>() {
                let is_near = |other: &usize| {
                    (0..3).all(|axis| place(at / 2)[axis].abs_diff(place(other / 2)[axis]) <= 1)
                };
                let near = (at.saturating_sub(reach)..at).filter(is_near);
                let row = self.add_row(true, near.map(|other| first + other));
                self.pairs.push((row, first + at / 2));
            }
            first
        }

        /// `keeps` says whether an entry is stored, from its row and column.
        fn rows(&self, keeps: impl Fn(usize, usize) -> bool) -> Lists {
            let size = self.has_diagonal.len();
            let diagonal = || (0..size).filter(|&row| self.has_diagonal[row]).map(|row| (row, row));
            let both = || self.lower.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
            Lists::from_pairs(size, || both().filter(|&(a, b)| keeps(a, b)).chain(diagonal()))
                .unwrap()
        }

        fn order(&self, keeps: impl Fn(usize, usize) -> bool) -> Vec<usize> {
            let rows = self.rows(keeps);
            let coupled = |row: usize| rows.of(row).iter().map(|&column| column as usize);
            let separators =
                order(rows.len(), self.pairs.clone(), rows.len(), coupled, Aim::SmallFactor)
                    .unwrap();
            let order: Vec<_> = separators.items().iter().map(|&row| row as usize).collect();
            let mut sorted = order.clone();
            sorted.sort_unstable();
            assert!(sorted.into_iter().eq(0..rows.len()));
            order
        }

        /// The factor's entries below the diagonal.
        fn fill(&self, order: &[usize]) -> usize {
            let rows = self.rows(|_, _| true);
            let coupled = |row: usize| rows.of(row).iter().map(|&column| column as usize);
            let parents = parents(order, coupled).unwrap();
            let places = places(order);
            let mut seen_from = vec![usize::MAX; order.len()];
            let mut entries = 0;
            for (place, &row) in order.iter().enumerate() {
                for mut earlier in coupled(row).map(|column| places[column]) {
                    while earlier < place
                        && std::mem::replace(&mut seen_from[earlier], place) != place
                    {
                        entries += 1;
                        earlier = parents[earlier];
                    }
                }
            }
            entries
        }

        fn dissected_fill(&self) -> usize {
            self.fill(&self.order(|_, _| true))
        }
    }

    fn places(order: &[usize]) -> Vec<usize> {
        let mut places = vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &row)| places[row] = place);
        places
    }

    fn grid(sides: [usize; 3]) -> Pattern {
        let mut pattern = Pattern::default();
        pattern.add_grid(sides);
        pattern
    }

    #[test]
    fn a_cube_fills_in_about_as_little_as_when_it_is_cut_by_planes() {
        // On 15 points, the planes at 8, then 4 and 12 and so on, come last.
        let rank = |row: usize| {
            let place = [row / 2 % 15, row / 30 % 15, row / 450];
            let level = |axis: usize| 3 * (place[axis] + 1).trailing_zeros() as usize + axis;
            (0..3).map(level).max()
        };
        let cube = grid([15; 3]);
        let mut by_planes: Vec<_> = (0..cube.has_diagonal.len()).collect();
        by_planes.sort_by_key(|&row| rank(row));
        let [ours, planes] = [cube.dissected_fill(), cube.fill(&by_planes)];
        assert!(ours < planes + planes / 10, "{ours} entries, against {planes}");
    }

    #[test]
    fn unit_rows_small_components_and_dense_rows_add_only_their_own_entries() {
        let cube = grid([12; 3]);
        let size = cube.has_diagonal.len();
        let mut crowded = Pattern::default();
        for _ in 0..20_000 {
            crowded.add_row(true, []);
            let first = crowded.add_row(true, []);
            crowded.add_row(true, [first]);
        }
        let first = crowded.add_grid([12; 3]);
        for step in 1..=3 {
            crowded.add_row(step > 1, (first..first + size).step_by(step).chain(3..9000));
        }
        let own = 20_000 + 3 * (size + 9000);
        let [with, without] = [crowded.dissected_fill(), cube.dissected_fill()];
        assert!(with < without + without / 10 + own, "{with} entries, against {without}");
    }

    #[test]
    fn mortar_multipliers_follow_their_rows_in_any_triangle_and_fill_in_little() {
        const FACE: usize = 2 * 14 * 14;
        let mut halves = grid([14, 14, 7]);
        let second = halves.add_grid([14, 14, 7]);
        let coupled = |at: usize| [second - FACE + at, second + at, second + (at + 2) % FACE];
        let multipliers: Vec<_> = (0..FACE).map(|at| halves.add_row(false, coupled(at))).collect();
        let order = halves.order(|_, _| true);
        let places = places(&order);
        for (at, &multiplier) in multipliers.iter().enumerate() {
            assert!(coupled(at).iter().all(|&row| places[row] < places[multiplier]));
        }
        let [joined, whole] = [halves.fill(&order), grid([14, 14, 15]).dissected_fill()];
        assert!(joined < whole + whole / 5, "{joined} entries, against {whole}");
        assert_eq!(halves.order(|row, column| row > column), order);
        assert_eq!(halves.order(|row, column| (row > column) == ((row + column) % 3 == 0)), order);
    }
}
