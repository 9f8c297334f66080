//! Sources as people save them, damaged ones, enormous ones, and ones that try to command the terminal.

mod damaged;
mod escapes;
mod exercise;
mod limits;
mod mutation;
mod saved;
mod shapes;
