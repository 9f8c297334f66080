//! End-to-end tests: they drive the real binary.

mod analysis;
mod bad_input;
mod command_line;
mod debugger;
mod documentation;
mod generated;
mod languages;
mod support;
mod terminal;
