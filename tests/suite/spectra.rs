//! Eigenvalues against other programs and closed forms, and the validation of trees.

use crate::support::{dense, json, rank, reference_cases, root, rows};
use cotree::gauge::Order;
use cotree::io::{Case, read_geometry};
use cotree::reference::{Problem, curl_curl, eigen, gradient, mass, validate};
use cotree::spline::{Basis, Geometry, Mesh, Space};
use serde_json::Value;
use std::f64::consts::PI;

fn assert_close(ours: &[f64], theirs: &[f64], tolerance: f64, name: &str) {
    let close = ours.iter().zip(theirs).all(|(a, b)| (a - b).abs() <= tolerance * b.abs());
    assert!(close && ours.len() == theirs.len(), "{name}: {ours:?} against {theirs:?}");
}

fn lowest(mesh: &Mesh, count: usize) -> Vec<f64> {
    eigen(&Space::new(mesh).unwrap(), &Problem::default(), count).unwrap().eigenvalues
}

fn builtin(name: &str, degrees: &[usize], subdivisions: usize) -> Mesh {
    Mesh::new(&Geometry::builtin(name).unwrap(), degrees, &[subdivisions]).unwrap()
}

fn matches(mut mesh: Mesh, expected: &Value, name: &str) {
    let eigenvalues: Vec<_> = expected["eigenvalues"]
        .as_array()
        .unwrap()
        .iter()
        .map(|value| value.as_f64().unwrap())
        .collect();
    for basis in [Basis::Hb, Basis::Thb] {
        mesh.set_basis(basis);
        let space = Space::new(&mesh).unwrap();
        let modes = eigen(&space, &Problem::default(), eigenvalues.len()).unwrap();
        assert_eq!(expected["dofs"], space.dof_count(), "{name}");
        assert_eq!(expected["tree"], modes.gauge.tree_dofs().unwrap().len(), "{name}");
        assert_eq!(expected["exact"].as_bool().unwrap_or(true), space.is_exact(), "{name}");
        assert_close(&modes.eigenvalues, &eigenvalues, 1e-9, name);
    }
}

#[test]
fn refined_meshes_match_an_independent_implementation() {
    let folder = root().join("tests/data/splines");
    let expected = json(&folder.join("expected.json"));
    assert_eq!(expected.as_object().unwrap().len(), 13);
    for (name, expected) in expected.as_object().unwrap() {
        matches(Case::read(folder.join(format!("{name}.toml"))).unwrap().mesh, expected, name);
    }
}

#[test]
#[ignore = "needs COTREE_REFERENCE_CASES"]
fn reference_geometries_match_geopdes() {
    let folder = reference_cases("geometry");
    for expected in json(&folder.join("expected.json")).as_array().unwrap() {
        let (name, count) = (expected["file"].as_str().unwrap(), |key: &str| {
            [expected[key].as_u64().unwrap() as usize]
        });
        matches(
            Mesh::new(
                &read_geometry(folder.join(name)).unwrap(),
                &count("degree"),
                &count("subdivisions"),
            )
            .unwrap(),
            expected,
            name,
        );
    }
    let error = read_geometry(folder.join("geo_roof.txt")).unwrap_err();
    assert!(error.message().contains("surface in space"), "{error}");
    assert!(read_geometry(folder.join("geo_tesla.txt")).unwrap().warnings()[0].contains("gap"));
}

#[test]
fn the_papers_examples_keep_their_whole_spectrum_in_both_bases() {
    for name in ["square_p1", "square_p3", "ring_p1", "ring_p3", "disk_p1", "disk_p3"] {
        let mut mesh = Case::read(root().join(format!("cases/{name}.toml"))).unwrap().mesh;
        // The C example covers HB.
        mesh.set_basis(Basis::Thb);
        let space = Space::new(&mesh).unwrap();
        let tree = space.gauge().unwrap().tree_dofs().unwrap();
        let found = validate(&space, &Problem::default(), &tree).unwrap();
        assert_eq!(
            (mesh.level_count(), found.zero_modes_before, found.zero_modes_after),
            (3, tree.len(), 0)
        );
        assert_close(&found.gauged, &found.ungauged, 1e-9, name);
        assert_close(&lowest(&mesh, 20), &found.ungauged[..20], 1e-9, name);
    }
}

#[test]
fn a_tree_with_one_wrong_edge_fails_validation() {
    let space = Space::new(&Case::read(root().join("cases/square_p3.toml")).unwrap().mesh).unwrap();
    let (gauge, stiffness) = (space.gauge().unwrap(), dense(&curl_curl(&space, &[]).unwrap()));
    let (tree, cotree) = (gauge.tree_dofs().unwrap(), gauge.cotree_dofs().unwrap());
    let passes = |tree: &[i64]| validate(&space, &Problem::default(), tree).unwrap().is_valid();
    assert!(passes(&tree));
    let mut wrong_swaps = 0;
    for (&out, &into) in tree.iter().step_by(11).zip(cotree.iter().rev().step_by(13)) {
        let dropped: Vec<_> = tree.iter().copied().filter(|&dof| dof != out).collect();
        assert!(!passes(&dropped) && !passes(&[&tree[..], &[into]].concat()));
        let rest: Vec<_> = cotree.iter().map(|&dof| if dof == into { out } else { dof }).collect();
        let is_right = rank(&stiffness, &rows(&rest, 0)) == rest.len();
        assert_eq!(passes(&[&dropped[..], &[into]].concat()), is_right);
        wrong_swaps += usize::from(!is_right);
    }
    assert!(wrong_swaps >= 5);
}

