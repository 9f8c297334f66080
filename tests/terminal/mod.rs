//! The IDE as a person uses it, through a pseudo-terminal.

mod configuration;
mod editing;
mod files;
pub mod harness;
mod language_help;
mod lifecycle;
mod mouse;
mod recovery;
mod saving;
mod search;
mod text;
mod watching;
mod wayfinding;
mod workbench;
