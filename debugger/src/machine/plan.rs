//! What the process looks out for by itself while it runs, and the code that makes it do so.
//!
//! A site with probes jumps to a stub. Stubs never touch the program's stack, since the collector reads stale words
//! there and replays must leave the same ones. When a stub traps or faults, the debugger undoes it and makes the
//! site's tests itself, so a stub may give up on anything that it cannot decide.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use shoal_engine::image::SITE;
use shoal_engine::notation::Expression;

use super::assembler::{Assembler, Flag, Label, Register};
use super::layout::slot;
use super::{Layout, condition};
use crate::image::Point;
use crate::process::{self, Memory};
use crate::{Result, View};

type SiteCode = [u8; SITE.len()];

/// `inc r15; jz .-3`. That jump lands on an undefined opcode, [`TRAP_OFFSET`] bytes into the site.
const COUNT: SiteCode = [0x49, 0xff, 0xc7, 0x74, 0xfd];
/// The same with `jmp`.
const COUNT_AND_TRAP: SiteCode = [0x49, 0xff, 0xc7, 0xeb, 0xfd];
pub const TRAP_OFFSET: u64 = 2;

#[derive(Clone)]
pub enum Test {
    Always,
    Condition(Arc<Expression>),
    /// The frame's caller has this base.
    CalledFrom(u64),
    /// The frame's caller has a base above this, or there is no caller.
    CalledFromAbove(u64),
    /// Memory is not as it is given here.
    Differs(Arc<[(u64, Vec<u8>)]>),
}

#[derive(Clone)]
pub struct Probe {
    /// Sorted. None stands for all of them.
    pub sites: Option<Arc<[Point]>>,
    pub test: Test,
    /// How many more matches to let pass before one stops the program.
    pub allowance: u64,
    /// How many have passed, and the moment of the last.
    pub passed: u64,
    pub last: Option<u64>,
}

impl Probe {
    pub fn at(sites: impl IntoIterator<Item = Point>, test: Test) -> Probe {
        let mut sites: Vec<Point> = sites.into_iter().collect();
        sites.sort_unstable();
        Probe { sites: Some(sites.into()), ..Probe::everywhere(test) }
    }

    pub fn everywhere(test: Test) -> Probe {
        Probe { sites: None, test, allowance: 0, passed: 0, last: None }
    }

    /// Makes the test from outside, at the site where the program is stopped.
    pub fn matches(&self, site: Point, view: &View) -> Result<bool> {
        if self.sites.as_ref().is_some_and(|sites| sites.binary_search(&site).is_err()) {
            return Ok(false);
        }
        Ok(match &self.test {
            Test::Always => true,
            Test::Condition(condition) => view.holds(condition)?,
            Test::CalledFrom(base) => view.raw_frame(0)?.caller_base == *base,
            Test::CalledFromAbove(base) => view.raw_frame(0)?.caller_base.wrapping_sub(1) >= *base,
            Test::Differs(ranges) => {
                ranges.iter().any(|(address, old)| view.bytes(*address, old.len()).ok().as_ref() != Some(old))
            }
        })
    }
}

/// The state of the program's code.
#[derive(Default)]
pub struct Patches {
    stubs: Vec<u8>,
    sites: Vec<(u32, SiteCode)>,
    /// Every site stops the program, whatever its budget.
    pub traps_everywhere: bool,
}

impl Patches {
    pub fn trapping_everywhere() -> Patches {
        Patches { traps_everywhere: true, ..Patches::default() }
    }

