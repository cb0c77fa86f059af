//! Matrices on which a verdict turns on one threshold of the checks.

use crate::hosts::Stored;
use crate::machines::assert_says;
use crate::random_meshes::lattice;
use crate::rounding::is_open;
use crate::verdicts::{gauge_with_tree, graded, trees, verdict};
use cotree::gauge::Order;
use cotree::matrix::{Csr, verify};
use cotree::reference::curl_curl;
use cotree::spline::{Mesh, Space};
use cotree::{ErrorKind, Result};
use fastrand::Rng;
use std::f64::consts::PI;

/// The verdict on copies of the block [1, gap − 1; gap − 1, 1], whose lower eigenvalue is its gap.
/// They are scaled by π so that no value looks printed.
fn verdict_on_pairs(gaps: &[f64]) -> Result<(usize, usize)> {
    let offsets: Vec<_> = (0..=2 * gaps.len()).map(|row| 2 * row).collect();
    let columns: Vec<_> = (0..4 * gaps.len()).map(|at| at / 4 * 2 + at % 2).collect();
    let block = |gap: &f64| [1.0, gap - 1.0, gap - 1.0, 1.0].map(|value| PI * value);
    let values: Vec<_> = gaps.iter().flat_map(block).collect();
    let found =
        verify(&gauge_with_tree(2 * gaps.len(), &[]), Csr::new(&offsets, &columns, &values));
    found.map(|verdict| (verdict.missing, verdict.excess))
}

/// The floor of these blocks is 8 ε, and an eigenvalue counts from 16 times that.
#[test]
fn one_eigenvalue_near_the_floor_is_found_among_many_that_are_clear_of_it() {
    let floor = 8.0 * f64::EPSILON;
    let mut gaps = vec![24.0 * floor; 20_000];
    assert_eq!(verdict_on_pairs(&gaps), Ok((0, 0)));
    gaps[7] = 8.0 * floor;
    assert!(is_open(&verdict_on_pairs(&gaps)));
}

#[test]
fn six_digits_show_an_eigenvalue_of_a_ten_thousandth() {
    let with_coupling = |coupling: f64| {
        let values = [1.23457, coupling, coupling, 1.23457];
        let found = verify(&gauge_with_tree(2, &[]), Csr::new(&[0, 2, 4], &[0, 1, 0, 1], &values));
        found.map(|verdict| verdict.missing)
    };
    assert_eq!(with_coupling(-1.23445), Ok(0));
    assert_eq!(with_coupling(-1.23457), Ok(1));
    let error = with_coupling(-1.3).unwrap_err();
    assert!(error.message().contains("outweighs"), "{error}");
}

#[test]
fn a_row_of_cancelled_terms_is_a_zero_mode_and_a_slightly_larger_one_is_open() {
    let with_row = |size: f64| {
        let values = [PI, size, size, size];
        let found = verify(&gauge_with_tree(2, &[]), Csr::new(&[0, 2, 4], &[0, 1, 0, 1], &values));
        found.map(|verdict| verdict.missing)
    };
    assert_eq!(with_row(2.0 * f64::EPSILON), Ok(1));
    assert!(is_open(&with_row(100.0 * f64::EPSILON)));
    assert_eq!(with_row(1e-10), Ok(0));
}

#[test]
fn an_open_verdict_blames_the_materials_only_where_they_jump() {
    let rng = &mut Rng::with_seed(13);
    let contrast = [1.0, 1e16, 1.0, 1e16, 1.0, 1e16, 1.0, 1e16, 1.0];
    for (levels, reluctivity, cause) in [(28, [1.0; 9], "number of levels"), (4, contrast, "jumps")]
    {
        let space = graded(rng, 2, 2, levels);
        let matrix = curl_curl(&space, &reluctivity).unwrap();
        let error = verify(&space.gauge().unwrap(), matrix.as_csr()).unwrap_err();
        assert!(error.message().contains(cause), "{error}");
    }
}

