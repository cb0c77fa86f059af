//! Belts: the active edges that pin the curl-free fields which are no gradients.
//!
//! Such a field vanishes on the forest and on grounded edges, and its circulation round every face
//! is zero. A face with one unknown edge makes that edge vanish too, which settles all of a mesh
//! but the cuts through its holes. The few equations left there go to exact elimination.

use super::exact_rank::Equations;
use super::peel::peel;
use crate::base::bits::Bits;
use crate::base::modular::Residue;
use crate::gauge::input::edges::Edges;
use crate::gauge::input::faces::Faces;
use crate::{Result, memory};

/// The edges on which such a field need not vanish, before any face is looked at.
pub(in crate::gauge) fn unknown_edges(level: &Edges, forest: &Bits) -> Result<Bits> {
    let classes = &level.classes;
    let inner = classes.active.combine(&classes.deactivated, |a, d| a | d)?;
    let mut unknown =
        classes.insulating(&inner)?.combine(forest, |inner, forest| inner & !forest)?;
    for &(edge, first) in &level.repeats {
        unknown.clear(edge as usize);
        if classes.conducting.get(edge as usize) {
            unknown.clear(first as usize);
        }
    }
    Ok(unknown)
}

/// The belts of a level, ascending.
pub(in crate::gauge) fn find(level: &Edges, faces: &Faces, forest: &Bits) -> Result<Vec<u32>> {
    let classes = &level.classes;
    let mut unknown = unknown_edges(level, forest)?;
    let edges_of = |face: usize| faces.sides(face).iter().map(|side| side.edge());
    let open = peel(faces.len(), edges_of, &mut unknown)?;
    if unknown.combine(&classes.active, |unknown, active| unknown & active)?.count() == 0 {
        return Ok(Vec::new());
    }
    let edges = memory::collect(unknown.ones().map(|edge| edge as u32))?;
    let mut columns = memory::filled(level.len(), 0)?;
    let mut system = Equations::default();
    for &edge in &edges {
        // A deactivated edge has no dof, so only active ones can be belts.
        let rank = u8::from(!classes.active.get(edge as usize));
        columns[edge as usize] = system.add_column(rank)?;
    }
    for face in open {
        let sides = faces.sides(face).iter().filter(|side| unknown.get(side.edge()));
        let sign = |reversed: bool| Residue::from(if reversed { -1 } else { 1 });
        let terms = sides.map(|side| (columns[side.edge()], sign(side.reversed())));
        system.add_equation(memory::collect(terms)?)?;
    }
    let free = system.free_columns()?.map(|column| edges[column]);
    memory::collect(free.filter(|&edge| classes.active.get(edge as usize)))
}
