//! Coulomb's gauge and eigenpairs, on a host's own mass matrix.
