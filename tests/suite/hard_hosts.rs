//! The checks against hosts whose storage, solver or materials could mislead them.

use crate::hosts::{AIR, Entry, Stored, Tetrahedra, computed, flat, is_core, pairs};
use crate::machines::assert_says;
use crate::random_meshes::lattice;
use crate::support::{dense, rank, rows};
use crate::verdicts::gauge_with_tree;
use cotree::ErrorKind;
use cotree::gauge::Gauge;
use cotree::matrix::{self, complete};
use cotree::reference::curl_curl;
use cotree::spline::{Mesh, Space};
use faer::c64;
use fastrand::Rng;

/// Iron round a pocket of air, with a gauge and a source without divergence.
fn magnet(contrast: f64) -> (Tetrahedra, Stored, Gauge, Vec<c64>) {
    let rng = &mut Rng::with_seed(1);
    let mesh = Tetrahedra::new(5, rng);
    let matrix =
        mesh.matrix(|place| if is_core(place) { AIR } else { AIR / contrast }, |_| c64::ZERO);
    let potential: Vec<_> = mesh.edges.iter().map(|_| rng.f64().into()).collect();
    let source = mesh.matrix(|_| 1e-3, |_| c64::ZERO).times(&potential);
    let gauge = computed(mesh.gauge(|_| false));
    (mesh, matrix, gauge, source)
}

#[test]
fn a_large_dirichlet_load_excuses_its_rounding_but_no_open_wire() {
    let (mesh, matrix, gauge, closed) = magnet(1e3);
    let open = pairs(&mesh.load(|place| [0.0, 0.0, 1e4 * f64::from(is_core(place))]), false);
    let none = vec![c64::ZERO; open.len()];
    for exponent in -8..=1 {
        // A gradient, as the potential of a uniform field has if its origin is far away.
        let potential = |node: usize| (node as f64).sin() * 10f64.powi(exponent);
        let fixed: Vec<_> =
            mesh.edges.iter().map(|&[a, b]| (potential(b) - potential(a)).into()).collect();
        assert_says(
            matrix.checked_solution(&gauge, &open, &fixed),
            ErrorKind::IncompatibleSource,
            "wire",
        );
        for source in [&closed, &none] {
            assert_eq!(
                matrix.checked_solution(&gauge, source, &fixed).map(drop),
                Ok(()),
                "1e{exponent}"
            );
        }
    }
}

#[test]
fn rounding_and_an_inexact_solver_are_not_blamed_on_the_source() {
    let (_, matrix, gauge, source) = magnet(1e12);
    let fixed = vec![c64::ZERO; source.len()];
    assert_says(
        matrix.checked_solution(&gauge, &source, &fixed),
        ErrorKind::Inconclusive,
        "materials",
    );

    let (_, matrix, gauge, source) = magnet(1e4);
    let single = matrix.changed(|(i, j, value)| Some((i, j, f64::from(value.re as f32).into())));
    assert_says(
        single.checked_solution(&gauge, &source, &fixed),
        ErrorKind::Inconclusive,
        "single precision",
    );

    // The solver's error lies just within the tolerance on the cotree, and just beyond it on all rows.
    let mut solution = flat(matrix.checked_solution(&gauge, &source, &fixed).unwrap(), false);
    let rng = &mut Rng::with_seed(2);
    solution.iter_mut().for_each(|entry| *entry *= 1.0 + 1e-10 * rng.f64());
    let residual = matrix::residual(&gauge, matrix.csr(), &flat(source, false), &solution).unwrap();
    assert_says(
        residual.check((residual.cotree * residual.ungauged).sqrt()),
        ErrorKind::Inconclusive,
        "solver's own",
    );
}

#[test]
fn a_direct_solver_that_perturbs_its_pivots_is_told_its_own_cure() {
    let (_, matrix, gauge, _) = magnet(1e6);
    let perturbed =
        matrix.changed(|(i, j, value)| Some((i, j, value + 1e-5 * AIR * f64::from(i == j))));
    let (verdict, _) =
        matrix.through(&gauge.cotree_dofs().unwrap(), perturbed.factor(&gauge), |solver| {
            matrix::verify_solver(&gauge, solver)
        });
    assert!(!verdict.as_ref().unwrap_err().message().contains("ighten"));
    assert_says(verdict, ErrorKind::Inconclusive, "iparm(10) = 16");
}

