//! The C interface.

mod boundary;
mod gauge;
mod matrix;
