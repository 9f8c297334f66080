//! Debug information: DWARF written with gimli, and the notes that [`crate::image`] describes.

mod entries;
mod frames;
mod functions;
mod lines;
mod notes;
mod types;

use gimli::write::{EndianVec, Sections, Writer};
use gimli::{Encoding, Format, LittleEndian};

use crate::image::{self, attribute};
use crate::ir::TypeId;
use crate::lang::Language;
use crate::link::Layout;
use crate::source::{Sources, Span};
use entries::{Entries, Label};

/// Version 4 has all that we use, and every reader agrees on how it numbers files.
const ENCODING: Encoding = Encoding { format: Format::Dwarf32, version: 4, address_size: 8 };

/// Each section's name and contents.
pub type Written = Vec<(&'static str, Vec<u8>)>;

/// The sections that go by address. They do not depend on [`entries`], so the two can be made at once.
pub fn tables(layout: &Layout, sources: &Sources, language: &Language) -> Written {
    let notes = || notes::collect(layout, sources, language).to_bytes();
    let (notes, mut written) = rayon::join(notes, || {
        let mut written = Sections::new(EndianVec::new(LittleEndian));
        let (line_strings, strings) = &mut Default::default();
        let lines =
            lines::program(layout, sources).write(&mut written.debug_line, ENCODING, line_strings, strings);
        lines
            .and_then(|_| frames::table(layout).write_debug_frame(&mut written.debug_frame))
            .expect("the tables are well formed");
        written
    });
    let mut sections = filled(&mut written);
    sections.push((image::NOTES_SECTION, notes));
    sections
}

/// The sections of the tree of types, functions and variables.
pub fn entries(layout: &Layout, sources: &Sources) -> Written {
    let mut entries = Entries::new(layout.program.types.len());
    let (folder, name) = lines::split(&sources.files()[0].identity);
    entries.open(gimli::DW_TAG_compile_unit);
    entries.text(gimli::DW_AT_producer, concat!("shoal ", env!("CARGO_PKG_VERSION")));
    // lldb shows no variables under a language that it does not know.
    entries.number(gimli::DW_AT_language, gimli::DW_LANG_C99.0);
    entries.text(gimli::DW_AT_name, name);
    entries.text(gimli::DW_AT_comp_dir, folder);
    entries.code_range(layout.code_start, layout.code_end - layout.code_start);
    entries.offset(gimli::DW_AT_stmt_list, 0);

    types::describe(&mut entries, layout);
    for placed in &layout.functions {
        functions::describe(&mut entries, sources, layout.code_start, placed);
    }
    for global in &layout.program.globals {
        let address = layout.data(global.data) + global.offset;
        open_variable(&mut entries, gimli::DW_TAG_variable, &global.name, global.type_id);
        set_declaration(&mut entries, sources, global.span);
        entries.flag(gimli::DW_AT_external);
        entries.location(gimli::DW_AT_location, gimli::DW_OP_addr, |bytes| bytes.write_u64(address.into()));
        entries.close();
    }
    entries.close();
    entries.finish()
}

fn filled(written: &mut Sections<EndianVec<LittleEndian>>) -> Written {
    let mut sections = Vec::new();
    let Ok(()) = written.for_each_mut(|id, section| {
        sections.extend(Some((id.name(), section.take())).filter(|(_, bytes)| !bytes.is_empty()));
        Ok::<(), std::convert::Infallible>(())
    });
    sections
}

/// The first labels are those of the program's types.
fn label(of: TypeId) -> Label {
    Label(of.index())
}

fn set_declaration(entries: &mut Entries, sources: &Sources, span: Span) {
    let place = sources.line_column(span);
    // The line table numbers the files from 1.
    entries.number(gimli::DW_AT_decl_file, span.file.0 + 1);
    entries.number(gimli::DW_AT_decl_line, place.line);
    entries.number(gimli::DW_AT_decl_column, place.column);
}

fn open_variable(entries: &mut Entries, tag: gimli::DwTag, name: &str, of: TypeId) {
    entries.open(tag);
    match name.strip_prefix('$') {
        Some(number) => {
            entries.text(gimli::DW_AT_name, ["arg", number].concat());
            entries.text(attribute::SOURCE_NAME, name);
        }
        None => entries.text(gimli::DW_AT_name, name),
    }
    entries.refer(label(of));
}
