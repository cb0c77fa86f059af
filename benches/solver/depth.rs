//! The accuracy of the trees against the number of levels.

#[path = "../../tests/suite/depth/accuracy.rs"]
mod accuracy;

use accuracy::{Block, PARTS, condition, dissected, refine_towards};
use cotree::gauge::{Gauge, Order};
use cotree::matrix::Matrix;
use cotree::reference::curl_curl;
use cotree::spline::{Basis, Geometry, Mesh, Space};
use fastrand::Rng;
use std::collections::BTreeSet;

fn coarse(name: &str, degree: usize) -> Mesh {
    let mut mesh = Mesh::new(&Geometry::builtin(name).unwrap(), &[degree], &[PARTS]).unwrap();
    mesh.set_basis(Basis::Thb);
    mesh
}

/// Prints a row with what `measure` says of the default tree, the dissected one and input order.
fn row(mesh: &Mesh, measure: impl Fn(&Space, &Matrix, Gauge) -> String) {
    let space = Space::new(mesh).unwrap();
    let matrix = curl_curl(&space, &[]).unwrap();
    let gauge = |order| space.unchecked_gauge(order).unwrap();
    let default = Order::default();
    print!("  {:>2} levels {:>6} dofs", mesh.level_count(), space.dof_count());
    for gauge in [gauge(default), dissected(gauge(default), &matrix), gauge(Order::Input)] {
        print!("  {:>15}", measure(&space, &matrix, gauge));
    }
    println!();
}

fn towards_points() {
    println!("error of B (condition number): breadth-first, the same after dissect, input order");
    for (name, degree, point) in [("square", 2, vec![0.5; 2]), ("cube", 1, vec![0.5; 3])] {
        println!("{name} of degree {degree}, refined towards its centre");
        for levels in [1, 8, 16, 24, 32] {
            let mut mesh = coarse(name, degree);
            refine_towards(&mut mesh, std::slice::from_ref(&point), 2 * degree, levels);
            row(&mesh, |space, matrix, gauge| {
                let rng = &mut Rng::with_seed(0);
                Block::new(matrix, gauge, &BTreeSet::new()).map_or("singular".into(), |block| {
                    let error = block.field_error(space, matrix, rng);
                    format!("{error:.0e} ({:.0e})", block.condition(rng))
                })
            });
        }
    }
}

/// A place is a box of the unit cube, of which each level halves the two nearest elements.
fn along_lines_and_walls() {
    println!("condition number in a cube of degree 1, for the same three trees");
    for (place, low, high, is_natural, depths) in [
        ("an edge of Dirichlet walls", [0.0; 3], [0.0, 0.0, 1.0], false, [4, 6]),
        ("an edge of natural walls", [0.0; 3], [0.0, 0.0, 1.0], true, [4, 6]),
        ("a line inside", [0.5, 0.5, 0.0], [0.5, 0.5, 1.0], false, [3, 5]),
        ("a Dirichlet wall", [0.0; 3], [0.0, 1.0, 1.0], false, [3, 4]),
        ("a natural wall", [0.0; 3], [0.0, 1.0, 1.0], true, [3, 4]),
    ] {
        println!("refined along {place}");
        for levels in depths {
            let mut mesh = coarse("cube", 1);
            (0..6).for_each(|wall| mesh.set_natural(wall, is_natural).unwrap());
            for level in 0..levels - 1 {
                let reach = 2.0 / (PARTS << level) as f64;
                mesh.refine_box(level, &low.map(|x| x - reach), &high.map(|x| x + reach)).unwrap();
            }
            row(&mesh, |_, matrix, gauge| {
                format!("{:.0e}", condition(matrix, gauge, &BTreeSet::new()))
            });
        }
    }
}

pub fn report() {
    towards_points();
    along_lines_and_walls();
}
