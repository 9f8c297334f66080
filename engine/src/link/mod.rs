//! Links in-process, by appending the program to a copy of the prelinked runtime.

mod elf;
mod layout;
mod places;
mod runtime;

pub use layout::{Layout, Placed};
pub use runtime::Runtime;

use crate::codegen::Code;
use crate::ir::{Profile, Program};
use crate::lang::Language;
use crate::source::Sources;
use crate::{dwarf, image, threads};

pub fn executable(
    runtime: &Runtime,
    program: &Program,
    code: &Code,
    sources: &Sources,
    language: &Language,
) -> Vec<u8> {
    let layout = Layout::new(runtime, program, code);
    let is_debug = program.profile == Profile::Debug;
    let entries = || if is_debug { dwarf::entries(&layout, sources) } else { Vec::new() };
    let (mut debug_sections, (code_bytes, (mut data, relocations, places), tables)) =
        threads::alongside(entries, || {
            let (mut data, relocations) = layout.data_bytes();
            let places = places::append(&mut data, &layout, sources);
            let tables = if is_debug { dwarf::tables(&layout, sources, language) } else { Vec::new() };
            (layout.code_bytes(), (data, relocations, places), tables)
        });
    debug_sections.extend(tables);
    let relocations_address = layout.data_start + data.len() as u32;
    data.extend(relocations.iter().flat_map(|address| address.to_le_bytes()));

    let debug_bytes: usize = debug_sections.iter().map(|(_, bytes)| bytes.len()).sum();
    let mut writer =
        elf::Writer::new(runtime, code_bytes.len() + data.len() + debug_bytes + 64 * layout.functions.len());
    // The fields of the runtime's `Header`.
    let header = [
        layout.function(Program::ENTRY),
        layout.code_start,
        layout.code_end,
        relocations_address,
        relocations.len() as u32,
        places.address,
        places.count,
    ];
    writer.patch("shoal_header", &header);
    let code_section = writer.load(image::CODE_SECTION, layout.code_start, &code_bytes, true);
    writer.load(".data.program", layout.data_start, &data, false);
    for (name, bytes) in &debug_sections {
        writer.attach(name, bytes);
    }
    for placed in &layout.functions {
        writer.function_symbol(
            &placed.function.info.name,
            code_section,
            placed.address,
            placed.code.bytes.len(),
        );
    }
    writer.finish()
}
