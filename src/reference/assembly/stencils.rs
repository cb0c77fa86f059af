//! The mass matrix of the carriers, by sum factorisation, with each row stored as a stencil.

use super::carriers::{ABSENT, Carriers, Tile, Tiling};
use super::congruence::Symmetric;
use crate::memory::{self, TryPush};
use crate::reference::problem::Coefficient;
use crate::reference::quadrature::Rules;
use crate::spline::vector::dot;
use crate::spline::{Cell, Mesh, boxed};
use crate::{Result, parallel};

/// Elements are integrated this many at a time, one in each lane of the vector instructions.
const LANES: usize = 4;
type Lanes = [f64; LANES];

/// How one component meets another on the elements of a tile.
struct Coupling {
    /// The two components.
    pair: [usize; 2],
    /// For each direction and each element along it: by point and by pair of functions, the
    /// product of their values.
    products: [Vec<f64>; 3],
    /// The pairs of functions in each direction.
    sizes: [usize; 3],
    /// For each entry of an element matrix, first direction fastest, and for its mirror image:
    /// its row's place in the table from the element's corner, and its place in that stencil.
    targets: Vec<[(u32, u32); 2]>,
}

/// The rows of one tile's carriers.
struct Block {
    /// For each component, the distances in the table that its stencil stands for.
    shapes: Vec<Vec<isize>>,
    /// Where the stencil of each place in the table starts in `values`.
    starts: Vec<usize>,
    values: Vec<f64>,
}

pub(super) struct Stencils<'a> {
    carriers: &'a Carriers,
    blocks: Vec<Block>,
    /// For each carrier: its tile, its place in the table and its component.
    places: Vec<[u32; 3]>,
}

impl<'a> Stencils<'a> {
    pub fn new(
        mesh: &Mesh,
        tiling: &Tiling,
        carriers: &'a Carriers,
        coefficient: Coefficient<'_>,
    ) -> Result<Self> {
        let tiles = memory::collect(tiling.tiles.iter().zip(&carriers.tables))?;
        let blocks = parallel::map(mesh.threads, tiles, |(tile, table)| {
            let mut block = Block::new(mesh, tile, carriers, table)?;
            let (elements, coefficient) =
                (&tiling.elements[tile.elements.clone()], coefficient.on(mesh, tile.patch));
            if coefficient != 0.0 {
                block.integrate(mesh, tile, carriers, elements, coefficient)?;
            }
            Ok(block)
        })?;
        let mut places = memory::with_capacity(carriers.expansion.row_count())?;
        for (number, (tile, table)) in tiling.tiles.iter().zip(&carriers.tables).enumerate() {
            let present = (0..table.len()).filter(|&place| table[place] != ABSENT);
            places.extend(
                present.map(|place| [number, place, place / tile.strides()[3]].map(|i| i as u32)),
            );
        }
        Ok(Self { carriers, blocks, places })
    }
}

impl Symmetric for Stencils<'_> {
    #[inline]
    fn visit_row(&self, row: usize, mut visit: impl FnMut(usize, f64)) {
        let [tile, place, component] = self.places[row].map(|i| i as usize);
        let (block, table) = (&self.blocks[tile], &self.carriers.tables[tile]);
        for (&distance, &value) in
            block.shapes[component].iter().zip(&block.values[block.starts[place]..])
        {
            if value != 0.0 {
                visit(table[place.wrapping_add_signed(distance)], value);
            }
        }
    }
}

/// For each direction, the range of differences of index between a row and a column.
fn reach(rows: [usize; 3], columns: [usize; 3]) -> [std::ops::Range<i64>; 3] {
    std::array::from_fn(|a| 1 - rows[a] as i64..columns[a] as i64)
}

