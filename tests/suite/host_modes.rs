//! The Coulomb gauge and eigenpairs of a host's system, against closed forms and dense spectra.

use cotree::ErrorKind;
use cotree::gauge::{ACTIVE, BOUNDARY, Gauge, Order};
use cotree::matrix::{Block, Form, Solver, Sparse, System};
use cotree::reference::{curl_curl, gradient, mass};
use cotree::spline::{Basis, Geometry, Mesh, Space};
use faer::linalg::solvers::{PartialPivLu, Solve};
use faer::{Col, Mat, MatMut, Side};
use num_complex::Complex64;
use std::collections::BTreeMap;
use std::f64::consts::PI;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

const NU: f64 = 1.0 / (4e-7 * PI);
const EPSILON: f64 = 8.854e-12;
/// The side of a cell, in metres.
const SIDE: f64 = 1e-3;

type Cell = [usize; 3];

/// A host with the lowest edge elements on cubes. It counts from 1, numbers and directs its edges at
/// random, and keeps its Dirichlet rows.
struct Host {
    /// Each cell with the dof and the sign of each edge.
    cells: Vec<(Cell, [(usize, f64); 12])>,
    ends: Vec<i64>,
    is_free: Vec<bool>,
}

/// An edge of a cell: its axis, and the corner that it starts from.
fn local_edge(edge: usize) -> (usize, Cell) {
    let axis = edge / 4;
    let mut corner = [0; 3];
    corner[(axis + 1) % 3] = edge % 2;
    corner[(axis + 2) % 3] = edge / 2 % 2;
    (axis, corner)
}

/// An edge's function and its curl at a point of the unit cube.
fn shape(edge: usize, point: [f64; 3]) -> [[f64; 3]; 2] {
    let (a, corner) = local_edge(edge);
    let [b, c] = [(a + 1) % 3, (a + 2) % 3];
    let slope = |axis: usize| 2.0 * corner[axis] as f64 - 1.0;
    let hat = |axis: usize| 0.5 + slope(axis) * (point[axis] - 0.5);
    let [mut value, mut curl] = [[0.0; 3]; 2];
    value[a] = hat(b) * hat(c) / SIDE;
    curl[b] = hat(b) * slope(c) / SIDE / SIDE;
    curl[c] = -slope(b) * hat(c) / SIDE / SIDE;
    [value, curl]
}

impl Host {
    fn new(counts: Cell, is_solid: impl Fn(Cell) -> bool, has_walls: bool) -> Self {
        let [x, y, z] = counts;
        let all = (0..x * y * z).map(|at| [at % x, at / x % y, at / x / y]);
        let solid: Vec<Cell> = all.filter(|&cell| is_solid(cell)).collect();
        let key = |cell: Cell, edge: usize| {
            let (axis, corner) = local_edge(edge);
            (axis, [0, 1, 2].map(|a| cell[a] + corner[a]))
        };
        let mut neighbours = BTreeMap::new();
        for &cell in &solid {
            (0..12).for_each(|edge| *neighbours.entry(key(cell, edge)).or_insert(0) += 1);
        }
        let mut edges: Vec<_> = neighbours.into_iter().collect();
        let mut generator = fastrand::Rng::with_seed(1);
        generator.shuffle(&mut edges);
        let mut dofs = BTreeMap::new();
        let mut ends = Vec::new();
        for (dof, &((axis, [i, j, k]), _)) in edges.iter().enumerate() {
            let strides = [1, x + 1, (x + 1) * (y + 1)];
            let from = 1 + i + j * strides[1] + k * strides[2];
            let [from, to] = [from, from + strides[axis]].map(|node| node as i64);
            let is_forward = generator.bool();
            ends.extend(if is_forward { [from, to] } else { [to, from] });
            dofs.insert((axis, [i, j, k]), (dof, if is_forward { 1.0 } else { -1.0 }));
        }
        let local = |cell: Cell| (cell, std::array::from_fn(|edge| dofs[&key(cell, edge)]));
        let is_free = edges.iter().map(|&(_, cells)| cells == 4 || !has_walls).collect();
        Self { cells: solid.into_iter().map(local).collect(), ends, is_free }
    }

    fn size(&self) -> usize {
        self.is_free.len()
    }

    fn free(&self) -> Vec<usize> {
        (0..self.size()).filter(|&dof| self.is_free[dof]).collect()
    }

