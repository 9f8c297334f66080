//! The call stack, unwound by frame pointers and only as far as it is looked at.

use std::ops::Range;
use std::sync::Arc;

use iced_x86::{Code, Mnemonic, Register};

use super::{Detail, View};
use crate::image::Point;
use crate::machine::Halt;
use crate::{Error, Location, Result};

/// A call in progress, of a function in the source.
#[derive(Clone, Debug, PartialEq)]
pub struct Frame {
    /// From 0, the innermost.
    pub index: usize,
    pub function: Arc<str>,
    pub location: Location,
    /// The parameters' names and values, in brief.
    pub arguments: Vec<(String, String)>,
    /// How many frames between this and the next were replaced by tail calls.
    pub elided: u64,
    /// No other frame of the stack has the same, and it lasts as long as the call.
    pub base: u64,
}

#[derive(Clone, Copy)]
pub(crate) struct RawFrame {
    pub point: Point,
    /// Within the instruction that is next or, in an outer frame, within its call.
    pub address: u32,
    pub base: u64,
    /// What a tail call leaves unchanged, though it may move the frame.
    pub caller_base: u64,
    /// Where the address is through which control comes back to this frame. None if it is already there.
    pub resume_slot: Option<u64>,
    /// Whether its variables are in place, which they are not in a prologue or an epilogue.
    pub is_whole: bool,
}

impl RawFrame {
    pub fn slot(&self, offset: i64) -> u64 {
        self.base.wrapping_add_signed(offset)
    }
}

/// A frame of any function, the runtime's and the compiler's included.
#[derive(Clone, Copy)]
struct Link {
    address: u64,
    base: u64,
    resume_slot: Option<u64>,
    /// Present if the frame does not hold it at this instruction.
    caller_base: Option<u64>,
}

/// A stack that has overflowed has tens of millions of frames, so only one stretch of this many is kept.
const STRETCH: usize = 1024;

#[derive(Default)]
pub(super) struct Walk {
    /// Where the unwinding of each stretch that has been reached begins.
    starts: Vec<Option<Link>>,
    stretch: usize,
    frames: Vec<RawFrame>,
    next: Option<Link>,
    /// How many frames have been seen.
    depth: usize,
}

impl Walk {
    fn enter(&mut self, stretch: usize) {
        if stretch == self.starts.len() {
            self.starts.push(self.next);
        }
        (self.stretch, self.next) = (stretch, self.starts[stretch]);
        self.frames.clear();
    }
}

impl View {
    /// `effect_base` is the runtime's last frame on the program's stack, if it has left that stack for an effect.
    pub(super) fn begin_walk(&self, halt: &Halt, effect_base: u64) -> Walk {
        let registers = &self.registers;
        let link = |address: u64, base: u64| Link { address, base, resume_slot: None, caller_base: None };
        let next = match *halt {
            Halt::Start | Halt::Ended(_) => None,
            Halt::Site(site) => Some(link(self.address(self.image().mark(site).address), registers.rbp)),
            Halt::Returned => Some(link(registers.rip - 1, registers.rbp)),
            Halt::Fault { frame: Some((address, base)), .. } => Some(link(address, base)),
            Halt::Instruction => Some(match self.base_without_frame() {
                Some(base) => Link { caller_base: Some(registers.rbp), ..link(registers.rip, base) },
                None => link(registers.rip, registers.rbp + self.unfinished_move().unwrap_or(0)),
            }),
            Halt::Outside | Halt::Signalled | Halt::Fault { .. } if effect_base != 0 => {
                Some(link(0, effect_base))
            }
            Halt::Outside | Halt::Signalled | Halt::Fault { .. } => {
                self.leave_runtime(link(registers.rip, registers.rbp))
            }
        };
        Walk { starts: vec![next], next, ..Walk::default() }
    }

    /// Where the frame's base would be, at an instruction where `rbp` is still or again the caller's.
    fn base_without_frame(&self) -> Option<u64> {
        let (address, top) = (self.layout.offset(self.registers.rip)?, self.registers.rsp);
        if self.image().symbol_at(address).is_some() {
            return Some(top - 8);
        }
        let function = self.image().function(self.image().point_at(address)?);
        if address == function.code.start + 1 {
            return Some(top);
        }
        let mut has_left = false;
        for instruction in self.decode(function.code.start..address) {
            let goes_on = !matches!(instruction.mnemonic(), Mnemonic::Ret | Mnemonic::Jmp);
            let pops_base =
                instruction.code() == Code::Pop_r64 && instruction.op0_register() == Register::RBP;
            has_left = pops_base || has_left && goes_on;
        }
        // A tail call may still have to drop arguments that lie between the top and the return address.
        let next = self.decode(address..function.code.end).next().filter(|_| has_left)?;
        let dropped =
            matches!(next.code(), Code::Add_rm64_imm8 | Code::Add_rm64_imm32).then(|| next.immediate(1));
        Some(top.wrapping_add(dropped.unwrap_or(0)) - 8)
    }

