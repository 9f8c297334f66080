//! Call frame information.
//!
//! Every function starts with `push rbp; mov rbp, rsp` and keeps the chain of frame pointers whole at every statement
//! and call, so one rule serves for all.

use gimli::X86_64;
use gimli::write::{
    Address, CallFrameInstruction, CommonInformationEntry, FrameDescriptionEntry, FrameTable,
};

use crate::link::Layout;

const AFTER_PUSH: u32 = 1;
const AFTER_MOVE: u32 = 4;

pub fn table(layout: &Layout) -> FrameTable {
    let mut common =
        CommonInformationEntry::new(gimli::Encoding { version: 1, ..super::ENCODING }, 1, -8, X86_64::RA);
    common.add_instruction(CallFrameInstruction::Cfa(X86_64::RSP, 8));
    common.add_instruction(CallFrameInstruction::Offset(X86_64::RA, -8));
    let mut table = FrameTable::default();
    let common = table.add_cie(common);
    for placed in &layout.functions {
        let mut entry = FrameDescriptionEntry::new(
            Address::Constant(placed.address.into()),
            placed.code.bytes.len() as u32,
        );
        entry.add_instruction(AFTER_PUSH, CallFrameInstruction::CfaOffset(16));
        entry.add_instruction(AFTER_PUSH, CallFrameInstruction::Offset(X86_64::RBP, -16));
        entry.add_instruction(AFTER_MOVE, CallFrameInstruction::CfaRegister(X86_64::RBP));
        table.add_fde(common, entry);
    }
    table
}
