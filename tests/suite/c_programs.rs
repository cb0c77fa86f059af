//! The C examples and the C tests, against the shared library.

use crate::support::Program;

fn run(source: &str) -> String {
    Program::compile(source).run("")
}

#[test]
fn minimal_example() {
    assert_eq!(run("examples_c/minimal.c"), "remove dof 10\n");
}

#[test]
fn hanging_nodes_example() {
    let table = run("examples_c/hanging_nodes.c");
    assert!(table.contains("288      129      159") && table.contains("order 1.00"), "{table}");
}

#[test]
fn gauge_handle() {
    assert_eq!(run("tests/c/gauge.c"), "");
}
