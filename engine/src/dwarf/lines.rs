//! The line table: one sequence for each function of the source, one row for each of its code's rows.

use std::path::Path;

use gimli::LineEncoding;
use gimli::write::{Address, FileId, LineProgram, LineString};

use super::ENCODING;
use crate::link::Layout;
use crate::source::Sources;

/// An absolute path's folder and file name.
pub fn split(path: &Path) -> (Vec<u8>, Vec<u8>) {
    let bytes =
        |part: Option<&std::ffi::OsStr>| part.map_or(b"?".to_vec(), |part| part.as_encoded_bytes().to_vec());
    (bytes(path.parent().map(Path::as_os_str)), bytes(path.file_name()))
}

/// A program without rows, and its id for each source file.
fn header(sources: &Sources) -> (LineProgram, Vec<FileId>) {
    let (folder, name) = split(&sources.files()[0].identity);
    let (folder, name) = (LineString::String(folder), LineString::String(name));
    let mut program = LineProgram::new(ENCODING, LineEncoding::default(), folder, None, name, None);
    let mut files = Vec::new();
    for file in sources.files() {
        let (folder, name) = split(&file.identity);
        let folder = program.add_directory(LineString::String(folder));
        files.push(program.add_file(LineString::String(name), folder, None));
    }
    (program, files)
}

pub fn program(layout: &Layout, sources: &Sources) -> LineProgram {
    let (mut program, files) = header(sources);
    for placed in layout.functions.iter().filter(|placed| placed.function.info.span.is_some()) {
        program.begin_sequence(Some(Address::Constant(placed.address.into())));
        let mut in_prologue = true;
        for source in &placed.code.rows {
            let span = placed.function.info.positions[source.position.index()].span;
            let (place, row) = (sources.line_column(span), program.row());
            row.address_offset = source.offset.into();
            row.file = files[span.file.0 as usize];
            (row.line, row.column) = (place.line.into(), place.column.into());
            // gdb takes a function's own line from its first row, and then breaks where the prologue ends.
            row.is_statement = source.site.is_some() || source.offset == 0;
            row.prologue_end = source.site.is_some() && std::mem::take(&mut in_prologue);
            program.generate_row();
        }
        program.end_sequence(placed.code.bytes.len() as u64);
    }
    program
}
