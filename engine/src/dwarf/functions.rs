//! The entries of a function: itself, its lexical blocks, and its parameters and variables.

use std::ops::Range;

use gimli::X86_64;
use gimli::write::{
    self, AttributeValue, DebuggingInformationEntry, Expression, RangeList, Unit, UnitEntryId,
};

use super::{Context, set_code_range, set_name, text};
use crate::image::attribute;
use crate::ir::debug::Scope;
use crate::ir::{ScopeId, Slot};
use crate::link::Placed;

pub(super) fn describe(unit: &mut Unit, context: &Context, placed: &Placed) {
    let info = &placed.function.info;
    let function = unit.add(unit.root(), gimli::DW_TAG_subprogram);
    let entry = unit.get_mut(function);
    entry.reserve(10);
    entry.set(gimli::DW_AT_name, text(&info.name));
    set_code_range(entry, placed.address, placed.code.bytes.len() as u32);
    let Some(span) = info.span else {
        return entry.set(gimli::DW_AT_artificial, AttributeValue::FlagPresent);
    };

    let mut frame_base = Expression::new();
    frame_base.op_reg(X86_64::RBP);
    entry.set(gimli::DW_AT_frame_base, AttributeValue::Exprloc(frame_base));
    entry.set(gimli::DW_AT_external, AttributeValue::FlagPresent);
    context.set_declaration(entry, span);
    if let Some(result) = info.result {
        entry.set(gimli::DW_AT_type, AttributeValue::UnitRef(context.types[result.index()]));
    }
    if let Some(slot) = info.elided_frames {
        entry.set(attribute::ELIDED_FRAMES, frame_offset(placed, slot));
    }
    set_age(entry, context, placed, &info.scopes[0]);
    for (name, type_id) in &info.type_arguments {
        let argument = unit.add(function, gimli::DW_TAG_template_type_parameter);
        unit.get_mut(argument).set(gimli::DW_AT_name, text(name));
        unit.get_mut(argument)
            .set(gimli::DW_AT_type, AttributeValue::UnitRef(context.types[type_id.index()]));
    }

    let blocks = lexical_blocks(unit, context, placed, function);
    for (order, variable) in info.variables.iter().enumerate() {
        // A block whose code can never run has no entry, and neither have its variables.
        let Some(block) = blocks[variable.scope.index()] else { continue };
        let id = match variable.is_parameter {
            true => unit.add(function, gimli::DW_TAG_formal_parameter),
            false => unit.add(block, gimli::DW_TAG_variable),
        };
        let entry = unit.get_mut(id);
        let mut location = Expression::new();
        location.op_fbreg(placed.code.slot_offsets[variable.slot.index()].into());
        entry.reserve(8);
        set_name(entry, &variable.name);
        context.set_declaration(entry, variable.span);
        entry.set(gimli::DW_AT_type, AttributeValue::UnitRef(context.types[variable.type_id.index()]));
        entry.set(gimli::DW_AT_location, AttributeValue::Exprloc(location));
        entry.set(attribute::ORDER, AttributeValue::Udata(order as u64));
    }
}

fn frame_offset(placed: &Placed, slot: Slot) -> AttributeValue {
    AttributeValue::Sdata(placed.code.slot_offsets[slot.index()].into())
}

fn set_age(entry: &mut DebuggingInformationEntry, context: &Context, placed: &Placed, scope: &Scope) {
    if scope.has_age {
        entry.set(attribute::HAS_AGE, AttributeValue::FlagPresent);
        entry.set(
            attribute::END_LINE,
            AttributeValue::Udata(context.sources.line_column(scope.span.after()).line.into()),
        );
    }
    if let Some(slot) = scope.region {
        entry.set(attribute::REGION, frame_offset(placed, slot));
    }
}

/// The entry that holds each scope's variables. A scope with nothing to say shares that of its parent.
fn lexical_blocks(
    unit: &mut Unit,
    context: &Context,
    placed: &Placed,
    function: UnitEntryId,
) -> Vec<Option<UnitEntryId>> {
    let info = &placed.function.info;
    let mut is_wanted: Vec<bool> =
        info.scopes.iter().map(|scope| scope.has_age || scope.region.is_some()).collect();
    info.variables.iter().for_each(|variable| is_wanted[variable.scope.index()] = true);
    let mut blocks = vec![Some(function)];
    for ((scope, ranges), is_wanted) in info.scopes.iter().zip(scope_ranges(placed)).zip(is_wanted).skip(1) {
        let parent = scope.parent.and_then(|parent| blocks[parent.index()]).filter(|_| !ranges.is_empty());
        let Some(parent) = parent.filter(|_| is_wanted) else {
            blocks.push(parent);
            continue;
        };
        let block = unit.add(parent, gimli::DW_TAG_lexical_block);
        if let [only] = &ranges[..] {
            set_code_range(unit.get_mut(block), placed.address + only.start, only.end - only.start);
        } else {
            // These count from the unit's first address.
            let base = u64::from(placed.address - context.code_start);
            let pair = |range: &Range<u32>| write::Range::OffsetPair {
                begin: base + u64::from(range.start),
                end: base + u64::from(range.end),
            };
            let list = unit.ranges.add(RangeList(ranges.iter().map(pair).collect()));
            unit.get_mut(block).set(gimli::DW_AT_ranges, AttributeValue::RangeListRef(list));
        }
        if scope.has_age {
            context.set_declaration(unit.get_mut(block), scope.span);
        }
        set_age(unit.get_mut(block), context, placed, scope);
        blocks.push(Some(block));
    }
    blocks
}

/// The code of each scope but the first, that of the scopes inside it included.
fn scope_ranges(placed: &Placed) -> Vec<Vec<Range<u32>>> {
    let info = &placed.function.info;
    let parent = |scope: ScopeId| info.scopes[scope.index()].parent.unwrap_or(ScopeId(0));
    let mut ranges: Vec<Vec<Range<u32>>> = vec![Vec::new(); info.scopes.len()];
    let rows = placed.code.rows.iter().map(|row| (row.offset, info.positions[row.position.index()].scope));
    let mut current = ScopeId(0);
    for (offset, next) in rows.chain([(placed.code.bytes.len() as u32, ScopeId(0))]) {
        // A scope's id is greater than its parent's, so this climbs from both to the scope around the two.
        let (mut left, mut entered) = (current, next);
        while left != entered {
            if left > entered {
                let own = &mut ranges[left.index()];
                own.last_mut().expect("a scope is entered before it is left").end = offset;
                own.pop_if(|range| range.start == range.end);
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
