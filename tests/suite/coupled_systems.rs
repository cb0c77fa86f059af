//! Random machines in SI units, judged by dense ranks: multipliers, circuits, conductors in A-V form and
//! moving ones, with the unknowns in any order and any unit.

use crate::hosts::{AIR, Entry, Stored, Tetrahedra, computed, is_core};
use crate::support::{rounds, rows};
use cotree::gauge::{ACTIVE, BOUNDARY, Gauge};
use cotree::{Error, ErrorKind};
use faer::{Mat, c64};
use fastrand::Rng;
use std::collections::BTreeMap;

/// A system on the edges of a mesh and on further unknowns, in units that make each row about 1.
struct Coupled {
    mesh: Tetrahedra,
    entries: Vec<Entry>,
    size: usize,
}

impl Coupled {
    fn random(rng: &mut Rng) -> Self {
        let mesh = Tetrahedra::new(rng.usize(3..=4), rng);
        let iron = [1.0, 1e-3][rng.usize(..2)];
        let entries = mesh
            .matrix(|place| 0.01 * if place[0] > 0.3 { iron } else { 1.0 }, |_| c64::ZERO)
            .entries;
        let mut system = Self { size: mesh.edges.len(), mesh, entries };
        let phase = [c64::ONE, c64::I][rng.usize(..2)];
        for _ in 0..rng.usize(..4) {
            // A prescribed flux, a coil without resistance, and one with it.
            let [back, resistance] =
                [[c64::ONE, c64::ZERO], [-phase, c64::ZERO], [-phase, c64::ONE]][rng.usize(..3)];
            let winding = system.closed_winding(rng);
            system.add_unknown(&winding, back, resistance);
        }
        if rng.bool() {
            let is_moving = rng.bool();
            system.add_conductor(rng, phase, is_moving);
        }
        // A constraint that the gradients feel, as a mortar's does, takes one of them out of the kernel.
        if rng.u8(..4) == 0 {
            let row: Vec<_> =
                (0..system.mesh.edges.len()).map(|edge| (edge, rng.f64() - 0.5)).collect();
            system.add_unknown(&row, c64::ONE, c64::ZERO);
        }
        if rng.u8(..4) == 0 {
            let turns: Vec<_> = (0..system.size)
                .map(|row| c64::cis(rng.f64() * f64::from(row >= system.mesh.edges.len())))
                .collect();
            system
                .entries
                .iter_mut()
                .for_each(|(i, j, value)| *value *= turns[*i].conj() * turns[*j]);
        }
        system
    }

    /// A source without divergence.
    fn closed_winding(&self, rng: &mut Rng) -> Vec<(usize, f64)> {
        let potential: Vec<_> = self.mesh.edges.iter().map(|_| (rng.f64() - 0.5).into()).collect();
        let currents = self.mesh.matrix(|_| 0.002, |_| c64::ZERO).times(&potential);
        currents.into_iter().map(|current| current.re).enumerate().collect()
    }

    fn add_unknown(&mut self, column: &[(usize, f64)], back: c64, diagonal: c64) {
        for &(edge, value) in column {
            self.entries.extend([(edge, self.size, value.into()), (self.size, edge, back * value)]);
        }
        self.entries.push((self.size, self.size, diagonal));
        self.size += 1;
    }

    /// The core conducts, in A-V form, and may move.
    fn add_conductor(&mut self, rng: &mut Rng, phase: c64, is_moving: bool) {
        let mass = self.mesh.matrix(|_| 0.0, |place| (100.0 * f64::from(is_core(place))).into());
        let mass: Vec<_> = mass.entries.into_iter().filter(|entry| entry.2 != c64::ZERO).collect();
        let grounded = self.mesh.edges[mass[0].0][0];
        let mut numbers = BTreeMap::new();
        let mut field_of = |edge: usize| {
            let ends =
                self.mesh.edges[edge].into_iter().zip([-1.0, 1.0]).filter(|end| end.0 != grounded);
            let potentials = ends.map(|(node, sign)| {
                let next = self.size + numbers.len();
                (*numbers.entry(node).or_insert(next), sign)
            });
            potentials.chain([(edge, 1.0)]).collect::<Vec<_>>()
        };
        for &(i, j, value) in &mass {
            let columns = field_of(j);
            for (row, left) in field_of(i) {
                self.entries.extend(
                    columns
                        .iter()
                        .map(|&(column, right)| (row, column, phase * value * left * right)),
                );
            }
        }
        // The term of v × B tests with the electric field, and acts on a curl.
        let curls = self.mesh.matrix(|place| 0.003 * f64::from(is_core(place)), |_| c64::ZERO);
        let speeds: Vec<_> = (0..curls.size()).map(|_| rng.f64() - 0.5).collect();
        for &(i, j, value) in curls.entries.iter().filter(|entry| is_moving && entry.2 != c64::ZERO)
        {
            self.entries.extend(
                field_of(i).into_iter().map(|(row, sign)| (row, j, value * sign * speeds[i])),
            );
        }
        self.size += numbers.len();
    }

    /// A gauge in which each unknown has the given number. The `lost` node is taken for one on the wall.
    fn gauge(&self, numbers: &[usize], lost: Option<usize>) -> Gauge {
        let rows = numbers[..self.mesh.edges.len()].iter().max().unwrap() + 1;
        let mut flags = vec![ACTIVE; rows];
        let mut is_free = vec![true; self.size];
        let mut entries = Vec::new();
        for ((ends, &on_wall), &row) in self.mesh.edges.iter().zip(&self.mesh.on_wall).zip(numbers)
        {
            flags[row] = if on_wall { BOUNDARY } else { ACTIVE };
            is_free[row] = !on_wall;
            let nodes = ends.map(|node| if Some(node) == lost { 0 } else { node });
            entries.extend(
                nodes.into_iter().zip([-1.0, 1.0]).map(|(node, sign)| (row, node, sign.into())),
            );
        }
        let gradient = Stored::new(rows, entries);
        let mut gauge = Gauge::new();
        gauge.set_gradient(&gradient.offsets, &gradient.columns, &gradient.values, &flags).unwrap();
        gauge.set_free_dofs(&is_free).unwrap();
        computed(gauge)
    }
}

