//! An executable, and all that its debug information says. Addresses of type `u32` count from the image's start.

mod elf;
mod entry;
mod functions;
mod names;
mod target;
mod types;

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use shoal_engine::image::{NotesError, OperandNote};
use shoal_engine::ir::TypeId;
use shoal_engine::lang::Language;
use shoal_engine::source::{Loader, SourceFile};

pub use target::Target;
pub use types::Types;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum ImageError {
    #[error("it is not an x86-64 Linux executable, or it is damaged")]
    NotExecutable,
    #[error("shoal did not build it")]
    Foreign,
    #[error("it has no debug information; build it without --release, and do not strip it")]
    NoDebugInformation,
    #[error("it is in {0}, a language that this shoal does not know")]
    UnknownLanguage(String),
    #[error("{0}; build it again")]
    Notes(NotesError),
}

const DAMAGED: ImageError = ImageError::Notes(NotesError::Damaged);

impl From<gimli::Error> for ImageError {
    fn from(_: gimli::Error) -> ImageError {
        DAMAGED
    }
}

pub struct Image {
    pub language: &'static Language,
    /// The first is the main file.
    pub sources: Vec<Source>,
    pub types: Types,
    pub(crate) bytes: Vec<u8>,
    /// Where the program's own code is loaded, and where in the file it starts.
    pub(crate) code: Range<u32>,
    code_position: usize,
    pub(crate) landmarks: Landmarks,
    /// Those in the source, in address order.
    pub(crate) functions: Vec<Function>,
    pub(crate) globals: Vec<Declaration>,
    pub(crate) labels: Vec<String>,
    /// The name of every function and static, the runtime's too, in address order.
    symbols: Vec<(u32, String)>,
}

#[derive(Clone, Copy)]
pub(crate) struct Landmarks {
    /// Where the process starts, and where the program does.
    pub process_entry: u32,
    pub entry: u32,
    pub fault_hook: u32,
    pub clock: u32,
    pub recorder: u32,
    pub output: u32,
}

pub struct Source {
    /// As diagnostics show it.
    pub name: Arc<str>,
    pub path: Arc<Path>,
    /// None if it cannot be read, or has changed since it was compiled.
    pub text: Option<SourceFile>,
}

/// A stretch of source. Lines and columns count from 1; columns and the width are in characters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub name: Arc<str>,
    pub path: Arc<Path>,
    pub line: u32,
    pub column: u32,
    /// It may run over several lines.
    pub width: u32,
}

impl fmt::Display for Location {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}:{}:{}", self.name, self.line, self.column)
    }
}

/// A [`Location`] as the image keeps it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Place {
    pub file: u32,
    pub line: u32,
    pub column: u32,
    pub width: u32,
}

pub(crate) struct Function {
    pub name: Arc<str>,
    pub code: Range<u32>,
    /// Never empty. The first is at the function's start.
    pub marks: Vec<Mark>,
    /// Each after its parent. The first is the body.
    pub scopes: Vec<Scope>,
    /// In the order of their declarations.
    pub variables: Vec<Declaration>,
    pub operands: Vec<OperandNote>,
    pub result: Option<TypeId>,
    pub type_arguments: Vec<(String, TypeId)>,
    pub elided_frames: Option<i64>,
}

pub(crate) struct Mark {
    pub address: u32,
    pub place: Place,
    pub declared: u32,
    pub operands: Option<u32>,
    pub site: Option<shoal_engine::image::Site>,
}

pub(crate) struct Scope {
    pub code: Vec<Range<u32>>,
    pub place: Option<Place>,
    pub end_line: u32,
    pub has_age: bool,
    pub region: Option<i64>,
}

pub(crate) struct Declaration {
    pub name: String,
    pub place: Place,
    pub type_id: TypeId,
    /// From the frame's base or, for a global, from the image's start.
    pub offset: i64,
    pub is_parameter: bool,
    pub scope: usize,
    pub order: u32,
}

/// A mark of a function. Those that begin statements are the sites.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Point {
    pub function: u32,
    pub mark: u32,
}

impl Image {
    /// `loader` gives the sources' text, for listings.
    pub fn load(executable: Vec<u8>, loader: &dyn Loader) -> Result<Image, ImageError> {
        elf::read(executable, loader)
    }