impl Block {
    fn new(mesh: &Mesh, tile: &Tile, carriers: &Carriers, table: &[usize]) -> Result<Self> {
        let counts: Vec<_> =
            carriers.components.iter().map(|&(span, _)| tile.counts(mesh, span)).collect();
        let strides = tile.strides().map(|stride| stride as isize);
        let shape = |row: usize| {
            let steps = (0..counts.len())
                .flat_map(|column| boxed(column, reach(counts[row], counts[column])));
            let distance = |step: Cell| {
                (0..3).map(|a| strides[a] * step.at[a] as isize).sum::<isize>()
                    + strides[3] * (step.patch as isize - row as isize)
            };
            memory::collect(steps.map(distance))
        };
        let shapes = (0..counts.len()).map(shape).collect::<Result<Vec<_>>>()?;
        let (mut starts, mut len) = (memory::with_capacity(table.len())?, 0);
        for (component, shape) in table.chunks(strides[3] as usize).zip(&shapes) {
            for &carrier in component {
                starts.push(len);
                len += if carrier == ABSENT { 0 } else { shape.len() };
            }
        }
        Ok(Self { shapes, starts, values: memory::filled(len, 0.0)? })
    }

    fn integrate(
        &mut self,
        mesh: &Mesh,
        tile: &Tile,
        carriers: &Carriers,
        elements: &[(usize, Cell)],
        coefficient: f64,
    ) -> Result<()> {
        let rules = Rules::gauss(mesh, tile.patch, |degree| degree + 1);
        let (points, count) = (rules.counts(), carriers.components.len());
        let pairs = (0..count).flat_map(|row| (row..count).map(move |column| [row, column]));
        let couplings = pairs
            .map(|pair| Coupling::new(mesh, tile, carriers, &rules, pair))
            .collect::<Result<Vec<_>>>()?;
        let mut metrics = vec![vec![[0.0; LANES]; points.iter().product()]; couplings.len()];
        let (mut frames, mut table, mut from, mut to) =
            (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        let arch = pulp::Arch::new();
        for batch in elements.chunks(LANES) {
            let mut corners = [0; LANES];
            for (lane, &(level, element)) in batch.iter().enumerate() {
                corners[lane] = tile.corner(mesh, element);
                mesh.frames(level, element, rules.fractions(), &mut frames);
                for (point, (frame, weight)) in
                    frames.iter().zip(rules.weights(mesh, level, element)).enumerate()
                {
                    let (units, weight) = (
                        frame.push_forward(carriers.form),
                        coefficient * weight * frame.determinant().abs(),
                    );
                    for (metric, coupling) in metrics.iter_mut().zip(&couplings) {
                        let [a, b] =
                            coupling.pair.map(|component| units[carriers.components[component].1]);
                        // Right angles stay right, so that their entries are neither computed nor stored.
                        let is_right = dot(a, b).powi(2) < 1e-30 * dot(a, a) * dot(b, b);
                        metric[point][lane] = if is_right { 0.0 } else { weight * dot(a, b) };
                    }
                }
            }
            for (metric, coupling) in metrics.iter().zip(&couplings) {
                if metric.as_flattened().iter().all(|&entry| entry == 0.0) {
                    continue;
                }
                from.clone_from(metric);
                for a in (0..mesh.dimension()).rev() {
                    let len = coupling.sizes[a] * points[a];
                    table.resize(len, [0.0; LANES]);
                    for (lane, (_, element)) in batch.iter().enumerate() {
                        let products = &coupling.products[a]
                            [(element.at[a] - tile.bounds[a].start) as usize * len..];
                        table
                            .iter_mut()
                            .zip(products)
                            .for_each(|(entry, &product)| entry[lane] = product);
                    }
                    let len = from.len() / points[a] * coupling.sizes[a];
                    let additional = len.saturating_sub(to.len());
                    memory::reserve(&mut to, additional)?;
                    to.resize(len, [0.0; LANES]);
                    arch.dispatch(Contraction {
                        table: &table,
                        points: points[a],
                        from: &from,
                        to: &mut to,
                    });
                    std::mem::swap(&mut from, &mut to);
                }
                let images = if coupling.pair[0] == coupling.pair[1] { 1 } else { 2 };
                for (lane, &corner) in corners[..batch.len()].iter().enumerate() {
                    for (targets, entry) in coupling.targets.iter().zip(&from) {
                        for &(row, place) in &targets[..images] {
                            self.values[self.starts[corner + row as usize] + place as usize] +=
                                entry[lane];
                        }
                    }
                }
            }
        }
        ensure!(
            self.values.iter().all(|value| value.is_finite()),
            InvalidGeometry,
            "the integrals on patch {} overflow: its size, its Jacobian or its material is out of range",
            tile.patch + mesh.base
        );
        Ok(())
    }
}

/// Sums over the slowest index of `from`, a direction's points, and makes that direction's pairs
/// of functions the fastest index of `to`.
struct Contraction<'a> {
    table: &'a [Lanes],
    points: usize,
    from: &'a [Lanes],
    to: &'a mut [Lanes],
}