    /// `old` is none if the code is as it was built.
    pub fn apply(&self, old: Option<&Patches>, layout: &Layout, memory: &Memory) -> Result<()> {
        const WORTH_A_WHOLE_WRITE: usize = 64;
        memory.write(layout.stubs().start, &self.stubs)?;
        let is_few =
            |patches: &Patches| !patches.traps_everywhere && patches.sites.len() < WORTH_A_WHOLE_WRITE;
        if let Some(old) = old.filter(|old| is_few(old) && is_few(self)) {
            let mut changes =
                old.sites.iter().map(|&(address, _)| (address, COUNT)).chain(self.sites.iter().copied());
            return changes.try_for_each(|(address, code)| memory.write(layout.address(address), &code));
        }
        let image = &layout.image;
        let mut code = image.code_bytes(image.code.clone()).to_vec();
        let plain = if self.traps_everywhere { COUNT_AND_TRAP } else { COUNT };
        let every_site = image.sites().map(|site| (image.mark(site).address, plain));
        for (address, patch) in every_site.chain(self.sites.iter().copied()) {
            code[(address - image.code.start) as usize..][..patch.len()].copy_from_slice(&patch);
        }
        memory.write(layout.address(image.code.start), &code)
    }
}

#[derive(Default)]
pub struct Plan {
    pub probes: Vec<Probe>,
    pub patches: Arc<Patches>,
    pub diversion: Option<Diversion>,
}

const SAVED: [Register; 4] = [Register::Rax, Register::Rcx, Register::Rdx, Register::Rsi];

impl Plan {
    pub fn new(layout: &Layout, probes: Vec<Probe>) -> Plan {
        let image = &layout.image;
        let mut at_site: BTreeMap<Point, Vec<usize>> = BTreeMap::new();
        for (index, probe) in probes.iter().enumerate() {
            let add = |site| at_site.entry(site).or_default().push(index);
            match &probe.sites {
                Some(sites) => sites.iter().copied().for_each(add),
                None => image.sites().for_each(add),
            }
        }

        let mut code = Assembler::new(layout.stubs().start, &Layout::PREAMBLE);
        // Sites with the same probes share a routine, unless a condition ties it to the variables of one.
        let mut routines: FxHashMap<(Vec<usize>, Option<Point>), u64> = FxHashMap::default();
        let mut sites = Vec::with_capacity(at_site.len());
        for (site, indexes) in at_site {
            let is_tied = indexes.iter().any(|&index| matches!(probes[index].test, Test::Condition(_)));
            let routine =
                *routines.entry((indexes, is_tied.then_some(site))).or_insert_with_key(|(indexes, _)| {
                    routine(
                        &mut code,
                        layout,
                        site,
                        indexes.iter().map(|&index| (index, &probes[index].test)),
                    )
                });
            let address = image.mark(site).address;
            let after = layout.address(address) + SITE.len() as u64;
            let [a, b, c, d] = (code.here().wrapping_sub(after) as i32).to_le_bytes();
            sites.push((address, [0xe9, a, b, c, d]));
            code.store(layout.slot(slot::SAVED), Register::Rax);
            code.address(after);
            code.emit_relative(&[0xe9], routine);
        }
        Plan {
            probes,
            patches: Arc::new(Patches { stubs: code.finish(), sites, traps_everywhere: false }),
            diversion: None,
        }
    }

    pub fn hand_out_allowances(&self, layout: &Layout, memory: &Memory) -> Result<()> {
        let tallies = self.probes.iter().flat_map(|probe| [probe.allowance, 0]);
        memory.write(layout.slot(slot::TALLIES), &tallies.flat_map(u64::to_le_bytes).collect::<Vec<u8>>())
    }

    /// Takes in what the stubs have counted. Adding `r15` to `epoch` gives a moment.
    pub fn collect_tallies(&mut self, layout: &Layout, memory: &Memory, epoch: u64) -> Result<()> {
        let tallies = memory.words(layout.slot(slot::TALLIES), self.probes.len() * 2)?;
        for (probe, &[allowance, last]) in self.probes.iter_mut().zip(tallies.as_chunks().0) {
            probe.passed += probe.allowance.saturating_sub(allowance);
            probe.allowance = allowance;
            if last != 0 {
                probe.last = Some(epoch.wrapping_add(last));
            }
        }
        Ok(())
    }
}

