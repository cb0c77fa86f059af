//! Hierarchical meshes with ring-shaped levels and conductors, which `make test-mpi` partitions.

use cotree::gauge::{ACTIVE, BOUNDARY, CONDUCTING, DEACTIVATED};
use cotree::reference::{curl_curl, mass};
use cotree::spline::{Geometry, LevelGraph, Mesh, Space};
use petgraph::unionfind::UnionFind;
use std::collections::BTreeSet;
use std::fmt::Display;

/// Each level is refined between two squares or cubes round `centre`, of these half widths.
fn ringed(mut mesh: Mesh, centre: f64, rings: &[[f64; 2]]) -> Space {
    for (level, &[inner, outer]) in rings.iter().enumerate() {
        let dimension = mesh.dimension();
        for (axis, side) in (0..dimension).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
            let [mut low, mut high] = [-outer, outer].map(|x| vec![centre + x; dimension]);
            (low[axis], high[axis]) = (centre + side * inner, centre + side * outer);
            mesh.refine_box(level, &low, &high).unwrap();
        }
    }
    Space::new(&mesh).unwrap()
}

/// The connected pieces of the boundary edges that an active edge touches.
fn walls(graph: &LevelGraph) -> usize {
    let edges = || graph.edge_nodes.chunks(2).zip(&graph.flags);
    let class =
        |class| edges().filter(move |edge| edge.1 & !CONDUCTING == class).map(|edge| edge.0);
    let mut sets = UnionFind::new(graph.edge_nodes.len());
    for ends in class(BOUNDARY) {
        sets.union(ends[0] as usize, ends[1] as usize);
    }
    let [on_wall, touched] = [BOUNDARY, ACTIVE].map(|c| BTreeSet::from_iter(class(c).flatten()));
    BTreeSet::from_iter(on_wall.intersection(&touched).map(|&&n| sets.find(n as usize))).len()
}

/// An array as its length and its numbers.
fn array<T: Display>(items: &[T]) -> String {
    items.iter().fold(items.len().to_string(), |text, item| text + &format!(" {item}")) + "\n"
}

/// With `COTREE_WRITE_MESHES` set to a folder, also writes them there for tests/mpi/meshes.c.
#[test]
fn are_exact_and_have_rings_and_conductors() {
    let cases = [
        ("square", 3, 16, 0.5, &[[0.125, 0.4375], [0.1875, 0.375]][..]),
        ("disk", 2, 8, 0.0, &[[0.1, 0.7]]),
        ("cube", 1, 8, 0.5, &[[0.125, 0.375], [0.1875, 0.3125]]),
        ("fichera", 2, 4, 0.375, &[[0.125, 0.625]]),
    ];
    for (name, degree, subdivisions, centre, rings) in cases {
        let geometry = Geometry::builtin(name).unwrap();
        let mut mesh = Mesh::new(&geometry, &[degree], &[subdivisions]).unwrap();
        // One patch of several conducts.
        let mut conductivity = vec![0.0; mesh.subdomain_count()];
        if conductivity.len() > 1 {
            conductivity[1] = 1.0;
            mesh.set_conducting(1, true).unwrap();
        }
        let space = ringed(mesh, centre, rings);
        let graphs: Vec<_> = (0..=rings.len()).map(|l| space.level_graph(l).unwrap()).collect();
        let has = |flag| graphs.iter().any(|graph| graph.flags.contains(&flag));
        assert!(space.is_exact(), "{name}");
        assert_eq!(walls(&graphs[rings.len()]), 2, "{name}");
        assert!(has(DEACTIVATED), "{name}");
        assert_eq!(has(ACTIVE | CONDUCTING), conductivity.len() > 1, "{name}");

        let Some(folder) = std::env::var_os("COTREE_WRITE_MESHES") else { continue };
        let mut text = format!("{}\n", graphs.len());
        for graph in &graphs {
            text += &(array(&graph.edge_nodes) + &array(&graph.flags) + &array(&graph.dofs));
        }
        let parts = [curl_curl(&space, &[]).unwrap(), mass(&space, &conductivity).unwrap()];
        // One triangle of the sum, whose duplicates the library adds.
        let mut entries: Vec<_> = parts.iter().flat_map(|part| part.entries()).collect();
        entries.retain(|&(row, column, value)| column <= row && value != 0.0);
        entries.sort_by_key(|entry| entry.0);
        let offsets = (0..=space.dof_count()).map(|row| entries.partition_point(|e| e.0 < row));
        text += &array(&Vec::from_iter(offsets));
        text += &array(&Vec::from_iter(entries.iter().map(|entry| entry.1)));
        text += &array(&Vec::from_iter(entries.iter().map(|entry| format!("{:e}", entry.2))));
        std::fs::write(std::path::Path::new(&folder).join(format!("{name}.mesh")), text).unwrap();
    }
}
