//! Language help: what front ends learn about a program, and the questions an editor asks of it.

mod facts;

pub use facts::*;
