//! End-to-end tests: they drive the real binary.

mod analysis;
mod command_line;
mod languages;
mod support;
mod terminal;