    /// A function that makes a tail call with more arguments than its own first moves its frame down: it pushes and
    /// sets `rbp`, lowers `rsp`, sets `rbp` again and copies two words. Until then they are this far above `rbp`.
    fn unfinished_move(&self) -> Option<u64> {
        let address = self.layout.offset(self.registers.rip)?;
        let start = self.image().function(self.image().point_at(address)?).code.start;
        let done: Vec<_> = self.decode(start..address).take(8).collect();
        let is_moving = (4..8).contains(&done.len()) && done[3].op0_register() == Register::RBP;
        done.get(2)?.try_immediate(1).ok().filter(|_| is_moving)
    }

    /// Whether the next instruction may be the one that puts the innermost return address in a new place.
    pub(crate) fn is_moving_return_address(&self) -> bool {
        let Some(address) = self.layout.offset(self.registers.rip) else { return false };
        let rest = self.image().point_at(address).map(|point| address..self.image().function(point).code.end);
        let next = rest.and_then(|rest| self.decode(rest).next());
        next.is_some_and(|next| {
            (next.code(), next.memory_base(), next.op1_register())
                == (Code::Mov_rm64_r64, Register::RSP, Register::R11)
        })
    }

    /// C code may use `rbp` for anything. If the chain is broken, look up the stack for a call from the program.
    fn leave_runtime(&self, innermost: Link) -> Option<Link> {
        const REACH: u64 = 1 << 20;
        let top = self.registers.rsp;
        let called_from = |slot: u64| self.word(slot).ok().filter(|&address| self.layout.is_program(address));
        if let Some(address) = called_from(top) {
            return Some(Link { address: address - 1, resume_slot: Some(top), ..innermost });
        }
        let chained = std::iter::successors(Some(innermost), |link| self.caller(link)).take(1000);
        let scanned = (top..top + REACH).step_by(8).filter(|&base| called_from(base + 8).is_some());
        let scanned = scanned.filter_map(|base| self.caller(&Link { base, ..innermost }));
        chained.chain(scanned).find(|link| self.layout.is_program(link.address))
    }

    fn caller(&self, link: &Link) -> Option<Link> {
        let base = link.caller_base.or_else(|| self.word(link.base).ok()).filter(|&base| base > link.base)?;
        let address = self.word(link.base + 8).ok()?.wrapping_sub(1);
        Some(Link { address, base, resume_slot: Some(link.base + 8), caller_base: None })
    }

    pub(crate) fn raw_frame(&self, index: usize) -> Result<RawFrame> {
        let mut walk = self.stack.borrow_mut();
        let nearest = (index / STRETCH).min(walk.starts.len().saturating_sub(1));
        if nearest != walk.stretch {
            walk.enter(nearest);
        }
        while walk.stretch * STRETCH + walk.frames.len() <= index {
            if walk.frames.len() == STRETCH {
                let following = walk.stretch + 1;
                walk.enter(following);
            }
            let link = walk.next.ok_or(Error::NoFrame(index))?;
            walk.next = self.caller(&link);
            let address = self.layout.offset(link.address);
            if let Some((address, point)) =
                address.and_then(|address| Some((address, self.image().point_at(address)?)))
            {
                let caller_base = walk.next.map_or(0, |caller| caller.base);
                walk.frames.push(RawFrame {
                    point,
                    address,
                    base: link.base,
                    caller_base,
                    resume_slot: link.resume_slot,
                    is_whole: link.caller_base.is_none() && (point.mark > 0 || link.resume_slot.is_some()),
                });
                walk.depth = walk.depth.max(walk.stretch * STRETCH + walk.frames.len());
            }
        }
        Ok(walk.frames[index % STRETCH])
    }

    /// The number of frames, or `most` if there are more.
    pub fn depth(&self, most: usize) -> usize {
        _ = self.raw_frame(most);
        self.stack.borrow().depth.min(most)
    }

    /// As many of these as there are.
    pub fn frames(&self, indexes: Range<usize>) -> Vec<Frame> {
        indexes.map_while(|index| self.frame(index).ok()).collect()
    }

    pub fn frame(&self, index: usize) -> Result<Frame> {
        let (image, frame) = (self.image(), self.raw_frame(index)?);
        let function = image.function(frame.point);
        let parameters =
            image.visible(frame.point).filter(|variable| variable.is_parameter && frame.is_whole);
        let argument = |parameter| self.show(self.local(&frame, parameter), Detail::Glance);
        Ok(Frame {
            index,
            function: function.name.clone(),
            location: image.location(image.place(frame.point)),
            arguments: parameters.map(|parameter| (parameter.name.clone(), argument(parameter))).collect(),
            elided: self.elided(&frame),
            base: frame.base,
        })
    }

    pub(crate) fn elided(&self, frame: &RawFrame) -> u64 {
        let offset = self.image().function(frame.point).elided_frames.filter(|_| frame.is_whole);
        offset.and_then(|offset| self.word(frame.slot(offset)).ok()).unwrap_or(0)
    }
}

impl Frame {
    /// A note to put between this frame and the next, if any were elided there.
    pub fn elision(&self) -> Option<String> {
        match self.elided {
            0 => None,
            1 => Some("1 frame elided by a tail call".into()),
            count => Some(format!("{count} frames elided by tail calls")),
        }
    }
}

impl std::fmt::Display for Frame {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let arguments: Vec<String> =
            self.arguments.iter().map(|(name, value)| format!("{name}={value}")).collect();
        write!(formatter, "{}({})", self.function, arguments.join(", "))
    }
}