fn rank(matrix: &Mat<c64>) -> usize {
    let values = matrix.singular_values().unwrap();
    assert!(values.iter().all(|&value| !(1e-12..1e-10).contains(&value)), "no gap in the spectrum");
    values.iter().filter(|&&value| value > 1e-11).count()
}

/// Missing and excess.
fn truth(matrix: &Stored, gauge: &Gauge) -> (usize, usize) {
    let cotree = rows(&gauge.cotree_dofs().unwrap(), 0);
    let mut all = [cotree.clone(), rows(&gauge.tree_dofs().unwrap(), 0)].concat();
    all.sort_unstable();
    let of_block = rank(&matrix.dense(&cotree));
    (cotree.len() - of_block, rank(&matrix.dense(&all)) - of_block)
}

#[test]
fn no_verdict_is_false_either_way() {
    let mut counts = BTreeMap::new();
    for seed in 0..rounds("COTREE_COUPLED", 80) {
        let rng = &mut Rng::with_seed(seed);
        let system = Coupled::random(rng);
        let mut numbers: Vec<_> = (0..system.size).collect();
        match rng.u8(..3) {
            0 => {}
            1 => numbers.rotate_left(system.size - system.mesh.edges.len()),
            _ => rng.shuffle(&mut numbers),
        }
        let plain = Stored::new(
            system.size,
            system.entries.iter().map(|&(i, j, value)| (numbers[i], numbers[j], value)),
        );
        // The further equations and the further unknowns each have a unit of their own.
        let mut unit = || 10f64.powf(12.0 * rng.f64() - 6.0);
        let [of_rows, of_columns] = if seed % 2 == 0 { [unit(); 2] } else { [unit(), unit()] };
        let scale = |at: usize, further: f64| {
            if at < system.mesh.edges.len() { (100.0 * AIR).sqrt() } else { further }
        };
        let scaled = |&(i, j, value): &Entry| {
            (numbers[i], numbers[j], value * scale(i, of_rows) * scale(j, of_columns))
        };
        let matrix = Stored::new(system.size, system.entries.iter().map(scaled));

        let on_wall = |node: &usize| {
            system
                .mesh
                .edges
                .iter()
                .zip(&system.mesh.on_wall)
                .any(|(ends, &wall)| wall && ends.contains(node))
        };
        let inner = system.mesh.edges.iter().map(|ends| ends[1]).find(|node| !on_wall(node));
        let mut gauge = system.gauge(&numbers, inner.filter(|_| seed % 3 == 0));
        let (missing, excess) = truth(&plain, &gauge);
        // An excess that shows in K G is an error, which names it better than a count does.
        let is_misfit = |error: &Error| error.kind() == ErrorKind::Excess && excess > 0;
        match matrix.solver_verdict(&gauge) {
            Ok(verdict) => assert_eq!(verdict, (missing, excess.min(1)), "seed {seed}"),
            Err(error) => assert!(is_misfit(&error), "seed {seed}: {error}"),
        }
        match matrix.verdict(&gauge) {
            Ok(verdict) => assert_eq!(verdict, (missing, excess), "seed {seed}"),
            Err(error) => {
                assert!(
                    is_misfit(&error) || error.message().contains("verify_solver"),
                    "seed {seed}: {error}"
                )
            }
        }
        match matrix.completed_by_solver(&mut gauge) {
            Ok(added) => {
                assert_eq!((added, truth(&plain, &gauge)), (missing, (0, 0)), "seed {seed}")
            }
            Err(error) => {
                assert!(is_misfit(&error), "seed {seed}: {error}")
            }
        }
        *counts.entry((missing.min(1), excess.min(1))).or_insert(0) += 1;
    }
    assert!([(0, 0), (1, 0), (0, 1)].iter().all(|kind| counts.get(kind) >= Some(&8)), "{counts:?}");
}

#[test]
fn no_completion_takes_the_v_of_a_weak_conductor_whatever_its_size_and_sign() {
    let rng = &mut Rng::with_seed(1);
    let mesh = Tetrahedra::new(4, rng);
    let stiffness = mesh.matrix(|_| AIR, |_| c64::ZERO).entries;
    let mut conductor = Coupled { size: mesh.edges.len(), mesh, entries: Vec::new() };
    conductor.add_conductor(rng, c64::ONE, false);
    let numbers: Vec<_> = (0..conductor.size).collect();
    let mut decided = 0;
    for exponent in [-60, -32, -30, -24, -18, -17, -16, -15, -14, -12, -8] {
        for phase in [c64::ONE, -c64::ONE, c64::I] {
            let factor = phase * 100.0 * AIR * 10f64.powi(exponent);
            let weak = conductor.entries.iter().map(|&(i, j, value)| (i, j, factor * value));
            let matrix = Stored::new(conductor.size, weak.chain(stiffness.iter().copied()));
            let mut gauge = conductor.gauge(&numbers, None);
            assert_eq!(matrix.completed_by_solver(&mut gauge), Ok(0), "{factor:e}");
            let added = cotree::matrix::complete(&mut gauge, matrix.csr());
            assert!(matches!(added, Ok(0) | Err(_)), "{factor:e}: {added:?}");
            decided += usize::from(added.is_ok());
        }
    }
    assert_eq!(decided, 22);
}
