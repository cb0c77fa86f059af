//! The checks on machines and circuits.
