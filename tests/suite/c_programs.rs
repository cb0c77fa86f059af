//! The C examples and the C tests, against the shared library.

use crate::support::{Program, rounds, runner};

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

#[test]
fn paper_example() {
    let program = Program::compile("examples_c/paper.c");
    // The other examples make the same calls, and their dense spectra take minutes under valgrind.
    assert_eq!(program.run_as(&runner(), &["square"], "").lines().count(), 4);
    let table = program.run_as("", &[], "");
    for row in [
        "square       1    288    129         129      0",
        "ring         3   1036    484         484      0",
    ] {
        assert!(table.contains(row) && table.lines().count() == 8, "{table}");
    }
}

#[test]
fn mesh_handles() {
    assert_eq!(run("tests/c/mesh.c"), "");
}

#[test]
fn many_handles_on_many_threads() {
    assert_eq!(run("tests/c/threads.c"), "");
}

#[test]
#[cfg(all(target_os = "linux", target_env = "gnu"))]
fn a_capped_address_space_gives_a_status() {
    // valgrind's own allocator would not survive the cap.
    let program = Program::compile("tests/c/out_of_memory.c");
    let report = program.run_as("", &[program.0.path().to_str().unwrap()], "");
    assert_eq!(report.lines().count(), 7, "{report}");
}

#[test]
fn fuzzed_calls() {
    let seeds =
        format!("{} {}", rounds("COTREE_FIRST_SEED", 0), rounds("COTREE_FUZZ_SEQUENCES", 200));
    let report = Program::compile("tests/c/fuzz.c").run(&seeds);
    println!("{report}");
    assert!(report.contains("succeeded"));
}
