//! Bounds on what one compilation may ask for. Passing one is an error that names it.

/// Bytes in one source file.
pub const FILE_BYTES: u64 = 64 << 20;
/// Depth of a syntax tree: brackets, blocks, types, and the links of an operator chain.
pub const NESTING: usize = 10_000;
/// Files that import one another in a chain.
pub const IMPORT_DEPTH: usize = 200;
/// Copies of generic functions and classes in one program.
pub const INSTANTIATIONS: usize = 20_000;
/// Machine words in one value that is passed and copied whole.
pub const VALUE_WORDS: usize = 4_096;
/// Machine words in all the parameters of one function. A `ret` instruction can drop no more from the stack.
pub const PARAMETER_WORDS: usize = 8_192;
/// Instructions of the IR in one function, with a few more for each block.
pub const FUNCTION_OPERATIONS: usize = 1_000_000;
/// Diagnostics kept from one compilation.
pub const DIAGNOSTICS: usize = 100;

/// The stack that front ends run on. Only touched pages cost memory; this leaves 50 KB for each level of nesting.
pub const COMPILER_STACK_BYTES: usize = 512 << 20;
