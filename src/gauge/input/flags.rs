//! The flags of a level's edges, as one set of edges for each class.

use crate::Result;
use crate::base::bits::Bits;

/// An edge without a function: on a Dirichlet side, or on or outside the rim of the level's region.
pub const BOUNDARY: i8 = 1;
/// An edge whose function is an unknown.
pub const ACTIVE: i8 = 2;
/// An edge whose function was replaced by those of finer levels.
pub const DEACTIVATED: i8 = 3;
/// Or-ed onto one of the three classes where the edge's function overlaps a conductor. The forest
/// takes such an edge as boundary, and its dof stays in the cotree.
pub const CONDUCTING: i8 = 4;
/// Or-ed onto one of the three classes where the edge reaches its second node across an
/// anti-periodic seam, and so sees it with a minus sign.
pub const ANTIPERIODIC: i8 = 16;

#[derive(Clone, Debug)]
pub(in crate::gauge) struct Classes {
    /// Edges with a dof, conducting or not.
    pub active: Bits,
    /// Deactivated edges, conducting or not.
    pub deactivated: Bits,
    pub conducting: Bits,
    /// Boundary and conducting edges: the forest takes them first, and no zero mode lives on them.
    pub grounded: Bits,
    /// None unless some edge has the flag, so that other graphs pay nothing for it.
    pub antiperiodic: Option<Bits>,
}

/// The bits of a flag that hold its class.
pub(in crate::gauge) const CLASS: i8 = 3;

impl Classes {
    pub fn new(flags: &[i8], base: usize) -> Result<Self> {
        const KNOWN: i8 = CLASS | CONDUCTING | ANTIPERIODIC;
        let bits = flags.iter().fold(0, |bits, &flag| bits | flag);
        let least_class =
            flags.iter().fold(u8::MAX, |least, &flag| least.min((flag & CLASS) as u8));
        if bits & !KNOWN != 0 || least_class == 0 {
            let valid = |flag: i8| flag & !KNOWN == 0 && flag & CLASS != 0;
            let edge = flags.iter().take_while(|&&flag| valid(flag)).count();
            return Err(error!(
                InvalidFlag,
                "edge {} has the flag {}; a flag is 1 (boundary), 2 (active) or 3 (deactivated), \
                 plus 4 if conducting and 16 if anti-periodic",
                edge + base,
                flags[edge]
            ));
        }
        Ok(Self {
            active: select(flags, |f| f >> 1 & !f)?,
            deactivated: select(flags, |f| f >> 1 & f)?,
            conducting: select(flags, |f| f >> 2)?,
            grounded: select(flags, |f| f >> 2 | f & !(f >> 1))?,
            antiperiodic: (bits & ANTIPERIODIC != 0)
                .then(|| select(flags, |f| f >> 4))
                .transpose()?,
        })
    }

    #[inline]
    pub fn is_antiperiodic(&self, edge: usize) -> bool {
        self.antiperiodic.as_ref().is_some_and(|edges| edges.get(edge))
    }

    /// The flag that the host gave.
    pub fn flag(&self, edge: usize) -> i8 {
        let class = match (self.active.get(edge), self.deactivated.get(edge)) {
            (true, _) => ACTIVE,
            (_, true) => DEACTIVATED,
            _ => BOUNDARY,
        };
        let conducting = CONDUCTING * i8::from(self.conducting.get(edge));
        class | conducting | (ANTIPERIODIC * i8::from(self.is_antiperiodic(edge)))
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_valid_flag_comes_back_and_every_other_is_refused() {
        let valid = [1, 2, 3, 5, 6, 7, 17, 18, 19, 21, 22, 23];
        // Longer than a word of bits, and no multiple of it.
        let flags = valid.repeat(7);
        let classes = Classes::new(&flags, 0).unwrap();
        for (edge, &flag) in flags.iter().enumerate() {
            assert_eq!(classes.flag(edge), flag);
            assert_eq!(classes.grounded.get(edge), flag & 3 == 1 || flag & 4 != 0);
        }
        for flag in (i8::MIN..=i8::MAX).filter(|flag| !valid.contains(flag)) {
            let error = Classes::new(&[2, flag], 1).unwrap_err();
            assert!(error.message().starts_with("edge 2 "), "{error}");
        }
    }
}
