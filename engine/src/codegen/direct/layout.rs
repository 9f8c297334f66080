//! Joins the compiled blocks into a function: the prologue, the usual blocks, the cold ones, and the asides.

use std::ops::Range;

use smallvec::SmallVec;

use super::frame::Frame;
use super::x86::{Aside, Assembler, Condition, Note, Single};
use crate::codegen::machine_code::{Hazard, MachineCode, Relocation, Row};
use crate::image::Site;
use crate::ir::PositionId;

const SHORT_JUMP_BYTES: u32 = 2;
const LONG_JUMP_BYTES: u32 = 5;

/// A block's code, less the jumps that end it.
pub struct Piece {
    pub bytes: Range<usize>,
    pub notes: Range<usize>,
    pub is_cold: bool,
    pub exit: Exit,
}

/// Its targets are indexes of pieces.
#[derive(Clone, Copy)]
pub enum Exit {
    None,
    Jump(usize),
    Branch { condition: Condition, then: usize, otherwise: usize },
}

#[derive(Clone, Copy)]
struct Jump {
    condition: Option<Condition>,
    target: usize,
    is_short: bool,
}

impl Jump {
    fn bytes(self) -> u32 {
        if self.is_short { SHORT_JUMP_BYTES } else { LONG_JUMP_BYTES + u32::from(self.condition.is_some()) }
    }
}

/// A piece's index, and the jumps that follow it.
type Placed = (usize, SmallVec<[Jump; 2]>);

/// `dominators` has, for each site's number, that of the nearest site that always comes before.
pub fn join(written: &Assembler, pieces: &[Piece], frame: Frame, dominators: &[Option<u32>]) -> MachineCode {
    let mut placed = arrange(pieces);
    let mut joiner = Joiner::default();
    joiner.code.bytes.reserve(written.bytes.len() + 16 + 4 * pieces.len());
    joiner.rows.reserve(dominators.len() * 3 / 2 + 2);
    joiner.row(0, PositionId(0), None);
    frame.prologue(&mut joiner.code);

    // Jumps only ever shrink, so one that is near enough while all are long stays so.
    let first = joiner.code.offset();
    let longest = starts(&placed, pieces, first);
    for (index, jumps) in &mut placed {
        let end = i64::from(longest[*index]) + pieces[*index].bytes.len() as i64;
        let reach = -128 + 2 * i64::from(LONG_JUMP_BYTES + 1)..=127;
        jumps
            .iter_mut()
            .for_each(|jump| jump.is_short = reach.contains(&(i64::from(longest[jump.target]) - end)));
    }
    let starts = starts(&placed, pieces, first);

    let mut site_rows = vec![0; dominators.len()];
    for (index, jumps) in placed {
        let Piece { bytes, notes, .. } = &pieces[index];
        joiner.code.raw(&written.bytes[bytes.clone()]);
        for &(offset, note) in &written.notes[notes.clone()] {
            let offset = offset - bytes.start as u32 + starts[index];
            match note {
                Note::Position(position) => joiner.row(offset, position, None),
                Note::Site(number) => {
                    joiner.row(
                        offset,
                        joiner.position(),
                        Some(Site { dominator: dominators[number as usize] }),
                    );
                    site_rows[number as usize] = joiner.rows.len() as u32 - 1;
                }
                Note::Relocation(target, addend) => {
                    joiner.relocations.push(Relocation { offset, target, addend })
                }
                Note::Call => {
                    joiner.hazards.push(Hazard { offset, position: joiner.position(), message: None })
                }
                Note::Aside(aside) => joiner.asides.push((offset, joiner.position(), aside)),
            }
        }
        for jump in jumps {
            let distance = starts[jump.target] as i32 - (joiner.code.offset() + jump.bytes()) as i32;
            joiner.code.jump(jump.condition, jump.is_short, distance);
        }
    }
    joiner.asides();
    let Joiner { code, mut rows, relocations, hazards, .. } = joiner;
    for site in rows.iter_mut().filter_map(|row| row.site.as_mut()) {
        site.dominator = site.dominator.map(|number| site_rows[number as usize]);
    }
    MachineCode { bytes: code.bytes, relocations, rows, hazards, slot_offsets: frame.slot_offsets }
}

