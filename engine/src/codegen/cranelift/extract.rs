//! Reads a function's machine code, and what is known about it, out of Cranelift's buffer.

use cranelift_codegen::binemit::Reloc;
use cranelift_codegen::ir::{ExternalName, Function, StackSlot, TrapCode};
use cranelift_codegen::{CompiledCode, FinalizedMachReloc, FinalizedRelocTarget};

use crate::codegen::machine_code::{Hazard, MachineCode, Relocation, Row, Target};
use crate::ir::{Body, Link, PositionId};

pub const UNREACHABLE: TrapCode = TrapCode::unwrap_user(200);

/// Cranelift leaves a byte's worth of trap codes to us.
pub fn trap_code(message: u32) -> TrapCode {
    assert!(message < 199, "a function has too many different checks");
    TrapCode::unwrap_user(message as u8 + 1)
}

pub fn machine_code(compiled: &CompiledCode, function: &Function, body: &Body) -> MachineCode {
    let buffer = &compiled.buffer;
    let relocation = |relocation: &FinalizedMachReloc| {
        let FinalizedRelocTarget::ExternalName(ExternalName::User(name)) = relocation.target else {
            panic!("the code needs {:?}, which the runtime does not have", relocation.target)
        };
        assert!(matches!(relocation.kind, Reloc::X86PCRel4 | Reloc::X86CallPCRel4));
        let target = Target::Link(Link(function.params.user_named_funcs()[name].index));
        Relocation { offset: relocation.offset, target, addend: relocation.addend as i32 }
    };
    let relocations = buffer.relocs().iter().map(relocation).collect();

    let ranges = buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
    let starts = [(0, 0)].into_iter().chain(ranges.map(|range| (range.start, range.loc.bits())));
    let mut rows: Vec<Row> =
        starts.map(|(offset, position)| Row { offset, position: PositionId(position), site: None }).collect();
    rows.dedup_by_key(|row| row.position);

    let position = |offset: u32| rows[rows.partition_point(|row| row.offset <= offset) - 1].position;
    let calls = buffer.call_sites().map(|call| (call.ret_addr - 1, None));
    let checks = buffer.traps().iter().filter_map(|trap| {
        Some((trap.offset, Some(*body.messages.get(usize::from(trap.code.as_raw().get()) - 1)?)))
    });
    let hazard = |(offset, message)| Hazard { offset, position: position(offset), message };
    let mut hazards: Vec<Hazard> = calls.chain(checks).map(hazard).collect();
    hazards.sort_unstable_by_key(|hazard| hazard.offset);

    let frame = buffer.frame_layout().expect("every compiled function has a frame layout");
    let offset = |slot: u32| {
        frame.stackslots[StackSlot::from_u32(slot)].offset as i32 - frame.frame_to_fp_offset as i32
    };
    let slot_offsets = (0..body.slots.len() as u32).map(offset).collect();
    MachineCode { bytes: buffer.data().to_vec(), relocations, rows, hazards, slot_offsets }
}