/// The first mesh has more poor pivots than are looked at one by one. On the second, one step of
/// inverse iteration does not part the zero modes from the soft ones.
#[test]
fn hundreds_of_poor_pivots_are_all_replaced() {
    for (seed, levels, contrast) in [(0, 14, 1.0), (15, 4, 1e8)] {
        let rng = &mut Rng::with_seed(seed);
        let space = graded(rng, 2, 3, levels);
        let reluctivity = [(); 9].map(|()| if rng.bool() { contrast } else { 1.0 });
        let matrix = curl_curl(&space, &reluctivity).unwrap();
        let no_tree = gauge_with_tree(space.dof_count(), &[]);
        let found = verdict(&no_tree, &matrix, |_, _, value| value);
        assert_eq!(found, Ok((space.node_count(), 0)), "{levels} levels");
    }
}

/// A few soft elements among stiff ones. The flux between them has an energy below the floor, and each
/// seed is stopped by another guard: the contrast in a mode's dilution, the energy of the pivots' own
/// fields, and the gap above the floor. The message shows that a seed still reaches its guard.
#[test]
fn the_flux_between_soft_elements_is_not_counted_as_missing_beside_an_excess() {
    for (seed, guard) in
        [(370, "spans so many scales"), (16, "the zero modes beside it"), (500, "has eigenvalues")]
    {
        let rng = &mut Rng::with_seed(seed);
        let shape = [rng.usize(4..16), rng.usize(3..8)];
        let mut mesh = Mesh::new(&lattice(rng, &shape, |_| true), &[1], &[1]).unwrap();
        let natural = rng.bool();
        (0..mesh.boundary_count()).for_each(|side| mesh.set_natural(side, natural).unwrap());
        let space = Space::new(&mesh).unwrap();
        let stiff = 10f64.powf([12.0, 13.0, 13.5, 14.0, 14.5][rng.usize(..5)]);
        let mut reluctivity = vec![stiff; mesh.subdomain_count()];
        for _ in 0..rng.usize(2..5) {
            reluctivity[rng.usize(..mesh.subdomain_count())] = 1.0;
        }
        let matrix = curl_curl(&space, &reluctivity).unwrap();
        let [.., (long, _)] = trees(&space, Order::BreadthFirst, rng);
        let found = verdict(&long, &matrix, |_, _, value| value);
        assert!(is_open(&found), "seed {seed}: {found:?}");
        assert_says(found, ErrorKind::Inconclusive, guard);
    }
}

/// Springs in a row, whose kernel is the constants. Each soft one hides an energy below the floor,
/// and only the force on the tree's soft end betrays it.
#[test]
fn a_force_on_the_tree_keeps_the_check_through_a_solver_from_a_wrong_verdict() {
    const LAST: usize = 1000;
    let chain = |soft: &[(usize, f64)]| {
        let mut springs = vec![PI; LAST];
        soft.iter().for_each(|&(at, share)| springs[at] *= share);
        let diagonal = |at: usize| springs[at.max(1) - 1..LAST.min(at + 1)].iter().sum::<f64>();
        let links =
            (0..LAST).flat_map(|at| [(at, at + 1, -springs[at]), (at + 1, at, -springs[at])]);
        let entries = (0..=LAST).map(|at| (at, at, diagonal(at))).chain(links);
        Stored::new(LAST + 1, entries.map(|(row, column, value)| (row, column, value.into())))
    };
    let valid = chain(&[(0, 1e-12)]).solver_verdict(&gauge_with_tree(LAST + 1, &[0]));
    assert!(valid.unwrap_err().message().contains("yet a force on the tree"));
    let both_ends = gauge_with_tree(LAST + 1, &[0, LAST as i64]);
    let excess = chain(&[(0, 1e-10), (LAST / 2, 1e-12)]).solver_verdict(&both_ends);
    assert!(excess.unwrap_err().message().contains("the fields that the tree removes"));
}
