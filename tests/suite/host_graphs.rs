//! Graphs and matrices of real hosts, gauged from C and judged by dense ranks.

use crate::support::{Program, dense, json, rank, reference_cases, root, rows};
use cotree::io::{graph::GraphFile, matrix_market};
use std::fmt::Display;
use std::path::Path;

fn array<T: Display>(items: &[T]) -> String {
    items.iter().fold(items.len().to_string(), |text, item| text + &format!(" {item}")) + "\n"
}

fn check_all(folder: &Path) {
    let host = Program::compile("tests/c/graph_host.c");
    let expected = json(&folder.join("expected.json"));
    assert!(expected.as_object().unwrap().len() >= 8);
    for (name, expected) in expected.as_object().unwrap() {
        let count = |key: &str| expected[key].as_u64().unwrap() as usize;
        let file = GraphFile::read(folder.join(format!("{name}.json"))).unwrap();
        let matrix = matrix_market::read(folder.join(format!("{name}.mtx"))).unwrap();
        let (base, mut input) = (file.index_base, String::new());
        for level in &file.levels {
            input += &(array(&level.edge_nodes)
                + &array(&level.flags)
                + &array(level.dofs.as_deref().unwrap_or(&[])));
        }
        for level in &file.levels {
            input += &[&level.face_offsets, &level.face_edges]
                .map(|list| array(list.as_deref().unwrap_or(&[])))
                .concat();
            input += &array(level.face_signs.as_deref().unwrap_or(&[]));
        }
        for indices in [matrix.row_offsets(), matrix.columns()] {
            input += &array(&indices.iter().map(|index| index + base).collect::<Vec<_>>());
        }
        input += &array(matrix.values());

        let mut gauge = file.register().unwrap();
        gauge.compute().unwrap();
        let dofs = [gauge.tree_dofs().unwrap(), gauge.cotree_dofs().unwrap()].concat();
        let matrix = dense(&matrix);
        let full_rank = rank(&matrix, &rows(&dofs, base));
        assert_eq!(
            (dofs.len(), dofs.len() - full_rank),
            (count("dofs"), count("kernel")),
            "{name}"
        );
        for order in [0, 1] {
            let printed = host.run(&format!("{base} {order} {}\n{input}", file.levels.len()));
            let tree =
                |line: &str| line.split_whitespace().map(|dof| dof.parse().unwrap()).collect();
            let trees: Vec<Vec<i64>> = printed.lines().map(tree).collect();
            let sizes = [count("spanning"), count("spanning") + count("belts"), count("kernel")];
            assert_eq!(
                trees.iter().map(Vec::len).collect::<Vec<_>>(),
                sizes,
                "{name}, order {order}"
            );
            assert_eq!(sizes[2] - sizes[1], count("left"), "{name}");
            assert!(trees.windows(2).all(|pair| pair[0].iter().all(|dof| pair[1].contains(dof))));
            let cotree: Vec<_> =
                dofs.iter().copied().filter(|dof| !trees[2].contains(dof)).collect();
            assert_eq!(
                (rank(&matrix, &rows(&cotree, base)), cotree.len()),
                (full_rank, full_rank),
                "{name}, order {order}"
            );
        }
    }
}

#[test]
fn bundled_graphs_get_valid_gauges() {
    check_all(&root().join("tests/data/graphs"));
}

#[test]
#[ignore = "needs COTREE_REFERENCE_CASES"]
fn reference_graphs_get_valid_gauges() {
    check_all(&reference_cases("graphs"));
}