/// Entered with `rax` saved, and holding the address to go on from.
fn routine<'a>(
    code: &mut Assembler,
    layout: &Layout,
    site: Point,
    tests: impl Iterator<Item = (usize, &'a Test)>,
) -> u64 {
    let start = code.here();
    let saved = (0..).map(|index| layout.slot(slot::SAVED + 8 * index)).zip(SAVED);
    code.store(layout.slot(slot::LINK), Register::Rax);
    saved.clone().skip(1).for_each(|(address, register)| code.store(address, register));
    code.emit(&COUNT[..3]);
    code.jump_if(Flag::Equal, Assembler::TRAP);
    for (index, test) in tests {
        let (next, tally) = (code.label(), layout.slot(slot::TALLIES + 16 * index as u64));
        skip_unless(code, layout, site, test, next);
        code.load(Register::Rax, tally);
        code.jump_if_zero(Register::Rax, Assembler::TRAP);
        code.emit_relative(&[0x4c, 0x89, 0x3d], tally + 8); // mov [last], r15
        code.emit_relative(&[0x48, 0xff, 0x0d], tally); // dec qword [allowance]
        code.bind(next);
    }
    saved.for_each(|(address, register)| code.load(register, address));
    code.emit_relative(&[0xff, 0x25], layout.slot(slot::LINK)); // jmp [link]
    start
}

fn skip_unless(code: &mut Assembler, layout: &Layout, site: Point, test: &Test, next: Label) {
    const LOAD_CALLER_BASE: [u8; 4] = [0x48, 0x8b, 0x45, 0x00]; // mov rax, [rbp]
    match test {
        Test::Always => {}
        Test::Condition(expression) => {
            condition::compile(code, layout, site, expression);
            code.jump_if_zero(Register::Rax, next);
        }
        Test::CalledFrom(base) => {
            code.emit(&LOAD_CALLER_BASE);
            code.constant(Register::Rcx, *base);
            code.compare(Register::Rax, Register::Rcx);
            code.jump_if(Flag::NotEqual, next);
        }
        Test::CalledFromAbove(base) => {
            code.emit(&LOAD_CALLER_BASE);
            code.emit(&[0x48, 0xff, 0xc8]); // dec rax
            code.constant(Register::Rcx, *base);
            code.compare(Register::Rax, Register::Rcx);
            code.jump_if(Flag::Below, next);
        }
        Test::Differs(ranges) => {
            let differs = code.label();
            for (start, bytes) in ranges.iter() {
                let mut done = 0;
                while done < bytes.len() {
                    let width = 1 << (bytes.len() - done).min(8).ilog2();
                    code.constant(Register::Rax, start + done as u64);
                    code.dereference(width as u32, false);
                    code.constant(Register::Rcx, crate::view::little_endian(&bytes[done..][..width]));
                    code.compare(Register::Rax, Register::Rcx);
                    code.jump_if(Flag::NotEqual, differs);
                    done += width;
                }
            }
            code.jump(next);
            code.bind(differs);
        }
    }
}

/// Stops the program when one frame returns, by lending it a breakpoint for a return address. That costs nothing
/// however many calls it makes first, and tail calls carry the address along.
pub struct Diversion {
    /// Where the address is, and any stale copies that tail calls have left.
    slots: Vec<u64>,
    pub destination: u64,
}

impl Diversion {
    pub fn new(memory: &Memory, slot: u64) -> Result<Diversion> {
        Ok(Diversion { slots: vec![slot], destination: memory.word(slot)? })
    }

    pub fn lend(&self, layout: &Layout, memory: &Memory) -> Result<()> {
        self.slots.iter().try_for_each(|&slot| memory.set_word(slot, layout.return_trap()))
    }

    pub fn take_back(&mut self, layout: &Layout, memory: &Memory) -> Result<()> {
        /// A tail call moves the address by the size of the arguments that it passes on the stack.
        const REACH: u64 = 32 << 10;
        let Some(start) = self.slots.first().map(|slot| slot.saturating_sub(REACH)) else { return Ok(()) };
        let stack = memory.read_up_to(start, 2 * REACH as usize);
        let lent = (start..)
            .step_by(8)
            .zip(process::words(&stack))
            .filter(|(_, word)| *word == layout.return_trap());
        self.slots = lent.map(|(slot, _)| slot).collect();
        self.slots.iter().try_for_each(|&slot| memory.set_word(slot, self.destination))
    }
}