    /// The mass matrix for `order` 0, and the curl-curl matrix for 1.
    fn assemble(&self, order: usize, material: impl Fn(Cell) -> f64) -> Mat<f64> {
        let gauss = [0.5 - 12f64.sqrt().recip(), 0.5 + 12f64.sqrt().recip()];
        let local = Mat::from_fn(12, 12, |i, j| {
            let points = (0..8).map(|at: usize| [0, 1, 2].map(|axis| gauss[at >> axis & 1]));
            let product = |point| -> f64 {
                (0..3).map(|a| shape(i, point)[order][a] * shape(j, point)[order][a]).sum()
            };
            points.map(product).sum::<f64>() * SIDE.powi(3) / 8.0
        });
        let mut matrix = Mat::zeros(self.size(), self.size());
        for (cell, edges) in &self.cells {
            for (i, &(row, left)) in edges.iter().enumerate() {
                for (j, &(column, right)) in edges.iter().enumerate() {
                    matrix[(row, column)] += material(*cell) * left * right * local[(i, j)];
                }
            }
        }
        matrix
    }

    /// One of a gradient, and one of a level.
    fn gauges(&self) -> [Gauge; 2] {
        let flag = |&is_free: &bool| if is_free { ACTIVE } else { BOUNDARY };
        let flags: Vec<i8> = self.is_free.iter().map(flag).collect();
        let [mut of_gradient, mut of_level] = [(); 2].map(|()| Gauge::with_index_base(1).unwrap());
        let offsets: Vec<i64> = (0..=self.size() as i64).map(|row| 1 + 2 * row).collect();
        let signs = [-1.0, 1.0].repeat(self.size());
        of_gradient.set_gradient(&offsets, &self.ends, &signs, &flags).unwrap();
        let dofs: Vec<i64> = (1..=self.size() as i64).collect();
        of_level.set_level(1, &self.ends, &flags, Some(&dofs)).unwrap();
        [of_gradient, of_level]
    }

    fn systems(&self, stiffness: &Mat<f64>) -> [System; 2] {
        self.gauges().map(|gauge| {
            let mut system = System::new(gauge);
            system.set_matrix(Triplets::full(stiffness).view()).unwrap();
            system
        })
    }

    fn on_free(&self, matrix: &Mat<f64>) -> Mat<f64> {
        let free = self.free();
        Mat::from_fn(free.len(), free.len(), |i, j| matrix[(free[i], free[j])])
    }

    /// A basis of a semi-definite matrix's kernel, with zeros on the walls.
    fn kernel(&self, matrix: &Mat<f64>) -> Mat<f64> {
        let pairs = self.on_free(matrix).self_adjoint_eigen(Side::Lower).unwrap();
        let values = pairs.S().column_vector();
        let zeros = values.iter().filter(|&&value| value < 1e-10 * matrix.norm_max()).count();
        let mut kernel = Mat::zeros(self.size(), zeros);
        for (i, dof) in self.free().into_iter().enumerate() {
            kernel.row_mut(dof).copy_from(pairs.U().row(i).subcols(0, zeros));
        }
        kernel
    }

    /// The non-zero eigenvalues, ascending.
    fn spectrum(&self, stiffness: &Mat<f64>, mass: &Mat<f64>) -> Vec<f64> {
        let root = self.on_free(mass).llt(Side::Lower).unwrap();
        let mut reduced = self.on_free(stiffness);
        root.L().solve_lower_triangular_in_place(reduced.as_mut());
        root.L().solve_lower_triangular_in_place(reduced.transpose_mut());
        let zeros = self.kernel(&self.assemble(1, |_| 1.0)).ncols();
        reduced.self_adjoint_eigenvalues(Side::Lower).unwrap().split_off(zeros)
    }
}

struct Triplets {
    size: usize,
    rows: Vec<i32>,
    columns: Vec<i32>,
    values: Vec<f64>,
}

impl Triplets {
    fn new(matrix: &Mat<f64>, is_stored: impl Fn(usize, usize) -> bool) -> Self {
        let size = matrix.nrows();
        let places = (0..size).flat_map(|j| (0..size).map(move |i| (i, j)));
        let places: Vec<_> = places.filter(|&(i, j)| is_stored(i, j)).collect();
        Self {
            size,
            rows: places.iter().map(|place| place.0 as i32 + 1).collect(),
            columns: places.iter().map(|place| place.1 as i32 + 1).collect(),
            values: places.iter().map(|&place| matrix[place]).collect(),
        }
    }