#[test]
fn entries_in_either_triangle_are_read_right_and_overwritten_rows_of_a_triangle_are_refused() {
    let (mesh, matrix, gauge, source) = magnet(1e3);
    let rng = &mut Rng::with_seed(3);
    let rhs = flat(source, false);
    let fixed: Vec<_> = rhs.iter().map(|_| 1e-8 * rng.f64()).collect();
    let reduced = |form: &Stored| matrix::reduce_source(&gauge, form.csr(), &rhs, &fixed);
    let right = reduced(&matrix).unwrap();

    let lower = matrix.changed(|entry| (entry.0 >= entry.1).then_some(entry));
    let either = lower
        .entries
        .iter()
        .map(|&(i, j, value)| if rng.bool() { (i, j, value) } else { (j, i, value) });
    let either = Stored::new(matrix.size(), either);
    // Each element gives its share of an entry, in the triangle that its own order of edges picks.
    let mut pairs_of_edges = Vec::new();
    for mut edges in mesh.cell_edges() {
        rng.shuffle(&mut edges);
        pairs_of_edges.extend(
            (0..6).flat_map(|a| (a..6).map(move |b| (a, b))).map(|(a, b)| (edges[a], edges[b])),
        );
    }
    let share = |&(i, j, value): &Entry| {
        let places: Vec<_> =
            pairs_of_edges.iter().filter(|&&pair| pair == (i, j) || pair == (j, i)).collect();
        places.iter().map(|&&(i, j)| (i, j, value / places.len() as f64)).collect::<Vec<_>>()
    };
    let by_elements = Stored::new(matrix.size(), lower.entries.iter().flat_map(share));
    for form in [&either, &by_elements] {
        let errors = reduced(form).unwrap().into_iter().zip(&right).map(|(a, b)| (a - b).abs());
        assert!(errors.fold(0.0, f64::max) < 1e-13);
        assert_eq!(form.verdict(&gauge), Ok((0, 0)));
    }

    let upper = lower.changed(|(i, j, value)| Some((j, i, value)));
    for form in [&lower, &upper, &either] {
        let unit = form.changed(|(i, j, value)| {
            if mesh.on_wall[i] { (i == j).then_some((i, j, c64::ONE)) } else { Some((i, j, value)) }
        });
        assert_says(reduced(&unit), ErrorKind::InvalidMatrix, "unit Dirichlet rows");
        assert_says(
            matrix::residual(&gauge, unit.csr(), &rhs, &fixed),
            ErrorKind::InvalidMatrix,
            "unit Dirichlet rows",
        );
        // Without data nothing is lost, nor if the host has eliminated the columns too.
        let unloaded = matrix::restrict(&gauge, &rhs);
        assert_eq!(
            matrix::reduce_source(&gauge, unit.csr(), &rhs, &vec![0.0; rhs.len()]),
            unloaded
        );
        let eliminated =
            unit.changed(|entry| (entry.0 == entry.1 || !mesh.on_wall[entry.1]).then_some(entry));
        assert_eq!(reduced(&eliminated), unloaded);
    }
    let patchy =
        matrix.changed(|(i, j, value)| (i >= j || (i + j) % 2 == 0).then_some((i, j, value)));
    assert_says(reduced(&patchy), ErrorKind::InvalidMatrix, "no mirror image");
}

#[test]
fn a_valid_conductor_has_its_current_to_a_thousandth() {
    let rng = &mut Rng::with_seed(4);
    let mesh = Tetrahedra::new(5, rng);
    let gauge = computed(mesh.gauge(is_core));
    let inside: Vec<_> = mesh.matrix(|_| 0.0, |place| f64::from(is_core(place)).into()).diagonal();
    let stiffness = mesh.matrix(|_| AIR, |_| c64::ZERO);
    let mut exact: Vec<_> =
        mesh.on_wall.iter().map(|&wall| (f64::from(!wall) * (rng.f64() - 0.5)).into()).collect();
    gauge.tree_dofs().unwrap().iter().for_each(|&dof| exact[dof as usize] = c64::ZERO);
    let mut verdicts = Vec::new();
    for exponent in -10..=4 {
        let admittance = 10f64.powf(f64::from(exponent) / 2.0);
        let mass = mesh.matrix(|_| 0.0, |place| (admittance * f64::from(is_core(place))).into());
        let matrix =
            Stored::new(mass.size(), stiffness.entries.iter().chain(&mass.entries).copied());
        let solution = matrix
            .checked_solution(&gauge, &matrix.times(&exact), &vec![c64::ZERO; exact.len()])
            .unwrap();
        let errors = (0..exact.len())
            .filter(|&edge| inside[edge] > 0.0)
            .map(|edge| (solution[edge] - exact[edge]).norm());
        let error = errors.fold(0.0, f64::max);
        for verdict in [matrix.verdict(&gauge), matrix.solver_verdict(&gauge)] {
            match &verdict {
                Ok(verdict) => {
                    assert!(*verdict == (0, 0) && error < 1e-3, "{admittance:e}: {error:e}")
                }
                Err(open) => assert!(
                    open.kind() == ErrorKind::Inconclusive && error > 1e-5,
                    "{admittance:e}: {error:e}, {open}"
                ),
            }
            verdicts.push(verdict.is_ok());
        }
    }
    assert!(verdicts.contains(&true) && verdicts.contains(&false));
}

