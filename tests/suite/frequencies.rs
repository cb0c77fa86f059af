//! Eddy currents in SI units over many decades of frequency.

use crate::support::dense;
use cotree::ErrorKind;
use cotree::gauge::Order;
use cotree::io::parse_current;
use cotree::reference::{Problem, Solution, curl_curl, mass, sample, solve};
use cotree::spline::{Basis, Geometry, Mesh, Patch, Space};
use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side, c64};
use std::f64::consts::{PI, TAU};

const AIR: f64 = 1.0 / (4e-7 * PI);
const IRON: f64 = AIR / 5000.0;
const COPPER: f64 = 5.8e7;
const TISSUE: f64 = 0.2;
/// The side of a block, in metres.
const SIDE: f64 = 1e-3;

/// Blocks, each a subdomain, from one picture for each layer. A space is a hole.
/// Boundary 0 is the free sides of all blocks but `J`.
pub fn blocks(layers: &[&[&str]], dimension: usize) -> (Geometry, Vec<char>) {
    let mut geometry = Geometry::new();
    let mut kinds = Vec::new();
    let mut sides = Vec::new();
    let is_block = |[i, j, k]: [usize; 3]| {
        let kind = layers.get(k).and_then(|rows| rows.get(j)?.chars().nth(i));
        kind.is_some_and(|kind| kind != ' ')
    };
    for (k, rows) in layers.iter().enumerate() {
        for (j, row) in rows.iter().enumerate() {
            for (i, kind) in row.chars().enumerate().filter(|&(_, kind)| kind != ' ') {
                let corner = |n: usize| (0..dimension).map(move |a| [i, j, k][a] + (n >> a & 1));
                let points = (0..1 << dimension).flat_map(corner).map(|x| SIDE * x as f64);
                let knots = vec![&[0.0, 0.0, 1.0, 1.0][..]; dimension];
                let patch = Patch::new(&vec![1; dimension], &knots).unwrap();
                let patch = patch.with_control_points(&points.collect::<Vec<_>>(), None).unwrap();
                let patch = geometry.add_patch(patch).unwrap();
                geometry.add_subdomain(&[patch]).unwrap();
                kinds.push(kind);
                for side in (0..2 * dimension).filter(|_| kind != 'J') {
                    let mut next = [i, j, k];
                    next[side / 2] = (next[side / 2] + 2 * (side % 2)).wrapping_sub(1);
                    sides.extend((!is_block(next)).then_some(cotree::spline::Side { patch, side }));
                }
            }
        }
    }
    geometry.join_coincident_sides().unwrap();
    geometry.add_boundary(&sides).unwrap();
    (geometry, kinds)
}

/// `c` is copper, `t` tissue, `i` iron, `s` conducting steel, and `J` a wire along x.
fn materials(kinds: &[char]) -> Problem {
    let mut problem = Problem::default();
    for &kind in kinds {
        problem.reluctivity.push(if "is".contains(kind) { IRON } else { AIR });
        problem.conductivity.push(match kind {
            'c' => COPPER,
            's' => 2e6,
            't' => TISSUE,
            _ => 0.0,
        });
        problem.currents.push((kind == 'J').then(|| parse_current(&["1e6"], &[]).unwrap()));
    }
    problem
}

fn at(space: &Space, problem: &Problem, frequency: f64) -> cotree::Result<Solution> {
    let mut problem = problem.clone();
    problem.frequency = frequency;
    solve(space, &problem)
}

fn assert_near(ours: f64, right: f64, tolerance: f64, name: impl std::fmt::Display) {
    assert!((ours / right - 1.0).abs() < tolerance, "{name}: {ours:e} for {right:e}");
}

/// ∫ ν |B|² over the whole domain, from the potential that was returned.
fn magnetic(space: &Space, problem: &Problem, solution: &Solution) -> f64 {
    let stiffness = curl_curl(space, &problem.reluctivity).unwrap();
    let square = |part: &Vec<f64>| -> f64 {
        stiffness.multiply(part).unwrap().iter().zip(part).map(|(a, b)| a * b).sum()
    };
    square(&solution.potential) + square(&solution.potential_imaginary)
}