#[test]
fn multiple_modes_of_a_cube_are_all_found() {
    let exact = [(2.0, 3), (3.0, 2), (5.0, 6), (6.0, 6)]
        .map(|(value, count)| vec![value * PI * PI; count])
        .concat();
    assert_close(&lowest(&builtin("cube", &[3], 6), 17), &exact, 1e-4, "cube");
}

#[test]
fn high_and_mixed_degrees_reach_the_closed_form() {
    let exact = [1.0, 1.0, 2.0, 4.0, 4.0].map(|value| value * PI * PI);
    for (degrees, tolerance) in [([6, 6], 1e-9), ([5, 7], 1e-8), ([10, 8], 1e-9)] {
        let mut mesh = builtin("square", &degrees, 10);
        mesh.refine_box(0, &[0.0, 0.0], &[0.6, 0.5]).unwrap();
        mesh.set_basis(Basis::Thb);
        assert_close(&lowest(&mesh, 5), &exact, tolerance, "square");
    }
}

#[test]
fn curved_and_re_entrant_domains_reach_published_values() {
    assert_close(
        &lowest(&builtin("disk", &[4], 8), 5),
        &[3.389958, 3.389958, 9.328363, 9.328363, 14.681971],
        1e-6,
        "disk",
    );
    let mut mesh = builtin("lshape", &[3], 16);
    for level in 0..19 {
        mesh.refine_ball(level, &[0.0, 0.0], 0.4 / (1 << level) as f64).unwrap();
    }
    mesh.repair().unwrap();
    assert_close(
        &lowest(&mesh, 3),
        &[1.47562182408, 3.53403136678, 9.86960440109],
        1e-8,
        "L-shape, 20 levels",
    );
    for level in 19..28 {
        mesh.refine_ball(level, &[0.0, 0.0], 0.4 / (1 << level) as f64).unwrap();
    }
    mesh.repair().unwrap();
    assert_close(&lowest(&mesh, 1), &[1.47562182408], 1e-8, "L-shape, 29 levels");
}

#[test]
fn periodic_directions_and_materials_give_the_closed_form() {
    let mut geometry = Geometry::builtin("square").unwrap();
    (0..2).for_each(|direction| geometry.set_periodic(0, direction).unwrap());
    let mut mesh = Mesh::new(&geometry, &[4], &[12]).unwrap();
    mesh.refine_box(0, &[0.0, 0.2], &[1.0, 0.7]).unwrap();
    let mut problem = Problem::default();
    (problem.reluctivity, problem.permittivity) = (vec![6.0], vec![2.0]);
    let modes = eigen(&Space::new(&mesh).unwrap(), &problem, 8).unwrap();
    assert_close(
        &modes.eigenvalues,
        &[4.0, 4.0, 4.0, 4.0, 8.0, 8.0, 8.0, 8.0].map(|value| 3.0 * value * PI * PI),
        1e-6,
        "torus",
    );
}

#[test]
fn modes_are_orthonormal_and_divergence_free_by_both_methods() {
    let mut mesh = builtin("annulus", &[2], 5);
    mesh.refine_ball(0, &[1.0, 1.0], 1.0).unwrap();
    let space = Space::new(&mesh).unwrap();
    let (mass, gradient) = (dense(&mass(&space, &[]).unwrap()), dense(&gradient(&space).unwrap()));
    for count in [4, 100] {
        let modes = eigen(&space, &Problem::default(), count).unwrap();
        let fields = faer::Mat::from_fn(space.dof_count(), count, |i, j| modes.fields[j][i]);
        assert!(
            (fields.transpose() * &mass * &fields - faer::Mat::<f64>::identity(count, count))
                .norm_max()
                < 1e-9
        );
        assert!((gradient.transpose() * &mass * &fields).norm_max() < 1e-9);
    }
}

#[test]
fn threads_change_no_bit() {
    let mut mesh = builtin("fichera", &[2], 3);
    mesh.refine_ball(0, &[0.0; 3], 0.9).unwrap();
    let [one, three] = [1, 3].map(|threads| {
        mesh.set_threads(threads).unwrap();
        let space = Space::new(&mesh).unwrap();
        (
            curl_curl(&space, &[]),
            mass(&space, &[]),
            space.unchecked_gauge(Default::default()).unwrap().tree_dofs(),
        )
    });
    assert!(one == three && one.0.is_ok());
}

#[test]
fn modes_in_3d_do_not_depend_on_the_tree_even_with_iron_a_cavity_and_many_levels() {
    let solid: &[&str] = &["...", "...", "..."];
    let (geometry, kinds) = crate::frequencies::blocks(&[solid, &["i..", ". .", "..."], solid], 3);
    let mut cavity = Mesh::new(&geometry, &[1], &[2]).unwrap();
    for level in 0..14 {
        cavity.refine_ball(level, &[1e-3; 3], 1e-3 / f64::from(1 << level)).unwrap();
    }
    cavity.stabilise().unwrap();
    let space = Space::new(&cavity).unwrap();
    let mut problem = Problem::default();
    problem.reluctivity = kinds.iter().map(|&kind| if kind == 'i' { 1e-4 } else { 1.0 }).collect();
    let [usual, input] = [Order::BreadthFirst, Order::Input].map(|order| {
        problem.order = order;
        let modes = eigen(&space, &problem, 4).unwrap();
        assert_eq!(modes.gauge.tree_dofs(), space.valid_gauge(order).unwrap().tree_dofs());
        modes.eigenvalues
    });
    assert_close(&usual, &input, 1e-9, "cavity");
}