    fn full(matrix: &Mat<f64>) -> Self {
        Self::new(matrix, |i, j| matrix[(i, j)] != 0.0)
    }

    fn upper(matrix: &Mat<f64>) -> Self {
        Self::new(matrix, |i, j| matrix[(i, j)] != 0.0 && i <= j)
    }

    fn view(&self) -> Sparse<'_, i32> {
        Sparse::new(Form::Triplets, self.size, &self.rows, &self.columns, &self.values)
    }
}

fn set_complex(system: &mut System, real: &Mat<f64>, imaginary: &Mat<f64>) {
    let is_stored = |i, j| real[(i, j)] != 0.0 || imaginary[(i, j)] != 0.0;
    let [real, imaginary] = [real, imaginary].map(|part| Triplets::new(part, is_stored));
    let pairs = real.values.iter().zip(&imaginary.values);
    let values: Vec<_> = pairs.map(|(&re, &im)| Complex64::new(re, im)).collect();
    let matrix = Sparse::complex(Form::Triplets, real.size, &real.rows, &real.columns, &values);
    system.set_matrix(matrix).unwrap();
}

fn assert_close(ours: &[f64], right: &[f64], tolerance: f64) {
    let close = ours.iter().zip(right).all(|(a, b)| (a / b - 1.0).abs() < tolerance);
    assert!(close && ours.len() == right.len(), "{ours:?} against {right:?}");
}

fn random(size: usize, seed: u64) -> Vec<f64> {
    let mut generator = fastrand::Rng::with_seed(seed);
    (0..size).map(|_| generator.f64() - 0.5).collect()
}

/// A plate with natural walls and two tunnels, and a metal box with a floating piece of metal.
fn holed_hosts() -> [Host; 2] {
    [
        Host::new([7, 4, 2], |[x, y, _]| !(y == 1 && [1, 4].contains(&x)), false),
        Host::new([5, 5, 4], |cell| cell != [2, 2, 1], true),
    ]
}

fn iron([x, y, _]: Cell) -> f64 {
    if x == 3 && y > 0 { NU / 5000.0 } else { NU }
}

fn water([x, _, z]: Cell) -> f64 {
    if x < 3 && z == 1 { 80.0 * EPSILON } else { EPSILON }
}

/// Asserts that `ours` is `given` less its part in the kernel.
fn assert_coulomb(ours: &[f64], given: &[f64], kernel: &Mat<f64>, mass: &Mat<f64>) {
    let [ours, given] = [ours, given].map(|field| Col::from_fn(field.len(), |i| field[i]));
    let gram = (kernel.transpose() * mass * kernel).partial_piv_lu();
    let right = &given - kernel * gram.solve(kernel.transpose() * (mass * &given));
    let error = (ours - &right).norm_max() / right.norm_max();
    assert!(error < 1e-9, "{error:e}");
}

#[test]
fn a_metal_cube_has_the_discrete_closed_form_with_all_multiplicities() {
    const CELLS: usize = 6;
    let host = Host::new([CELLS; 3], |_| true, true);
    let along = |waves: usize| {
        let cosine = (PI * waves as f64 / CELLS as f64).cos();
        6.0 * (1.0 - cosine) / (2.0 + cosine) * NU / EPSILON / SIDE / SIDE
    };
    let mut right = Vec::new();
    for at in 0..CELLS.pow(3) {
        let waves = [at % CELLS, at / CELLS % CELLS, at / CELLS / CELLS];
        let polarisations = waves.iter().filter(|&&count| count > 0).count().saturating_sub(1);
        right.extend(vec![waves.map(along).iter().sum::<f64>(); polarisations]);
    }
    right.sort_by(f64::total_cmp);
    let mass = Triplets::full(&host.assemble(0, |_| EPSILON));
    for mut system in host.systems(&host.assemble(1, |_| NU)) {
        // The first cuts through a triple eigenvalue, and the last is all of them.
        for count in [2, 17, usize::MAX] {
            let values = system.eigen(mass.view(), count).unwrap().values;
            assert_close(&values, &right[..count.min(right.len())], 1e-10);
        }
        assert!(system.eigen(mass.view(), 0).unwrap().values.is_empty());
    }
}

