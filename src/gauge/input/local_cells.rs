//! A rank's part of a level, from its own cells and the ghost cells round them.

use super::cells::{CellMesh, Cells, cell_sizes, is_closed};
use super::edges::Edges;
use super::flags::BOUNDARY;
use super::level::{Level, Shared};
use crate::base::bits::Bits;
use crate::{Index, Result, memory};

/// The level of the cells that `rank` owns.
pub(in crate::gauge) fn level<I: Index>(
    cells: Cells<'_, I>,
    owners: &[I],
    rank: i64,
    coarsest: bool,
    base: usize,
) -> Result<Level> {
    cells.check(base)?;
    let count = cells.flags.len();
    ensure!(
        owners.len() == count,
        InvalidCount,
        "{count} cells need as many owners, got {}",
        owners.len()
    );
    for (owner, cell) in owners.iter().zip(base..) {
        ensure!(
            owner.to_i64() >= 0,
            InvalidArgument,
            "cell {cell} has the owner {owner}; ranks count from 0"
        );
    }
    let [corners, sides, edges] = cell_sizes(cells.dimension)?;
    let own = memory::collect((0..count).filter(|&cell| owners[cell].to_i64() == rank))?;
    let mesh = cells.incidence(base)?;
    for at in own.iter().flat_map(|cell| cell * sides..(cell + 1) * sides) {
        let has_neighbour = mesh.sharing[mesh.sides[at] as usize] == 2;
        is_closed(cells.walls[at], has_neighbour, coarsest).map_err(|error| {
            let cause = format_args!("side {} of cell {}", at % sides + base, at / sides + base);
            error.at(cause)
        })?;
    }

    // Only an edge of an own cell has all its cells in the list, and so its true class.
    let own_edges = rows(&mesh.edges, edges, &own)?;
    let classes = cells.classes(&mesh, false, base)?;
    let mut flags = memory::filled(classes.len(), BOUNDARY)?;
    own_edges.iter().for_each(|&edge| flags[edge as usize] = classes[edge as usize]);
    let dofs = cells.edge_dofs(&mesh, &flags, base)?;

    let own_cells = Cells {
        dimension: cells.dimension,
        nodes: &rows(cells.nodes, corners, &own)?,
        flags: &rows(cells.flags, 1, &own)?,
        walls: &rows(cells.walls, sides, &own)?,
        dofs: &rows(cells.dofs, edges, &own)?,
    };
    let own_mesh = own_cells.incidence(base)?;
    let mut places = memory::filled(own_mesh.edge_nodes.len(), 0)?;
    for (&edge, &place) in own_mesh.edges.iter().zip(&own_edges) {
        places[edge as usize] = place as usize;
    }
    let flags = rows(&flags, 1, &places)?;
    let dofs = rows(&dofs, 1, &places)?;
    let edges = Edges::new(own_mesh.edge_nodes.as_flattened(), &flags, Some(&dofs), base)?;
    let faces = Some(own_cells.faces(&own_mesh, &edges)?).filter(|faces| faces.len() > 0);
    let shared = shared_nodes(cells.nodes, &mesh, corners, owners, rank)?;
    Ok(Level { faces, shared, ..Level::new(edges) })
}

/// The `chosen` rows of a table with `width` items to a row.
fn rows<T: Copy>(table: &[T], width: usize, chosen: &[usize]) -> Result<Vec<T>> {
    let mut items = memory::with_capacity(width * chosen.len())?;
    chosen.iter().for_each(|row| items.extend(&table[row * width..][..width]));
    Ok(items)
}

/// The nodes that cells of `rank` have in common with other cells, by label.
fn shared_nodes<I: Index>(
    labels: &[I],
    mesh: &CellMesh,
    corners: usize,
    owners: &[I],
    rank: i64,
) -> Result<Vec<Shared>> {
    let owner = |corner: usize| owners[corner / corners].to_i64();
    let mut is_own = Bits::new(labels.len())?;
    let own_corners = (0..labels.len()).filter(|&corner| owner(corner) == rank);
    own_corners.for_each(|corner| is_own.set(mesh.corners[corner] as usize));
    let touching = (0..labels.len())
        .filter(|&corner| owner(corner) != rank && is_own.get(mesh.corners[corner] as usize));
    let mut others =
        memory::collect(touching.map(|corner| (labels[corner].to_i64(), owner(corner))))?;
    others.sort_unstable();
    others.dedup();
    let nodes = others.chunk_by(|a, b| a.0 == b.0);
    memory::collect(
        nodes.map(|ranks| Shared { label: ranks[0].0, sharers: 1 + ranks.len() as u32 }),
    )
}