impl pulp::WithSimd for Contraction<'_> {
    type Output = ();

    // Inlined, this is compiled once for each instruction set, and pulp picks one at run time.
    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, _: S) {
        let (rest, pairs) = (self.from.len() / self.points, self.table.len() / self.points);
        for (i, sums) in self.to.chunks_exact_mut(pairs).enumerate() {
            sums.fill([0.0; LANES]);
            for (point, products) in self.table.chunks_exact(pairs).enumerate() {
                let factor = self.from[point * rest + i];
                for (sum, product) in sums.iter_mut().zip(products) {
                    *sum = std::array::from_fn(|lane| sum[lane] + factor[lane] * product[lane]);
                }
            }
        }
    }
}

impl Coupling {
    fn new(
        mesh: &Mesh,
        tile: &Tile,
        carriers: &Carriers,
        rules: &Rules,
        pair: [usize; 2],
    ) -> Result<Self> {
        let counts_of = |component: usize| tile.counts(mesh, carriers.components[component].0);
        let [rows, columns] = pair.map(counts_of);
        let sizes: [usize; 3] = std::array::from_fn(|a| rows[a] * columns[a]);
        let mut products: [Vec<f64>; 3] = Default::default();
        for (a, axis) in mesh.blocks[tile.patch].axes.iter().enumerate() {
            let [row, column] = pair.map(|component| carriers.components[component].0 >> a & 1);
            for element in tile.bounds[a].clone() {
                for values in axis.values(tile.level, element, rules.fractions()[a]) {
                    (0..sizes[a]).try_for_each(|n| {
                        products[a]
                            .try_push(values[row][n / columns[a]] * values[column][n % columns[a]])
                    })?;
                }
            }
        }
        let strides = tile.strides();
        let target = |[row, column]: [usize; 2]| {
            let size = |column| {
                reach(counts_of(row), counts_of(column))
                    .map(|range| (range.end - range.start) as usize)
            };
            let first: usize =
                (0..column).map(|earlier| size(earlier).iter().product::<usize>()).sum();
            let ([u, v, _], counts) = (size(column), counts_of(row));
            move |i: [usize; 3], j: [usize; 3]| {
                let step = |a: usize| j[a] + counts[a] - 1 - i[a];
                let place = (0..3).map(|a| strides[a] * i[a]).sum::<usize>() + strides[3] * row;
                (place as u32, (first + step(0) + u * (step(1) + v * step(2))) as u32)
            }
        };
        let (direct, mirror) = (target(pair), target([pair[1], pair[0]]));
        let targets = memory::collect(boxed(0, sizes.map(|size| 0..size as i64)).map(|entry| {
            let i = std::array::from_fn(|a| entry.at[a] as usize / columns[a]);
            let j = std::array::from_fn(|a| entry.at[a] as usize % columns[a]);
            [direct(i, j), mirror(j, i)]
        }))?;
        Ok(Self { pair, products, sizes, targets })
    }
}
