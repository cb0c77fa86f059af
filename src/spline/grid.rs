//! Sparse arrays over the tensor grids of one level.

use crate::Result;
use crate::memory::{self, TryPush};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// A place in a patch's tensor grid: an element, or a cell of the Greville grid. The odd
/// coordinates of a Greville cell are the directions that it spans. In 2D the third one is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cell {
    pub patch: usize,
    pub at: [i64; 3],
}

impl Cell {
    /// The directions that a Greville cell spans, one bit each.
    pub fn span(self) -> usize {
        (0..3).map(|a| ((self.at[a] & 1) as usize) << a).sum()
    }

    pub fn moved(mut self, axis: usize, steps: i64) -> Self {
        self.at[axis] += steps;
        self
    }

    /// The element `levels` coarser that holds this one.
    pub fn ancestor(self, levels: usize) -> Self {
        Self { at: self.at.map(|i| i >> levels), ..self }
    }

    /// The edges round a Greville face with their signs, anticlockwise about its normal.
    pub fn rim(self) -> [(Self, i8); 4] {
        let normal = (!self.span()).trailing_zeros() as usize;
        let (u, v) = ((normal + 1) % 3, (normal + 2) % 3);
        [
            (self.moved(v, -1), 1),
            (self.moved(u, 1), 1),
            (self.moved(v, 1), -1),
            (self.moved(u, -1), -1),
        ]
    }
}

/// The cells of a box in a patch, first direction fastest.
#[inline]
pub(crate) fn boxed(
    patch: usize,
    [x, y, z]: [Range<i64>; 3],
) -> impl Iterator<Item = Cell> + Clone {
    let mut next = [x.start, y.start, if x.is_empty() || y.is_empty() { z.end } else { z.start }];
    std::iter::from_fn(move || {
        let at = next;
        next[0] += 1;
        if next[0] >= x.end {
            next = match at[1] + 1 < y.end {
                true => [x.start, at[1] + 1, at[2]],
                false => [x.start, y.start, at[2] + 1],
            };
        }
        (at[2] < z.end).then_some(Cell { patch, at })
    })
}

const TILE_BITS: usize = 3;
const TILE: i64 = 1 << TILE_BITS;

/// A value for every cell, stored in dense tiles where it is not the default. Memory follows the
/// cells in use, and neighbours share cache lines as they would in a full array.
#[derive(Debug)]
pub(crate) struct Grid<T> {
    tile_len: usize,
    tiles: FxHashMap<Cell, usize>,
    values: Vec<T>,
    /// The tile last written to, which the next write mostly hits again.
    recent: Option<(Cell, usize)>,
}

impl<T: Copy + Default> Grid<T> {
    pub fn new(dimension: usize) -> Self {
        let tile_len = 1 << (TILE_BITS * dimension);
        Self { tile_len, tiles: FxHashMap::default(), values: Vec::new(), recent: None }
    }

    pub fn try_clone(&self) -> Result<Self> {
        let mut tiles = FxHashMap::default();
        tiles.try_reserve(self.tiles.len())?;
        tiles.extend(&self.tiles);
        Ok(Self { tiles, values: memory::collect(self.values.iter().copied())?, ..*self })
    }

    #[inline]
    fn locate(cell: Cell) -> (Cell, usize) {
        let [x, y, z] = cell.at.map(|i| i & (TILE - 1));
        (cell.ancestor(TILE_BITS), (x + TILE * (y + TILE * z)) as usize)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> T {
        let (tile, offset) = Self::locate(cell);
        self.tiles.get(&tile).map_or_else(T::default, |start| self.values[start + offset])
    }

    #[inline]
    pub fn entry(&mut self, cell: Cell) -> Result<&mut T> {
        let (tile, offset) = Self::locate(cell);
        let start = match self.recent {
            Some((recent, start)) if recent == tile => start,
            _ => self.open(tile)?,
        };
        Ok(&mut self.values[start + offset])
    }

    fn open(&mut self, tile: Cell) -> Result<usize> {
        let start = match self.tiles.get(&tile) {
            Some(&start) => start,
            None => {
                let start = self.values.len();
                self.values.try_reserve(self.tile_len)?;
                self.tiles.try_reserve(1)?;
                self.values.resize(start + self.tile_len, T::default());
                self.tiles.insert(tile, start);
                start
            }
        };
        self.recent = Some((tile, start));
        Ok(start)
    }

    /// The stored cells whose value passes `keep`, by patch and then first direction fastest.
    /// With a `span`, only the Greville cells that span exactly those directions.
    pub fn select(&self, span: Option<usize>, keep: impl Fn(T) -> bool) -> Result<Vec<Cell>> {
        let mut tiles = memory::collect(self.tiles.iter().map(|(&tile, &start)| (tile, start)))?;
        tiles.sort_unstable_by_key(|(tile, _)| (tile.patch, tile.at[2], tile.at[1], tile.at[0]));
        let depth = self.tile_len as i64 / (TILE * TILE);
        let steps = |axis: usize, end: i64| match span {
            Some(span) => ((span >> axis & 1) as i64..end).step_by(2),
            None => (0..end).step_by(1),
        };
        let mut cells = Vec::new();
        for slab in tiles.chunk_by(|(a, _), (b, _)| (a.patch, a.at[2]) == (b.patch, b.at[2])) {
            for z in steps(2, depth) {
                for row in slab.chunk_by(|(a, _), (b, _)| a.at[1] == b.at[1]) {
                    for y in steps(1, TILE) {
                        for &(tile, start) in row {
                            let line = &self.values[start + (TILE * (y + TILE * z)) as usize..];
                            for x in steps(0, TILE).filter(|&x| keep(line[x as usize])) {
                                let at = std::array::from_fn(|a| tile.at[a] * TILE + [x, y, z][a]);
                                cells.try_push(Cell { at, ..tile })?;
                            }
                        }
                    }
                }
            }
        }
        Ok(cells)
    }
}