#[test]
fn holes_iron_and_water_give_the_dense_eigenpairs() {
    for host in holed_hosts() {
        let [mass, stiffness] = [host.assemble(0, water), host.assemble(1, iron)];
        let right = host.spectrum(&stiffness, &mass);
        for mut system in host.systems(&stiffness) {
            for count in [6, 70] {
                let pairs = system.eigen(Triplets::upper(&mass).view(), count).unwrap();
                assert_close(&pairs.values, &right[..count], 1e-8);
                let fields = Mat::from_fn(host.size(), count, |i, j| pairs.fields[j][i]);
                let weighted = &mass * &fields;
                let gram = fields.transpose() * &weighted;
                assert!((gram - Mat::<f64>::identity(count, count)).norm_max() < 1e-8);
                let forces = &stiffness * &fields;
                for (dof, j) in (0..host.size()).flat_map(|dof| (0..count).map(move |j| (dof, j))) {
                    let residual = forces[(dof, j)] / pairs.values[j] - weighted[(dof, j)];
                    match host.is_free[dof] {
                        true => assert!(residual.abs() < 1e-5 * weighted.col(j).norm_max()),
                        false => assert_eq!(fields[(dof, j)], 0.0),
                    }
                }
            }
        }
    }
}

#[test]
fn the_coulomb_gauge_is_the_dense_projection_with_holes_and_dirichlet_data() {
    for host in holed_hosts() {
        let size = host.size();
        let mass = host.assemble(0, water);
        let kernel = host.kernel(&host.assemble(1, |_| 1.0));
        let mut given = random(4 * size, 2);
        given[size..2 * size].iter_mut().for_each(|entry| *entry *= 1e-200);
        given[2 * size..3 * size].fill(0.0);
        given[3 * size..].copy_from_slice(kernel.col_as_slice(0));
        for mut system in host.systems(&host.assemble(1, iron)) {
            for stored in [Triplets::full(&mass), Triplets::upper(&mass)] {
                let ours = system.coulomb(stored.view(), &given).unwrap();
                for vector in [0..size, size..2 * size] {
                    assert_coulomb(&ours[vector.clone()], &given[vector], &kernel, &mass);
                }
                assert!(ours[2 * size..].iter().all(|entry| entry.abs() < 1e-10));
                assert!((0..size).all(|dof| host.is_free[dof] || ours[dof] == given[dof]));
            }
        }
    }
}

#[test]
fn a_floating_conductor_keeps_its_field_in_the_coulomb_gauge() {
    let host = Host::new([5, 4, 4], |_| true, true);
    let inside = |[x, y, z]: Cell| f64::from((1..3).contains(&x) && y == 1 && z == 2);
    let unit = host.assemble(1, |_| 1.0) + host.assemble(0, |cell| inside(cell) / SIDE / SIDE);
    let kernel = host.kernel(&unit);
    let mass = host.assemble(0, water);
    let eddy = host.assemble(0, |cell| inside(cell) * 5.8e7 * 100.0 * PI);
    let parts = [3, 4].map(|seed| random(host.size(), seed));
    let given: Vec<_> =
        (0..host.size()).map(|i| Complex64::new(parts[0][i], parts[1][i])).collect();
    // A level shows no conductors by itself, so it gets their flags.
    let flag = |dof: usize| match host.is_free[dof] {
        true if eddy[(dof, dof)] > 0.0 => ACTIVE | cotree::gauge::CONDUCTING,
        true => ACTIVE,
        false => BOUNDARY,
    };
    let flags: Vec<i8> = (0..host.size()).map(flag).collect();
    let dofs: Vec<i64> = (1..=host.size() as i64).collect();
    let mut gauges = host.gauges();
    gauges[1].set_level(1, &host.ends, &flags, Some(&dofs)).unwrap();
    for mut system in gauges.map(System::new) {
        set_complex(&mut system, &host.assemble(1, iron), &eddy);
        let stored = Triplets::full(&mass);
        let ours = system.coulomb_complex(stored.view(), &given).unwrap();
        let (real, imaginary): (Vec<_>, Vec<_>) = ours.iter().map(|z| (z.re, z.im)).unzip();
        assert_coulomb(&real, &parts[0], &kernel, &mass);
        assert_coulomb(&imaginary, &parts[1], &kernel, &mass);
        let refusal = system.eigen(stored.view(), 1).unwrap_err();
        assert!(refusal.kind() == ErrorKind::Unsupported && refusal.message().contains("complex"));
    }
}

