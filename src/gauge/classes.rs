//! The flags of a level's edges, as one set of edges for each class.

use super::bits::Bits;
use super::{ACTIVE, BOUNDARY, CONDUCTING, DEACTIVATED};
use crate::Result;

#[derive(Debug)]
pub(super) struct Classes {
    /// Edges with a dof, conducting or not.
    pub active: Bits,
    /// Deactivated edges, conducting or not.
    pub deactivated: Bits,
    pub conducting: Bits,
    /// Boundary and conducting edges: the forest takes them first, and no zero mode lives on them.
    pub grounded: Bits,
}

impl Classes {
    pub fn new(flags: &[i8], base: usize) -> Result<Self> {
        let valid = |flag: i8| (flag as u8 <= 7) & (flag & 3 != 0);
        if !flags.iter().fold(true, |all, &flag| all & valid(flag)) {
            let edge = flags.iter().take_while(|&&flag| valid(flag)).count();
            return Err(error!(
                InvalidFlag,
                "edge {} has the flag {}; a flag is 1 (boundary), 2 (active) or 3 (deactivated), \
                 plus 4 if conducting",
                edge + base,
                flags[edge]
            ));
        }
        Ok(Self {
            active: select(flags, |f| f >> 1 & !f)?,
            deactivated: select(flags, |f| f >> 1 & f)?,
            conducting: select(flags, |f| f >> 2)?,
            grounded: select(flags, |f| f >> 2 | f & !(f >> 1))?,
        })
    }

    /// The flag that the host gave.
    pub fn flag(&self, edge: usize) -> i8 {
        let class = match (self.active.get(edge), self.deactivated.get(edge)) {
            (true, _) => ACTIVE,
            (_, true) => DEACTIVATED,
            _ => BOUNDARY,
        };
        class | (CONDUCTING * i8::from(self.conducting.get(edge)))
    }

    /// The edges of `class` that do not conduct.
    pub fn insulating(&self, class: &Bits) -> Result<Bits> {
        class.combine(&self.conducting, |class, conducting| class & !conducting)
    }
}

/// The edges for which `test`, given eight flags as the bytes of a word, sets the byte's lowest bit.
fn select(flags: &[i8], test: impl Fn(u64) -> u64) -> Result<Bits> {
    let word = |flags: &[i8; 64]| {
        let mut word = 0;
        for (at, eight) in flags.as_chunks::<8>().0.iter().enumerate() {
            let hits = test(u64::from_le_bytes(eight.map(|flag| flag as u8)));
            // The product gathers the lowest bit of each byte in the top byte.
            let hits = (hits & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080);
            word |= hits >> 56 << (8 * at);
        }
        word
    };
    let (full, rest) = flags.as_chunks::<64>();
    let mut padded = [0; 64];
    padded[..rest.len()].copy_from_slice(rest);
    let last = (!rest.is_empty()).then_some(&padded);
    Bits::from_words(full.iter().chain(last).map(word))
}
