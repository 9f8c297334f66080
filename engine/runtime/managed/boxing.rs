//! How one word holds a value of any kind. The engine includes this file too.
//!
//! A number is its own bits. The other kinds lie among the NaNs that arithmetic never makes.

pub const TAG_BITS: u64 = 0xffff << 48;
/// Every number is below this.
pub const NULL: u64 = 0xfff9 << 48;
pub const BOOLEAN: u64 = 0xfffa << 48;
pub const TEXT: u64 = 0xfffb << 48;

/// The operators, by the number that the runtime is given.
pub const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "^", "==", "/=", "<", "<=", ">", ">="];