    /// Whether a file that starts with these bytes is an executable, as opposed to a source.
    pub fn is_executable(start: &[u8]) -> bool {
        start.starts_with(&object::elf::ELFMAG)
    }

    /// A line of source, without its ending.
    pub fn line(&self, path: &Path, line: u32) -> Option<&str> {
        let file = self.sources.iter().find(|source| *source.path == *path)?.text.as_ref()?;
        let span = file.line_span(line);
        ((span.start as usize) < file.text.len()).then(|| &file.text[span.range()])
    }

    pub(crate) fn location(&self, Place { file, line, column, width }: Place) -> Location {
        let source = &self.sources[file as usize];
        Location { name: source.name.clone(), path: source.path.clone(), line, column, width }
    }

    /// The program's own code, as it was built.
    pub(crate) fn code_bytes(&self, range: Range<u32>) -> &[u8] {
        &self.bytes[self.code_position + (range.start - self.code.start) as usize..][..range.len()]
    }

    pub(crate) fn function(&self, point: Point) -> &Function {
        &self.functions[point.function as usize]
    }

    pub(crate) fn mark(&self, point: Point) -> &Mark {
        &self.function(point).marks[point.mark as usize]
    }

    /// None outside the functions of the source.
    pub(crate) fn point_at(&self, address: u32) -> Option<Point> {
        let index =
            self.functions.partition_point(|function| function.code.start <= address).checked_sub(1)?;
        let function = Some(&self.functions[index]).filter(|function| function.code.contains(&address))?;
        let mark = function.marks.partition_point(|mark| mark.address <= address) - 1;
        Some(Point { function: index as u32, mark: mark as u32 })
    }

    pub(crate) fn site_at(&self, address: u32) -> Option<Point> {
        self.point_at(address)
            .filter(|&point| self.mark(point).address == address && self.mark(point).site.is_some())
    }

    pub(crate) fn sites_of(&self, function: u32) -> impl Iterator<Item = Point> {
        let marks = (0..).zip(&self.functions[function as usize].marks);
        marks.filter(|(_, mark)| mark.site.is_some()).map(move |(mark, _)| Point { function, mark })
    }

    pub(crate) fn sites(&self) -> impl Iterator<Item = Point> {
        (0..self.functions.len() as u32).flat_map(|function| self.sites_of(function))
    }

    /// Whether reaching this site means that its function has just been called.
    pub(crate) fn is_entry(&self, point: Point) -> bool {
        self.mark(point).site.is_some_and(|site| site.dominator.is_none())
    }

    /// The variables in scope, oldest first, with those that later ones hide.
    pub(crate) fn visible(&self, point: Point) -> impl DoubleEndedIterator<Item = &Declaration> {
        let (function, mark) = (self.function(point), self.mark(point));
        let declared = function.variables.partition_point(|variable| variable.order < mark.declared);
        function.variables[..declared].iter().filter(|variable| function.scopes[variable.scope].holds(mark))
    }

    pub(crate) fn local(&self, point: Point, name: &str) -> Option<&Declaration> {
        self.visible(point).rfind(|variable| variable.name == name)
    }

    pub(crate) fn global(&self, name: &str) -> Option<&Declaration> {
        self.globals.iter().rfind(|global| global.name == name)
    }

    /// The name of the function or static that starts at an address.
    pub(crate) fn symbol_at(&self, address: u32) -> Option<&str> {
        let index = self.symbols.binary_search_by_key(&address, |(address, _)| *address).ok()?;
        Some(&self.symbols[index].1)
    }

    /// The address of one of the runtime's statics or functions.
    pub fn symbol(&self, name: &str) -> Option<u32> {
        self.symbols.iter().find(|(_, own)| own == name).map(|(address, _)| *address)
    }
}

impl Scope {
    pub fn holds(&self, mark: &Mark) -> bool {
        self.code.iter().any(|range| range.contains(&mark.address))
    }
}

/// Whatever comes from the executable or the process passes through this before it is shown.
pub(crate) fn printable(text: &str) -> String {
    shoal_engine::diagnostic::printable(text).into_owned()
}