#[test]
fn a_square_in_a_uniform_field_has_the_losses_of_the_closed_form() {
    // The torsion constant of a square, from its series.
    let series: f64 =
        (1..200).step_by(2).map(|n| (f64::from(n) * PI / 2.0).tanh() / f64::from(n).powi(5)).sum();
    let torsion = SIDE.powi(4) * (1.0 - 192.0 / PI.powi(5) * series) / 3.0;
    for (middle, conductivity) in [(".t.", TISSUE), (".c.", COPPER), (".s.", 2e6)] {
        let (geometry, kinds) = blocks(&[&["JJJ", "...", middle, "..."]], 2);
        let space = Space::new(&Mesh::new(&geometry, &[3], &[6]).unwrap()).unwrap();
        let problem = materials(&kinds);
        // H falls by J times the wire's width across it, and the walls let no net flux through.
        let inside = problem.reluctivity[7].recip();
        let strength = 1e6 * SIDE * (1.5 / AIR) / (11.0 / AIR + inside);
        for frequency in [1e-40, 1e-20, 1e-9, 1e-6, 1e-3, 0.1] {
            let losses =
                conductivity * (TAU * frequency * inside * strength).powi(2) * torsion / 8.0;
            let found = at(&space, &problem, frequency).unwrap();
            assert_near(found.losses, losses, 1e-4, format_args!("{middle} at {frequency:e} Hz"));
            assert!(found.residual < 1e-8, "{:e}", found.residual);
        }
    }
}

/// Energy and losses at any frequency, by dense linear algebra in an eigenbasis of the curl-curl
/// matrix with unit materials. There the curl-free fields are split off exactly.
fn dense_solver(
    space: &Space,
    problem: &Problem,
    load: &Col<f64>,
) -> impl Fn(f64) -> [f64; 2] + use<> {
    let range_and_kernel = |matrix: &Mat<f64>, scale: f64| {
        let pairs = matrix.self_adjoint_eigen(Side::Lower).unwrap();
        let zeros =
            pairs.S().column_vector().iter().filter(|&&value| value < 1e-11 * scale).count();
        let (kernel, range) = pairs.U().split_at_col(zeros);
        (range.to_owned(), kernel.to_owned())
    };
    let unit = dense(&curl_curl(space, &[]).unwrap());
    let (range, kernel) = range_and_kernel(&unit, unit.norm_max());
    let marks: Vec<_> = problem.conductivity.iter().map(|&value| f64::from(value > 0.0)).collect();
    let inside = dense(&mass(space, &marks).unwrap());
    let seen = range_and_kernel(&(kernel.transpose() * &inside * &kernel), inside.norm_max()).0;
    let conducted = &kernel * seen;
    let eddy = dense(&mass(space, &problem.conductivity).unwrap());
    let solver = (conducted.transpose() * &eddy * &conducted).partial_piv_lu();
    let free = &range - &conducted * solver.solve(conducted.transpose() * &eddy * &range);
    let reduced = free.transpose() * &eddy * &free;
    let stiffness =
        range.transpose() * dense(&curl_curl(space, &problem.reluctivity).unwrap()) * &range;
    let load = range.transpose() * load;
    move |frequency| {
        let size = load.nrows();
        let omega = TAU * frequency;
        let system =
            Mat::from_fn(size, size, |i, j| c64::new(stiffness[(i, j)], omega * reduced[(i, j)]));
        let field = system.partial_piv_lu().solve(Col::from_fn(size, |i| c64::from(load[i])));
        let parts = [Col::from_fn(size, |i| field[i].re), Col::from_fn(size, |i| field[i].im)];
        let magnetic: f64 = parts.iter().map(|part| part.transpose() * &stiffness * part).sum();
        let potentials = parts.map(|part| &free * part);
        let electric: f64 = potentials.iter().map(|part| part.transpose() * &eddy * part).sum();
        [magnetic / 4.0, omega * omega * electric / 2.0]
    }
}

