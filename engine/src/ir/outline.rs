//! Which parts of a program's text can be compiled without the others. [`crate::rebuild`] relies on it.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::source::Span;

/// What a front end worked out about a function from other bodies, or from its body for others. Each byte is a set of
/// bits, and a front end that is given one starts from it.
pub type Summary = SmallVec<[u8; 16]>;

/// By the names of their functions.
pub type Summaries = FxHashMap<Span, Summary>;

/// A front end may leave it empty, and then every rebuild reads the whole program.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Outline {
    /// None lies inside another.
    pub functions: Vec<Separable>,
    /// Whatever bodies decide together that changes the code of all of them.
    pub summary: String,
    /// Text that keeps the neighbours of a function that was cut out from running together.
    pub separator: &'static str,
}

/// A function that the rest of the program knows only by its heading and its summary.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Separable {
    pub name: Span,
    pub extent: Span,
    /// The heading ends here.
    pub body_start: u32,
    /// Whether it can be cut out where nothing spells its name.
    pub is_removable: bool,
    /// A body that tells the front end nothing. None if callers need the real one, as they do of a generic function.
    pub stub: Option<String>,
    pub summary: Summary,
}

impl Separable {
    pub fn new(name: Span, extent: Span, body_start: u32, stub: Option<String>) -> Separable {
        Separable { name, extent, body_start, is_removable: true, stub, summary: Summary::new() }
    }
}