/// Leaves out the pieces that only jump forwards, and the jumps to whatever comes next.
fn arrange(pieces: &[Piece]) -> Vec<Placed> {
    let mut destinations: Vec<usize> = (0..pieces.len()).collect();
    for (index, piece) in pieces.iter().enumerate().skip(1).rev() {
        if let Exit::Jump(target) = piece.exit
            && piece.bytes.is_empty()
            && target > index
        {
            destinations[index] = destinations[target];
        }
    }
    let destinations = &destinations;
    let kept = |is_cold: bool| {
        (0..pieces.len())
            .filter(move |&index| destinations[index] == index && pieces[index].is_cold == is_cold)
    };
    let mut order = kept(false).chain(kept(true)).peekable();
    let mut placed = Vec::with_capacity(pieces.len());
    while let Some(index) = order.next() {
        let jump =
            |condition, target: usize| Jump { condition, target: destinations[target], is_short: false };
        let is_next = |target: usize, next: Option<&usize>| next == Some(&destinations[target]);
        let jumps: &[Jump] = match (pieces[index].exit, order.peek()) {
            (Exit::None, _) => &[],
            (Exit::Jump(target), next) if is_next(target, next) => &[],
            (Exit::Jump(target), _) => &[jump(None, target)],
            (Exit::Branch { condition, then, otherwise }, next) if is_next(then, next) => {
                &[jump(Some(!condition), otherwise)]
            }
            (Exit::Branch { condition, then, otherwise }, next) if is_next(otherwise, next) => {
                &[jump(Some(condition), then)]
            }
            (Exit::Branch { condition, then, otherwise }, _) => {
                &[jump(Some(condition), then), jump(None, otherwise)]
            }
        };
        placed.push((index, SmallVec::from_slice(jumps)));
    }
    placed
}

/// The offset of each piece.
fn starts(placed: &[Placed], pieces: &[Piece], mut offset: u32) -> Vec<u32> {
    let mut starts = vec![0; pieces.len()];
    for (index, jumps) in placed {
        starts[*index] = offset;
        offset += pieces[*index].bytes.len() as u32 + jumps.iter().map(|jump| jump.bytes()).sum::<u32>();
    }
    starts
}

#[derive(Default)]
struct Joiner {
    code: Assembler,
    rows: Vec<Row>,
    relocations: Vec<Relocation>,
    hazards: Vec<Hazard>,
    /// With the jumps to them, which are still to be filled in.
    asides: Vec<(u32, PositionId, Aside)>,
}

impl Joiner {
    fn position(&self) -> PositionId {
        self.rows.last().map_or(PositionId(0), |row| row.position)
    }

    /// Every row has some code, and only a site repeats the position before it.
    fn row(&mut self, offset: u32, position: PositionId, site: Option<Site>) {
        self.rows.pop_if(|last| last.offset == offset);
        if site.is_some() || self.rows.last().is_none_or(|last| last.position != position) {
            self.rows.push(Row { offset, position, site });
        }
    }

    fn asides(&mut self) {
        for (jump, position, aside) in std::mem::take(&mut self.asides) {
            let offset = self.code.offset();
            self.code.bytes[jump as usize..][..4].copy_from_slice(&(offset - (jump + 4)).to_le_bytes());
            self.row(offset, position, None);
            match aside {
                Aside::Trap(message) => {
                    self.hazards.push(Hazard { offset, position, message: Some(message) });
                    self.code.trap();
                }
                Aside::Negate(scalar, registers) => {
                    registers
                        .into_iter()
                        .for_each(|register| self.code.single(Single::Negate, scalar, register));
                    self.code.jump(
                        None,
                        false,
                        (jump + 4) as i32 - (self.code.offset() + LONG_JUMP_BYTES) as i32,
                    );
                }
            }
        }
    }
}