#[test]
fn conductors_of_any_shape_match_a_dense_solver_at_every_frequency() {
    let ring: &[&str] = &["JJJJJ", ".....", ".ccc.", ".cic.", ".ccc.", "....."];
    let air: &[&str] = &["...", "...", "..."];
    let cases: [(&str, &[&[&str]], bool); 9] = [
        ("ring round iron", &[ring], false),
        ("ring round a hole", &[&["JJJ", "ttt", "t t", "ttt"]], true),
        ("bar between two walls", &[&["JJJ", "i..", "ccc", "..."]], false),
        ("copper and tissue apart", &[&["JJJJJ", ".....", ".c.t.", "....."]], false),
        ("steel in tissue beside a hole", &[&["JJJJJ", "tts..", "ttt .", "....."]], false),
        ("floating cube", &[&["JJJ", "...", "..i"], &["...", ".t.", "..."], air], false),
        ("ring on a wall round iron", &[&["ccc", "cic", "ccc"], &["JJJ", ".i.", "..."]], false),
        (
            "ring round a tunnel",
            &[&["...", "sss", "s s", "sss"], &["JJJ", "...", ". .", "..."]],
            true,
        ),
        ("post between two walls", &[&["JJJ", ".t."], &["...", ".t."]], false),
    ];
    for (number, (name, layers, is_natural)) in cases.into_iter().enumerate() {
        let dimension = if layers.len() == 1 { 2 } else { 3 };
        let (geometry, kinds) = blocks(layers, dimension);
        let mut mesh = Mesh::new(&geometry, &[4 - dimension], &[4 - dimension]).unwrap();
        mesh.set_natural(0, is_natural).unwrap();
        mesh.refine_box(0, &[SIDE, SIDE, 0.0][..dimension], &[2.0 * SIDE; 3][..dimension]).unwrap();
        mesh.set_basis([Basis::Hb, Basis::Thb][number % 2]);
        let space = Space::new(&mesh).unwrap();
        let problem = materials(&kinds);
        // The static field answers the load, and no conductor plays a part in it.
        let statics = at(&space, &problem, 0.0).unwrap().potential;
        let load = curl_curl(&space, &problem.reluctivity).unwrap().multiply(&statics).unwrap();
        let right = dense_solver(&space, &problem, &Col::from_fn(load.len(), |i| load[i]));
        for frequency in [1e-30, 1e-8, 1e-3, 50.0, 1e4, 1e6, 1e8] {
            let label = format!("{name} at {frequency:e} Hz");
            let found = at(&space, &problem, frequency).expect(&label);
            let [energy, losses] = right(frequency);
            assert_near(found.energy, energy, 1e-6, &label);
            assert_near(found.losses, losses, 1e-6, &label);
            assert_near(magnetic(&space, &problem, &found) / 4.0, energy, 1e-6, &label);
        }
    }
}

#[test]
fn many_levels_at_a_conductors_corner_cost_no_digits() {
    for (row, levels, frequencies) in
        [(".t.", 16, [1e-20, 3.0, 1e6]), ("ct.", 10, [1e-20, 3.0, 1e4])]
    {
        let (geometry, kinds) = blocks(&[&["JJJ", "...", row, "..."]], 2);
        let mut mesh = Mesh::new(&geometry, &[3], &[4]).unwrap();
        let coarse = Space::new(&mesh).unwrap();
        for level in 0..levels {
            mesh.refine_ball(level, &[2.0 * SIDE; 2], 0.9 * SIDE / f64::from(1 << level)).unwrap();
        }
        let deep = Space::new(&mesh).unwrap();
        let mut problem = materials(&kinds);
        for (frequency, order) in
            frequencies.into_iter().flat_map(|f| [(f, Order::BreadthFirst), (f, Order::Input)])
        {
            problem.order = order;
            let label = format!("{row} at {frequency:e} Hz, {order:?}");
            let [found, right] =
                [&deep, &coarse].map(|space| at(space, &problem, frequency).expect(&label));
            assert_near(found.losses, right.losses, 1e-3, label);
        }
    }
}

#[test]
fn the_deepest_meshes_at_a_corner_of_iron_give_the_losses_of_20_levels() {
    for (row, depth) in [("it.", 32), (".s.", 30)] {
        let (geometry, kinds) = blocks(&[&["JJJ", "...", row, "..."]], 2);
        let mut mesh = Mesh::new(&geometry, &[2], &[4]).unwrap();
        let [fewer, all] = [0..19, 19..depth - 1].map(|levels| {
            for level in levels {
                let radius = 0.8 * SIDE / 2f64.powi(level as i32);
                mesh.refine_ball(level, &[SIDE, 2.0 * SIDE], radius).unwrap();
            }
            Space::new(&mesh).unwrap()
        });
        assert_eq!(mesh.level_count(), depth);
        let problem = materials(&kinds);
        for frequency in [1e-40, 50.0, 1e6] {
            let label = format!("{row} at {frequency:e} Hz");
            let [found, right] =
                [&all, &fewer].map(|space| at(space, &problem, frequency).expect(&label));
            assert_near(found.losses, right.losses, 1e-4, &label);
            assert_near(found.energy, right.energy, 1e-6, &label);
        }
    }
}

