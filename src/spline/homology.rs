//! Generators of the homology of a cell complex, modulo 2.

use super::{Cell, Grid};
use crate::Result;
use crate::base::compressed::Lists;
use crate::memory::{self, TryPush};
use std::collections::VecDeque;

/// Cells of a tensor grid. A face that is not among them counts as zero.
pub(super) struct Complex {
    numbers: Grid<Option<u32>>,
    cells: Vec<Cell>,
    faces: Lists,
}

impl Complex {
    pub fn new(dimension: usize) -> Result<Self> {
        Ok(Self {
            numbers: Grid::new(dimension),
            cells: Vec::new(),
            faces: Lists::with_capacity(0, 0)?,
        })
    }

    pub fn has(&self, cell: Cell) -> bool {
        self.numbers.get(cell).is_some()
    }

    /// Adds a cell with all its `names`, after its faces. `wrap` gives the name of a face.
    pub fn add(
        &mut self,
        cell: Cell,
        names: &[(Cell, i8)],
        wrap: impl Fn(Cell) -> Cell,
    ) -> Result<()> {
        let number = u32::try_from(self.cells.len())
            .map_err(|_| error!(LimitExceeded, "a level has more than 2^32 cells"))?;
        for &(name, _) in names {
            *self.numbers.entry(name)? = Some(number);
        }
        let spanned = (0..3).filter(|a| cell.span() >> a & 1 == 1);
        let sides = spanned.flat_map(|a| [cell.moved(a, -1), cell.moved(a, 1)]);
        let mut faces = [0; 6];
        let mut count = 0;
        for face in sides.filter_map(|side| self.numbers.get(wrap(side))) {
            faces[count] = face;
            count += 1;
        }
        push_cell(&mut self.faces, &mut faces[..count])?;
        self.cells.try_push(cell)
    }

    /// One cell for each homology class.
    pub fn generators(&self) -> Result<Vec<Cell>> {
        memory::collect(generators(&self.faces)?.into_iter().map(|number| self.cells[number]))
    }
}

/// Appends the next cell's faces. Those that stand twice cancel.
fn push_cell(lists: &mut Lists, faces: &mut [u32]) -> Result<()> {
    faces.sort_unstable();
    for run in faces.chunk_by(|a, b| a == b).filter(|run| run.len() % 2 == 1) {
        lists.push(run[0])?;
    }
    lists.end_row().map(drop)
}

fn listed(lists: &Lists, cell: usize) -> impl Iterator<Item = usize> + Clone {
    lists.of(cell).iter().map(|&other| other as usize)
}

/// Removes pairs of cells of which one is the other's only face or only coface. That keeps the
/// homology and causes no fill. Going breadth first keeps what is left close to its cause.
fn collapse(faces: &Lists) -> Result<Vec<bool>> {
    let count = faces.len();
    let cofaces = Lists::from_pairs(count, || {
        (0..count).flat_map(|cell| listed(faces, cell).map(move |face| (face, cell)))
    })?;
    let mut alive = memory::filled(count, true)?;
    let mut queued = memory::filled(count, true)?;
    let mut queue = VecDeque::from(memory::collect(0..count)?);
    while let Some(cell) = queue.pop_front() {
        queued[cell] = false;
        let only = |incidence: &Lists| {
            let mut living = listed(incidence, cell).filter(|&other| alive[other]);
            living.next().filter(|_| living.next().is_none())
        };
        let Some(partner) = alive[cell].then(|| only(&cofaces).or_else(|| only(faces))).flatten()
        else {
            continue;
        };
        (alive[cell], alive[partner]) = (false, false);
        for other in [cell, partner]
            .into_iter()
            .flat_map(|gone| listed(faces, gone).chain(listed(&cofaces, gone)))
        {
            if alive[other] && !std::mem::replace(&mut queued[other], true) {
                queue.push_back(other);
            }
        }
    }
    Ok(alive)
}

/// One cell for each homology class of a complex whose cells come after their faces.
fn generators(faces: &Lists) -> Result<Vec<usize>> {
    let mut unpaired = collapse(faces)?;
    let left = memory::collect((0..unpaired.len()).filter(|&cell| unpaired[cell]))?;
    // Column reduction of what is left: `reduced[i]` is the boundary that ends in `left[i]`.
    let mut reduced: Vec<Vec<usize>> = memory::filled(left.len(), Vec::new())?;
    for &cell in &left {
        let mut column =
            memory::collect(listed(faces, cell).filter_map(|face| left.binary_search(&face).ok()))?;
        while let Some(&last) = column.last() {
            if reduced[last].is_empty() {
                (unpaired[cell], unpaired[left[last]]) = (false, false);
                reduced[last] = column;
                break;
            }
            let mut both = memory::collect(column.iter().chain(&reduced[last]).copied())?;
            both.sort_unstable();
            column = memory::collect(
                both.chunk_by(|a, b| a == b).filter(|run| run.len() == 1).map(|run| run[0]),
            )?;
        }
    }
    memory::collect(left.into_iter().filter(|&cell| unpaired[cell]))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The generators of the complex whose cells have these faces.
    fn classes(cells: &[&[u32]]) -> Vec<usize> {
        let mut faces = Lists::with_capacity(0, 0).unwrap();
        cells.iter().for_each(|cell| push_cell(&mut faces, &mut cell.to_vec()).unwrap());
        generators(&faces).unwrap()
    }

    #[test]
    fn a_triangle_has_a_loop_until_it_is_filled() {
        let filled: [&[u32]; 7] = [&[], &[], &[], &[0, 1], &[1, 2], &[2, 0], &[3, 4, 5]];
        assert!(matches!(classes(&filled[..6])[..], [0..3, 3..6]));
        assert!(matches!(classes(&filled)[..], [0..3]));
    }

    #[test]
    fn faces_that_stand_twice_cancel_as_on_a_torus_of_one_square() {
        assert_eq!(classes(&[&[], &[0, 0], &[0, 0], &[1, 2, 1, 2]]), [0, 1, 2, 3]);
    }

    #[test]
    fn a_path_with_one_end_left_out_has_no_homology() {
        assert!(classes(&[&[], &[], &[0], &[0, 1]]).is_empty());
    }
}
