//! The machine code of a frame's function, as it was built.

use std::ops::Range;

use iced_x86::{Decoder, DecoderOptions, Formatter, IntelFormatter, Mnemonic};

use super::View;
use crate::{Location, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct Instruction {
    pub address: u64,
    /// In Intel's syntax.
    pub text: String,
    /// Present where the code of another stretch of source begins.
    pub source: Option<Location>,
    /// It is the next to run or, in an outer frame, the call in progress.
    pub is_current: bool,
}

impl View {
    pub(super) fn decode(&self, code: Range<u32>) -> impl Iterator<Item = iced_x86::Instruction> {
        let address = self.address(code.start);
        Decoder::with_ip(64, self.image().code_bytes(code), address, DecoderOptions::NONE).into_iter()
    }

    /// Leaves out the constants that follow a function's code, and the padding before them.
    fn instructions(&self, code: Range<u32>) -> Vec<iced_x86::Instruction> {
        let (mut instructions, mut end) = (Vec::new(), self.address(code.end));
        for instruction in self.decode(code.clone()) {
            if instruction.next_ip() > end {
                break;
            } else if instruction.is_ip_rel_memory_operand()
                && instruction.ip_rel_memory_address() > instruction.ip()
            {
                end = end.min(instruction.ip_rel_memory_address());
            }
            instructions.push(instruction);
        }
        let is_final = |own: &iced_x86::Instruction| {
            matches!(own.mnemonic(), Mnemonic::Ret | Mnemonic::Jmp | Mnemonic::Ud2)
        };
        if let Some(last) = instructions.iter().rposition(is_final).filter(|_| end < self.address(code.end)) {
            instructions.truncate(last + 1);
        }
        instructions
    }

    pub fn disassemble(&self, frame: usize) -> Result<Vec<Instruction>> {
        let (image, raw) = (self.image(), self.raw_frame(frame)?);
        let function = image.function(raw.point);
        let is_running_it = frame == 0 && self.layout.is_program(self.registers.rip);
        let current = if is_running_it { self.registers.rip } else { self.address(raw.address) };
        let mut formatter = IntelFormatter::new();
        let options = formatter.options_mut();
        options.set_hex_prefix("0x");
        options.set_hex_suffix("");
        options.set_uppercase_hex(false);
        options.set_branch_leading_zeros(false);
        options.set_show_branch_size(false);
        options.set_space_after_operand_separator(true);

        let mut last_place = None;
        let instructions = self.instructions(function.code.clone()).into_iter().map(|instruction| {
            let offset = self.layout.offset(instruction.ip()).unwrap_or(0);
            let mut text = String::new();
            match image.site_at(offset) {
                Some(_) => text += "nop  ; statement",
                None => formatter.format(&instruction, &mut text),
            }
            let is_relative = instruction.is_ip_rel_memory_operand();
            let target = if is_relative {
                instruction.ip_rel_memory_address()
            } else {
                instruction.near_branch_target()
            };
            if let Some(name) = self.layout.offset(target).and_then(|target| image.symbol_at(target)) {
                text += &format!("  ; {name}");
            }
            let place = image.point_at(offset).map(|point| image.place(point));
            let source = place.filter(|_| std::mem::replace(&mut last_place, place) != place);
            Instruction {
                address: instruction.ip(),
                text,
                source: source.map(|place| image.location(place)),
                is_current: (instruction.ip()..instruction.next_ip()).contains(&current),
            }
        });
        Ok(instructions.collect())
    }

    /// `r15` is left out, as it counts statements for the debugger.
    pub fn registers(&self) -> Vec<(&'static str, u64)> {
        macro_rules! named {
            ($($name:ident)*) => { vec![$((stringify!($name), self.registers.$name)),*] };
        }
        named!(rax rbx rcx rdx rsi rdi rbp rsp r8 r9 r10 r11 r12 r13 r14 rip eflags)
    }
}
