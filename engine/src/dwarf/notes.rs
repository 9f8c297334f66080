//! What DWARF's line table cannot say about each row: its extent, its operand stack and its dominator.

use crate::image::{self, FileNote, FunctionNotes, Mark, Notes, OperandNote};
use crate::ir::Program;
use crate::lang::Language;
use crate::link::{Layout, Placed};
use crate::source::Sources;

pub fn collect(layout: &Layout, sources: &Sources, language: &Language) -> Notes {
    let files = sources.files().iter().map(|file| FileNote {
        name: file.path.to_string_lossy().into_owned(),
        fingerprint: image::fingerprint(&file.text),
    });
    let in_source = layout.functions.iter().filter(|placed| placed.function.info.span.is_some());
    Notes {
        language: language.name.into(),
        files: files.collect(),
        entry: layout.function(Program::ENTRY),
        labels: layout.program.labels.clone(),
        functions: in_source.map(|placed| function(placed, sources)).collect(),
    }
}

fn function(placed: &Placed, sources: &Sources) -> FunctionNotes {
    let info = &placed.function.info;
    let marks = placed.code.rows.iter().map(|row| {
        let position = &info.positions[row.position.index()];
        let width = sources.file(position.span.file).characters(position.span.start, position.span.end);
        let operands = position.operands.map(|top| top.0);
        Mark { offset: row.offset, width, declared: position.declared, operands, site: row.site }
    });
    let operands = info.operands.iter().map(|operand| OperandNote {
        below: operand.below.map(|below| below.0),
        type_index: operand.type_id.0,
        frame_offset: placed.code.slot_offsets[operand.slot.index()] + operand.offset as i32,
        waiting: operand.waiting,
    });
    FunctionNotes { address: placed.address, marks: marks.collect(), operands: operands.collect() }
}
