//! Debug information: DWARF written with gimli, and the notes that [`crate::image`] describes.

mod frames;
mod functions;
mod lines;
mod notes;
mod types;

use gimli::write::{
    Address, AttributeValue, DebuggingInformationEntry, DwarfUnit, EndianVec, Expression, FileId, Sections,
};
use gimli::{Encoding, Format, LittleEndian};

use crate::image::{self, attribute};
use crate::lang::Language;
use crate::link::Layout;
use crate::source::{Sources, Span};
use crate::threads;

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
    let mut dwarf = DwarfUnit::new(ENCODING);
    // This copy has no rows. It numbers the files, and has the unit point at the start of the real table.
    let (line_program, files) = lines::header(sources);
    dwarf.unit.line_program = line_program;
    let root = dwarf.unit.get_mut(dwarf.unit.root());
    let (folder, name) = lines::split(&sources.files()[0].identity);
    root.set(gimli::DW_AT_producer, text(concat!("shoal ", env!("CARGO_PKG_VERSION"))));
    // lldb shows no variables under a language that it does not know.
    root.set(gimli::DW_AT_language, AttributeValue::Language(gimli::DW_LANG_C99));
    root.set(gimli::DW_AT_name, AttributeValue::String(name));
    root.set(gimli::DW_AT_comp_dir, AttributeValue::String(folder));
    set_code_range(root, layout.code_start, layout.code_end - layout.code_start);

    let types = types::describe(&mut dwarf.unit, layout);
    let context = Context { sources, files, types, code_start: layout.code_start };
    for placed in &layout.functions {
        functions::describe(&mut dwarf.unit, &context, placed);
    }
    for global in &layout.program.globals {
        let id = dwarf.unit.add(dwarf.unit.root(), gimli::DW_TAG_variable);
        let entry = dwarf.unit.get_mut(id);
        let mut location = Expression::new();
        location.op_addr(Address::Constant((layout.data(global.data) + global.offset).into()));
        set_name(entry, &global.name);
        context.set_declaration(entry, global.span);
        entry.set(gimli::DW_AT_type, AttributeValue::UnitRef(context.types[global.type_id.index()]));
        entry.set(gimli::DW_AT_external, AttributeValue::FlagPresent);
        entry.set(gimli::DW_AT_location, AttributeValue::Exprloc(location));
    }

    let mut written = Sections::new(EndianVec::new(LittleEndian));
    dwarf.write(&mut written).expect("the entries are well formed");
    threads::discard(dwarf);
    written.debug_line.take();
    filled(&mut written)
}

fn filled(written: &mut Sections<EndianVec<LittleEndian>>) -> Written {
    let mut sections = Vec::new();
    let Ok(()) = written.for_each_mut(|id, section| {
        sections.extend(Some((id.name(), section.take())).filter(|(_, bytes)| !bytes.is_empty()));
        Ok::<(), std::convert::Infallible>(())
    });
    sections
}

/// What the entries of functions and variables refer to.
struct Context<'a> {
    sources: &'a Sources,
    files: Vec<FileId>,
    types: Vec<gimli::write::UnitEntryId>,
    code_start: u32,
}

impl Context<'_> {
    fn set_declaration(&self, entry: &mut DebuggingInformationEntry, span: Span) {
        let place = self.sources.line_column(span);
        entry.set(gimli::DW_AT_decl_file, AttributeValue::FileIndex(Some(self.files[span.file.0 as usize])));
        entry.set(gimli::DW_AT_decl_line, AttributeValue::Udata(place.line.into()));
        entry.set(gimli::DW_AT_decl_column, AttributeValue::Udata(place.column.into()));
    }
}

fn text(text: &str) -> AttributeValue {
    AttributeValue::String(if text.contains('\0') { text.replace('\0', "\\0").into() } else { text.into() })
}

fn set_name(entry: &mut DebuggingInformationEntry, name: &str) {
    match name.strip_prefix('$') {
        Some(number) => {
            entry.set(gimli::DW_AT_name, text(&format!("arg{number}")));
            entry.set(attribute::SOURCE_NAME, text(name));
        }
        None => entry.set(gimli::DW_AT_name, text(name)),
    }
}

fn set_code_range(entry: &mut DebuggingInformationEntry, address: u32, bytes: u32) {
    entry.set(gimli::DW_AT_low_pc, AttributeValue::Address(Address::Constant(address.into())));
    entry.set(gimli::DW_AT_high_pc, AttributeValue::Udata(bytes.into()));
}
