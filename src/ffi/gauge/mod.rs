//! The `cotree_gauge` handle.