#[test]
fn no_coulomb_gauge_is_given_where_rounding_hides_the_kernel() {
    let host = Host::new([4; 3], |_| true, true);
    let inside = |cell: Cell| f64::from(cell == [1, 1, 1]);
    let eddy = host.assemble(0, |cell| inside(cell) * 1e-15 * NU / SIDE / SIDE);
    let flag = |dof: usize| match host.is_free[dof] {
        true if eddy[(dof, dof)] > 0.0 => ACTIVE | cotree::gauge::CONDUCTING,
        true => ACTIVE,
        false => BOUNDARY,
    };
    let flags: Vec<i8> = (0..host.size()).map(flag).collect();
    let dofs: Vec<i64> = (1..=host.size() as i64).collect();
    let [_, mut gauge] = host.gauges();
    gauge.set_level(1, &host.ends, &flags, Some(&dofs)).unwrap();
    let mut system = System::new(gauge);
    set_complex(&mut system, &host.assemble(1, |_| NU), &eddy);
    let mass = Triplets::full(&host.assemble(0, water));
    let refusal = system.coulomb(mass.view(), &random(host.size(), 5)).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Inconclusive, "{refusal}");
    assert!(refusal.message().contains("needs the matrix's kernel"), "{refusal}");
}

/// A dense factorisation of triplets, which counts its calls and fails once `left` is used up.
struct Dense {
    factor: Option<PartialPivLu<f64>>,
    size: usize,
    left: Arc<AtomicUsize>,
}

impl Solver for Dense {
    fn factorise(&mut self, block: &Block) -> cotree::Result<()> {
        let [rows, columns] = block.indices::<usize>()?;
        self.size = block.size();
        let mut matrix = Mat::zeros(self.size, self.size);
        for (at, &value) in block.values().iter().enumerate() {
            matrix[(rows[at] - 1, columns[at] - 1)] = value;
        }
        self.factor = Some(matrix.partial_piv_lu());
        Ok(())
    }

    fn solve(&mut self, vectors: &mut [f64]) -> cotree::Result<()> {
        let count = vectors.len() / self.size;
        if self.left.fetch_sub(1, Ordering::Relaxed) == 0 {
            vectors.fill(f64::NAN);
        }
        let columns = MatMut::from_column_major_slice_mut(vectors, self.size, count);
        self.factor.as_ref().unwrap().solve_in_place(columns);
        Ok(())
    }
}

#[test]
fn the_hosts_own_factor_serves_and_its_failure_loses_nothing() {
    let [host, _] = holed_hosts();
    let [mass, stiffness] = [host.assemble(0, water), host.assemble(1, iron)];
    let right = host.spectrum(&stiffness, &mass);
    let mass = Triplets::full(&mass);
    for gauge in host.gauges() {
        let left = Arc::new(AtomicUsize::new(usize::MAX));
        let solver = Dense { factor: None, size: 0, left: left.clone() };
        let mut system = System::with_solver(gauge, solver);
        system.set_matrix(Triplets::full(&stiffness).view()).unwrap();
        for calls in [0, 15] {
            left.store(calls, Ordering::Relaxed);
            assert_eq!(system.eigen(mass.view(), 3).unwrap_err().kind(), ErrorKind::SolverFailed);
        }
        assert_close(&system.eigen(mass.view(), 3).unwrap().values, &right[..3], 1e-8);
    }
}