#[test]
fn a_perfect_conductor_and_a_weak_one_can_share_a_problem() {
    let (geometry, kinds) = blocks(&[&["JJJJJ", ".....", ".c.t.", "....."]], 2);
    let space = Space::new(&Mesh::new(&geometry, &[2], &[4]).unwrap()).unwrap();
    let mut problem = materials(&kinds);
    problem.conductivity[11] = 1e30;
    let found = at(&space, &problem, 1e-3).unwrap();
    // No flux enters the first, so the field is that round a hole. H is 1e6 SIDE 2.5 / 19 in the air.
    let strength = 1e6 * SIDE * 2.5 / 19.0;
    let samples = sample(&space, &found.potential, 1).unwrap();
    let mut air = samples.iter().filter(|at| at.point[1] > 3.0 * SIDE);
    assert!(air.all(|at| (AIR * at.curl[2].abs() / strength - 1.0).abs() < 0.1));
    problem.conductivity[13] = 0.0;
    let alone = at(&space, &problem, 1e-3).unwrap();
    assert_near(found.energy, alone.energy, 1e-9, "energy");
    let b = samples.last().unwrap().curl[2];
    let weak = TISSUE * (TAU * 1e-3 * b).powi(2) * 0.1406 * SIDE.powi(4) / 8.0;
    assert_near(found.losses - alone.losses, weak, 1e-2, "losses");
}

#[test]
fn a_current_through_a_conductor_has_the_losses_of_its_resistance() {
    for (wire, conductivity) in [("JcJ", COPPER), ("JtJ", TISSUE)] {
        let (geometry, kinds) = blocks(&[&["i..", wire, "..."]], 2);
        let space = Space::new(&Mesh::new(&geometry, &[2], &[4]).unwrap()).unwrap();
        let mut problem = materials(&kinds);
        let mut whole = problem.clone();
        whole.currents[4] = whole.currents[3].clone();
        let energy = at(&space, &whole, 0.0).unwrap().energy / 2.0;
        for (frequency, omit_feed) in [(1e-30, true), (1e-6, true), (1e6 / conductivity, false)] {
            problem.omit_feed = omit_feed;
            let found = at(&space, &problem, frequency).unwrap();
            assert_near(found.losses, 1e12 * SIDE * SIDE / conductivity / 2.0, 1e-6, frequency);
            assert_near(found.energy, energy, 1e-6, frequency);
            assert_near(magnetic(&space, &problem, &found) / 4.0, energy, 1e-2, frequency);
        }
        // No vector of doubles holds both that E and B.
        let refusal = at(&space, &problem, 1e-25).unwrap_err();
        assert!(refusal.kind() == ErrorKind::SolverFailed, "{refusal}");
        let advice = refusal.message().split("frequency to ").nth(1).unwrap();
        at(&space, &problem, advice.split(';').next().unwrap().parse().unwrap()).unwrap();
    }
}

#[test]
fn errors_of_a_source_feed_no_conductor() {
    let disk = Mesh::new(&Geometry::builtin("disk").unwrap(), &[2], &[5]).unwrap();
    let space = Space::new(&disk).unwrap();
    let ring = |profile: &str| {
        let mut problem = Problem::default();
        let current = ["-y", "x"].map(|factor| format!("{factor}*{profile}"));
        problem.currents = vec![Some(parse_current(&[&current[0], &current[1]], &[]).unwrap()); 5];
        problem.conductivity = vec![1.0, 0.0, 0.0, 0.0, 0.0];
        problem.project = true;
        problem
    };
    // The first jumps inside the conductor's elements, and the second in those beside them.
    let profiles = ["(x^2 + y^2 < 0.07)", "(x^2 + y^2 > 0.3)"];
    for problem in profiles.map(ring) {
        let losses = at(&space, &problem, 1e-3).unwrap().losses;
        assert_near(at(&space, &problem, 1e-13).unwrap().losses, 1e-20 * losses, 1e-4, "ring");
    }

    // A wire along a conductor whose direction is known to seven digits.
    let (geometry, kinds) = blocks(&[&["JJJ", "ttt"]], 2);
    let space = Space::new(&Mesh::new(&geometry, &[2], &[3]).unwrap()).unwrap();
    let mut problem = materials(&kinds);
    let right = at(&space, &problem, 50.0).unwrap().losses;
    problem.currents[..3].fill(Some(parse_current(&["1e6", "0.1"], &[]).unwrap()));
    assert_eq!(at(&space, &problem, 50.0).unwrap_err().kind(), ErrorKind::IncompatibleSource);
    assert_near(at(&space, &problem, 5e7).unwrap().losses, 1e12 * right, 1e-3, "high");
    problem.project = true;
    assert_near(at(&space, &problem, 50.0).unwrap().losses, right, 1e-5, "projected");
}
