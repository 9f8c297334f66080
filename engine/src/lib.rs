//! The compile engine.