#[test]
fn a_foil_that_the_mesh_does_not_follow_gets_one_dof() {
    let mesh = Tetrahedra::new(5, &mut Rng::with_seed(5));
    let stiffness = mesh.matrix(|_| AIR, |_| c64::ZERO);
    for admittance in [c64::new(1e9, 0.0), c64::new(0.0, 1e7)] {
        let eddies = mesh.foil(is_core).changed(|(i, j, value)| Some((i, j, admittance * value)));
        let matrix = Stored::new(eddies.size(), [&stiffness.entries[..], &eddies.entries].concat());
        let [mut by_factor, mut by_solver] = [(); 2].map(|()| computed(mesh.gauge(is_core)));
        // Its potential may be a multiple of z.
        assert_eq!(
            (complete(&mut by_factor, matrix.csr()), matrix.completed_by_solver(&mut by_solver)),
            (Ok(1), Ok(1))
        );
        assert_eq!(
            (matrix.solver_verdict(&by_factor), matrix.verdict(&by_solver)),
            (Ok((0, 0)), Ok((0, 0)))
        );
    }
}

/// A plate with natural walls and `side` × `side` holes: its matrix, and a gauge that lacks their belts.
fn plate(side: usize, degree: usize) -> (matrix::Matrix, Gauge) {
    let blocks = [2 * side + 1, 2 * side + 1, 1];
    let geometry = lattice(&mut Rng::with_seed(6), &blocks, |at| at[0] % 2 == 0 || at[1] % 2 == 0);
    let mut mesh = Mesh::new(&geometry, &[degree], &[1]).unwrap();
    (0..mesh.boundary_count()).for_each(|wall| mesh.set_natural(wall, true).unwrap());
    let space = Space::new(&mesh).unwrap();
    let whole = space.gauge().unwrap();
    let mut tree = whole.tree_dofs().unwrap();
    tree.retain(|dof| !whole.belt_dofs().unwrap().contains(dof));
    (curl_curl(&space, &[]).unwrap(), gauge_with_tree(space.dof_count(), &tree))
}

/// An LU factorisation with row exchanges gives such errors where one tiny pivot feeds the next.
#[test]
fn a_factor_that_returns_nothing_but_rounding_errors_still_completes_a_plate() {
    for (side, degree, phase) in [(1, 1, c64::ONE), (5, 1, c64::ONE), (2, 2, c64::new(0.6, 0.8))] {
        let (stiffness, mut gauge) = plate(side, degree);
        let matrix = Stored::of(&stiffness).changed(|(i, j, value)| Some((i, j, phase * value)));
        let cotree = gauge.cotree_dofs().unwrap();
        let useless = |load: &[c64]| load.iter().rev().map(|entry| entry * 1e18).collect();
        let (added, solves) =
            matrix.through(&cotree, useless, |solver| matrix::complete_solver(&mut gauge, solver));
        assert_eq!((added, solves), (Ok(side * side), 1));
        let cotree = rows(&gauge.cotree_dofs().unwrap(), 0);
        assert_eq!(rank(&dense(&stiffness), &cotree), cotree.len());
    }
}

#[test]
fn a_sound_factor_takes_about_a_solve_for_each_hole() {
    let (stiffness, mut gauge) = plate(6, 1);
    let matrix = Stored::of(&stiffness);
    let (added, solves) =
        matrix.through(&gauge.cotree_dofs().unwrap(), matrix.factor(&gauge), |solver| {
            matrix::complete_solver(&mut gauge, solver)
        });
    assert!(added == Ok(36) && (36..45).contains(&solves), "{added:?} with {solves} solves");
    assert_eq!(matrix.verdict(&gauge), Ok((0, 0)));
}
