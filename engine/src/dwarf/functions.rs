//! The entries of a function: itself, its lexical blocks, and its parameters and variables.

use std::ops::Range;

use gimli::write::Writer;
use smallvec::{SmallVec, smallvec};

use super::entries::Entries;
use super::{label, open_variable, set_declaration};
use crate::image::attribute;
use crate::ir::ScopeId;
use crate::ir::debug::Scope;
use crate::link::Placed;
use crate::source::Sources;

type Ranges = SmallVec<[Range<u32>; 2]>;

pub(super) fn describe(entries: &mut Entries, sources: &Sources, code_start: u32, placed: &Placed) {
    let info = &placed.function.info;
    entries.open(gimli::DW_TAG_subprogram);
    entries.text(gimli::DW_AT_name, &info.name);
    entries.code_range(placed.address, placed.code.bytes.len() as u32);
    let Some(span) = info.span else {
        entries.flag(gimli::DW_AT_artificial);
        return entries.close();
    };

    // The frame pointer, `rbp`.
    entries.location(gimli::DW_AT_frame_base, gimli::DW_OP_reg6, |_| Ok(()));
    entries.flag(gimli::DW_AT_external);
    set_declaration(entries, sources, span);
    if let Some(result) = info.result {
        entries.refer(label(result));
    }
    if let Some(slot) = info.elided_frames {
        entries.signed(attribute::ELIDED_FRAMES, placed.code.slot_offsets[slot.index()]);
    }
    set_age(entries, sources, placed, &info.scopes[0]);
    for (name, type_id) in &info.type_arguments {
        entries.open(gimli::DW_TAG_template_type_parameter);
        entries.text(gimli::DW_AT_name, name);
        entries.refer(label(*type_id));
        entries.close();
    }
    scopes(entries, sources, code_start, placed);
    entries.close();
}

fn set_age(entries: &mut Entries, sources: &Sources, placed: &Placed, scope: &Scope) {
    if scope.has_age {
        entries.flag(attribute::HAS_AGE);
        entries.number(attribute::END_LINE, sources.line_column(scope.span.after()).line);
    }
    if let Some(slot) = scope.region {
        entries.signed(attribute::REGION, placed.code.slot_offsets[slot.index()]);
    }
}

/// Writes the variables of each scope, in a lexical block for all but the first. Scopes are numbered depth first.
fn scopes(entries: &mut Entries, sources: &Sources, code_start: u32, placed: &Placed) {
    let info = &placed.function.info;
    let homes =
        info.variables.iter().map(|variable| if variable.is_parameter { ScopeId(0) } else { variable.scope });
    let mut by_scope: SmallVec<[(ScopeId, u32); 32]> = homes.zip(0..).collect();
    by_scope.sort_unstable();
    let (mut rest, mut open) = (&by_scope[..], SmallVec::<[ScopeId; 16]>::new());
    for ((id, scope), ranges) in (0..).map(ScopeId).zip(&info.scopes).zip(scope_ranges(placed)) {
        let own;
        (own, rest) = rest.split_at(rest.partition_point(|&(home, _)| home == id));
        if let Some(parent) = scope.parent {
            while open.last().is_some_and(|&block| block > parent) {
                open.pop();
                entries.close();
            }
            // A block whose code can never run has no entry, and neither have its variables.
            if ranges.is_empty() || (own.is_empty() && !scope.has_age && scope.region.is_none()) {
                continue;
            }
            open.push(id);
            entries.open(gimli::DW_TAG_lexical_block);
            let base = placed.address - code_start;
            match &ranges[..] {
                [only] => entries.code_range(placed.address + only.start, only.end - only.start),
                _ => entries.code_ranges(ranges.iter().map(|range| [base + range.start, base + range.end])),
            }
            if scope.has_age {
                set_declaration(entries, sources, scope.span);
            }
            set_age(entries, sources, placed, scope);
        }
        own.iter().for_each(|&(_, order)| variable(entries, sources, placed, order));
    }
    open.iter().for_each(|_| entries.close());
}

fn variable(entries: &mut Entries, sources: &Sources, placed: &Placed, order: u32) {
    let variable = &placed.function.info.variables[order as usize];
    let tag = if variable.is_parameter { gimli::DW_TAG_formal_parameter } else { gimli::DW_TAG_variable };
    let offset = placed.code.slot_offsets[variable.slot.index()];
    open_variable(entries, tag, &variable.name, variable.type_id);
    set_declaration(entries, sources, variable.span);
    entries.location(gimli::DW_AT_location, gimli::DW_OP_fbreg, |bytes| bytes.write_sleb128(offset.into()));
    entries.number(attribute::ORDER, order);
    entries.close();
}

/// The code of each scope but the first, that of the scopes inside it included.
fn scope_ranges(placed: &Placed) -> SmallVec<[Ranges; 8]> {
    let info = &placed.function.info;
    let parent = |scope: ScopeId| info.scopes[scope.index()].parent.unwrap_or(ScopeId(0));
    let mut ranges: SmallVec<[Ranges; 8]> = smallvec![Ranges::new(); info.scopes.len()];
    if ranges.len() == 1 {
        return ranges;
    }
    let rows = placed.code.rows.iter().map(|row| (row.offset, info.positions[row.position.index()].scope));
    let mut current = ScopeId(0);
    for (offset, next) in rows.chain([(placed.code.bytes.len() as u32, ScopeId(0))]) {
        // A scope's id is greater than its parent's, so this climbs from both to the scope around the two.
        let (mut left, mut entered) = (current, next);
        while left != entered {
            if left > entered {
                let own = &mut ranges[left.index()];
                own.last_mut().expect("a scope is entered before it is left").end = offset;
                if own.last().is_some_and(Range::is_empty) {
                    own.pop();
                }
                left = parent(left);
            } else {
                ranges[entered.index()].push(offset..offset);
                entered = parent(entered);
            }
        }
        current = next;
    }
    ranges
}
