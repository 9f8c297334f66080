//! One function's machine code, with all that the linker and the debug information need to know about it.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{Block, ExternalName, Function, SourceLoc, StackSlot, TrapCode};
use cranelift_codegen::{CompiledCode, FinalizedRelocTarget};

use crate::image::{self, Site};
use crate::ir::{Binary, Body, Link, PositionId};

/// Independent of where the function is placed and of its line numbers.
#[derive(Debug)]
pub struct MachineCode {
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation>,
    /// In order, starting at offset 0.
    pub rows: Vec<Row>,
    /// The calls and checks that a run-time error can be traced to, in order.
    pub hazards: Vec<Hazard>,
    /// Where each slot is, from the frame pointer.
    pub slot_offsets: Vec<i32>,
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Link(Link),
    Clock,
}

/// Four bytes that become `target + addend - own address`.
#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub offset: u32,
    pub target: Target,
    pub addend: i32,
}

/// The code from `offset` up to the next row belongs to `position`.
#[derive(Clone, Copy, Debug)]
pub struct Row {
    pub offset: u32,
    pub position: PositionId,
    pub site: Option<Site>,
}

#[derive(Clone, Copy, Debug)]
pub struct Hazard {
    pub offset: u32,
    pub position: PositionId,
    pub message: Option<&'static str>,
}

/// A statement of the IR, and the nearest one that always runs before it.
#[derive(Clone, Copy)]
pub(super) struct Statement {
    pub position: PositionId,
    pub block: Block,
    pub dominator: Option<u32>,
}

/// Namespaces of the external names in Cranelift's IR.
pub(super) mod namespace {
    pub const LINK: u32 = 0;
    pub const CLOCK: u32 = 1;
    pub const SITE: u32 = 2;
}

/// Cranelift carries 32 bits for each instruction. They hold a position or, with this bit, a statement's index.
pub(super) const STATEMENT_BIT: u32 = 1 << 30;
pub(super) const UNREACHABLE: TrapCode = TrapCode::unwrap_user(200);

/// Cranelift leaves a byte's worth of trap codes to us.
pub(super) fn trap_code(message: u32) -> TrapCode {
    assert!(message < 199, "a function has too many different checks");
    TrapCode::unwrap_user(message as u8 + 1)
}

impl MachineCode {
    pub(super) fn extract(
        compiled: &CompiledCode,
        function: &Function,
        body: &Body,
        statements: &[Statement],
    ) -> MachineCode {
        let buffer = &compiled.buffer;
        let mut bytes = buffer.data().to_vec();
        let mut relocations =
            Vec::with_capacity(buffer.relocs().len() - statements.len().min(buffer.relocs().len()));
        let mut sites = Vec::with_capacity(statements.len());
        for relocation in buffer.relocs() {
            let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target else {
                panic!("the code needs {:?}, which the runtime does not have", relocation.target)
            };
            assert!(matches!(relocation.kind, Reloc::X86PCRel4 | Reloc::X86CallPCRel4));
            let name = &function.params.user_named_funcs()[name];
            let target = match name.namespace {
                namespace::LINK => Target::Link(Link(name.index)),
                namespace::CLOCK => Target::Clock,
                _ => {
                    let site = relocation.offset - 1;
                    bytes[site as usize..][..image::SITE.len()].copy_from_slice(&image::SITE);
                    sites.push(site);
                    continue;
                }
            };
            relocations.push(Relocation {
                offset: relocation.offset,
                target,
                addend: relocation.addend as i32,
            });
        }

        let ranges = buffer.get_srclocs_sorted().iter().map(|range| (range.start, range.loc));
        let rows = rows(ranges, &sites, statements);
        let position = |offset: u32| rows[rows.partition_point(|row| row.offset <= offset) - 1].position;
        let calls = buffer.call_sites().map(|call| (call.ret_addr - 1, None));
        let calls = calls.filter(|(last_byte, _)| sites.binary_search(&last_byte.wrapping_sub(4)).is_err());
        let checks = buffer.traps().iter().filter_map(|trap| {
            let index = usize::from(trap.code.as_raw().get()) - 1;
            Some((trap.offset, Some(*body.messages.get(index).or(division(trap.code))?)))
        });
        let hazard = |(offset, message)| Hazard { offset, position: position(offset), message };
        let mut hazards: Vec<Hazard> = calls.chain(checks).map(hazard).collect();
        hazards.sort_unstable_by_key(|hazard| hazard.offset);

        let frame = buffer.frame_layout().expect("every compiled function has a frame layout");
        let offset = |slot: u32| {
            frame.stackslots[StackSlot::from_u32(slot)].offset as i32 - frame.frame_to_fp_offset as i32
        };
        let slot_offsets = (0..body.slots.len() as u32).map(offset).collect();
        MachineCode { bytes, relocations, rows, hazards, slot_offsets }
    }
}

pub(super) const DIVISION_BY_ZERO: TrapCode = TrapCode::unwrap_user(201);

fn division(code: TrapCode) -> Option<&'static &'static str> {
    (code == DIVISION_BY_ZERO).then_some(&Binary::BY_ZERO)
}

fn rows(ranges: impl Iterator<Item = (u32, SourceLoc)>, sites: &[u32], statements: &[Statement]) -> Vec<Row> {
    let mut rows = Vec::with_capacity(statements.len() * 2 + 1);
    rows.push(Row { offset: 0, position: PositionId(0), site: None });
    let mut row_of_statement = vec![None; statements.len()];
    let mut sites = sites.iter().copied();
    for (offset, location) in ranges.filter(|(_, location)| !location.is_default()) {
        if location.bits() & STATEMENT_BIT == 0 {
            let position = PositionId(location.bits());
            if rows.last().is_some_and(|last| last.position != position) {
                rows.push(Row { offset, position, site: None });
            }
            continue;
        }
        let index = (location.bits() & !STATEMENT_BIT) as usize;
        if row_of_statement[index].is_none() {
            row_of_statement[index] = Some(rows.len() as u32);
            let Statement { position, dominator, .. } = statements[index];
            let offset = sites.next().expect("each statement has one site");
            rows.push(Row { offset, position, site: Some(Site { dominator }) });
        }
    }
    for site in rows.iter_mut().filter_map(|row| row.site.as_mut()) {
        site.dominator = site.dominator.and_then(|statement| row_of_statement[statement as usize]);
    }
    rows
}