#[test]
fn what_makes_no_sense_is_refused_with_its_cause() {
    use ErrorKind::{InvalidArgument, InvalidCount, InvalidMatrix, Unsupported};
    let host = Host::new([5; 3], |_| true, true);
    let [mass, stiffness] = [host.assemble(0, |_| EPSILON), host.assemble(1, |_| NU)];
    let free = host.free();
    let (row, column) = (free[0], free[1]);
    let changed = |matrix: &Mat<f64>, places: &[(usize, usize)], factor: f64| {
        let mut changed = matrix.clone();
        places.iter().for_each(|&place| changed[place] = factor * matrix[(row, row)]);
        changed
    };
    let bad_masses = [
        (host.on_free(&mass), InvalidCount, "rows"),
        (host.assemble(0, |[x, ..]| f64::from(x < 2)), InvalidMatrix, "not positive definite"),
        (-&mass, InvalidMatrix, "not positive definite"),
        (changed(&mass, &[(row, column), (column, row)], 1.2), InvalidMatrix, "not positive"),
        (stiffness.clone(), InvalidMatrix, "not positive definite"),
        (changed(&mass, &[(row, column)], 0.1), InvalidMatrix, "symmetric"),
        (changed(&mass, &[(row, row)], f64::NAN), InvalidMatrix, "NaN"),
    ];
    let refused = |error: cotree::Error, kind: ErrorKind, cause: &str| {
        assert!(error.kind() == kind && error.message().contains(cause), "{cause}: {error}");
    };
    let good = Triplets::full(&mass);
    let mut field = random(host.size(), 5);
    for mut system in host.systems(&stiffness) {
        for (matrix, kind, cause) in &bad_masses {
            let matrix = Triplets::full(matrix);
            refused(system.eigen(matrix.view(), 2).unwrap_err(), *kind, cause);
            refused(system.coulomb(matrix.view(), &field).unwrap_err(), *kind, cause);
        }
        refused(system.coulomb(good.view(), &field[1..]).unwrap_err(), InvalidCount, "field");
        let entry = std::mem::replace(&mut field[row], f64::INFINITY);
        refused(system.coulomb(good.view(), &field).unwrap_err(), InvalidArgument, "inf");
        field[row] = entry;
    }

    let [gauge, _] = host.gauges();
    let mut system = System::new(gauge);
    assert!(system.eigen(good.view(), 1).unwrap_err().message().contains("matrix"));
    let lowest = host.spectrum(&stiffness, &mass)[0];
    for share in [1e-3, 0.999, 1.2, 1e3] {
        system.set_matrix(Triplets::full(&(&stiffness - &mass * share * lowest)).view()).unwrap();
        refused(system.eigen(good.view(), 2).unwrap_err(), InvalidMatrix, "semi-definite");
        // It has no kernel, so there is nothing to remove.
        assert_eq!(system.coulomb(good.view(), &field).unwrap(), field);
    }
    let definite = &stiffness + &mass * lowest;
    system.set_matrix(Triplets::full(&definite).view()).unwrap();
    assert_close(&system.eigen(good.view(), 2).unwrap().values, &[lowest; 2], 1e-10);
    system.set_matrix(Triplets::full(&changed(&definite, &[(row, column)], 0.1)).view()).unwrap();
    refused(system.eigen(good.view(), 2).unwrap_err(), Unsupported, "symmetric");
}

#[test]
fn levels_alone_give_the_modes_and_the_coulomb_gauge_on_32_of_them() {
    let mut mesh = Mesh::new(&Geometry::builtin("lshape").unwrap(), &[2], &[4]).unwrap();
    for level in 0..31 {
        mesh.refine_ball(level, &[0.0, 0.0], 0.8 / 2f64.powi(level as i32)).unwrap();
    }
    mesh.stabilise().unwrap();
    mesh.set_basis(Basis::Thb);
    let space = Space::new(&mesh).unwrap();
    let stiffness = curl_curl(&space, &[]).unwrap();
    let mass = mass(&space, &[]).unwrap();
    let mut system = System::new(space.unchecked_gauge(Order::default()).unwrap());
    system.set_matrix(stiffness.as_csr()).unwrap();
    let pairs = system.eigen(mass.as_csr(), 1).unwrap();
    assert_close(&pairs.values, &[1.47562182408], 1e-4);

    // A gradient with as much of its norm on the finest level as on the coarsest is removed.
    let mode = &pairs.fields[0];
    let added = gradient(&space).unwrap().multiply(&random(space.node_count(), 6)).unwrap();
    let given: Vec<f64> = mode.iter().zip(added).map(|(a, b)| a + b).collect();
    let ours = system.coulomb(mass.as_csr(), &given).unwrap();
    let error = |dof: usize| (ours[dof] - mode[dof]).abs() * mass.get(dof, dof).sqrt();
    let largest = (0..mode.len()).map(error).fold(0.0, f64::max);
    assert!(largest < 1e-9, "{largest:e}");
}
