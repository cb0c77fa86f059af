//! A search over meshes and materials far beyond the usual: no check may give a wrong verdict.

use crate::hosts::{AIR, Stored};
use crate::random_meshes::lattice;
use crate::support::rounds;
use crate::verdicts::trees;
use cotree::ErrorKind;
use cotree::gauge::Order;
use cotree::reference::curl_curl;
use cotree::spline::{Basis, Mesh, Space};
use fastrand::Rng;

/// A few blocks, refined towards a corner where they meet.
fn extreme_space(rng: &mut Rng, levels: usize) -> Space {
    let dimension = if rng.u8(..5) == 0 { 3 } else { 2 };
    let blocks = if dimension == 3 { [2, 2, 2] } else { [rng.usize(2..=5), rng.usize(2..=3), 0] };
    let degree = rng.usize(1..=4 - dimension);
    let parts = rng.usize(degree..=8 - 2 * dimension);
    let mut mesh =
        Mesh::new(&lattice(rng, &blocks[..dimension], |_| true), &[degree], &[parts]).unwrap();
    let natural = rng.bool();
    (0..mesh.boundary_count()).for_each(|boundary| mesh.set_natural(boundary, natural).unwrap());
    for level in 0..levels - 1 {
        let reach = degree as f64 / (parts << level) as f64;
        mesh.refine_box(level, &[1.0 - reach; 3][..dimension], &[1.0 + reach; 3][..dimension])
            .unwrap();
    }
    mesh.set_basis(if rng.bool() { Basis::Hb } else { Basis::Thb });
    mesh.repair().unwrap();
    Space::new(&mesh).unwrap()
}

#[test]
fn both_checks_are_right_or_say_that_they_cannot_tell() {
    let mut wrong = Vec::new();
    let mut decided = [0; 2];
    let mut tried = 0;
    let mut hard = 0;
    for seed in 0..rounds("COTREE_EXTREMES", 150) {
        let rng = &mut Rng::with_seed(seed);
        let levels = [1, 1, 2, 4, 7, 10, 14, 20][rng.usize(..8)];
        let exponent = [0, 3, 6, 6, 8, 10, 12, 13, 14][rng.usize(..9)];
        let space = extreme_space(rng, levels);
        let soft = rng.f64();
        let material = |_| if rng.f64() < soft { AIR / 10f64.powi(exponent) } else { AIR };
        let materials: Vec<_> = (0..space.mesh().subdomain_count()).map(material).collect();
        let matrix = Stored::of(&curl_curl(&space, &materials).unwrap());
        for (gauge, truth) in
            trees(&space, [Order::BreadthFirst, Order::Input][rng.usize(..2)], rng)
        {
            tried += 1;
            let is_ordinary = levels <= 4 && exponent <= 6;
            hard += usize::from(!is_ordinary);
            for (route, verdict) in
                [matrix.verdict(&gauge), matrix.solver_verdict(&gauge)].into_iter().enumerate()
            {
                let is_open =
                    verdict.as_ref().is_err_and(|error| error.kind() == ErrorKind::Inconclusive);
                decided[route] += usize::from(!is_open && !is_ordinary);
                if verdict != Ok(truth) && (is_ordinary || !is_open) {
                    wrong.push(format!("seed {seed}, route {route}, {levels} levels, 1e{exponent}: {verdict:?} for {truth:?}"));
                }
            }
        }
    }
    println!(
        "of {tried} gauges {hard} are hard, and of those verify decided {} and verify_solver {}",
        decided[0], decided[1]
    );
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
    // Declining to judge is no way to pass.
    assert!(
        2 * hard > tried && decided.iter().all(|&count| 2 * count > hard),
        "{decided:?} of {hard}"
    );
}
