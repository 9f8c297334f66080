//! One function's machine code, with all that the linker and the debug information need to know about it.

use crate::image::Site;
use crate::ir::{Link, PositionId};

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
