//! The functions that every Sailfish file can call.

use crate::lang::managed::tree::Operation::{
    self, Binary, Convert, Element, Elements, Length, Replace, Runtime,
};
use crate::lang::managed::types::Type;
use crate::notation::BinaryOperator;

#[derive(Clone, Copy)]
pub enum Slot {
    Is(Type),
    /// The type that the name's ending stands for.
    Item,
    /// A list of that type.
    Items,
}

pub struct Entry {
    /// Without the ending, if it comes in one version for each type of item.
    pub name: &'static str,
    pub parameters: &'static [(Slot, &'static str)],
    pub result: Slot,
    pub operation: Operation,
    pub documentation: &'static str,
}

const INT: Slot = Slot::Is(Type::INTEGER);
const FLT: Slot = Slot::Is(Type::FLOAT);
const STR: Slot = Slot::Is(Type::TEXT);
const BOOL: Slot = Slot::Is(Type::BOOLEAN);
const VOID: Slot = Slot::Is(Type::VOID);
const ITEM: Slot = Slot::Item;
const ITEMS: Slot = Slot::Items;

const ENDINGS: [(&str, Type); 4] =
    [("Int", Type::INTEGER), ("Flt", Type::FLOAT), ("Str", Type::TEXT), ("Bool", Type::BOOLEAN)];

/// A script cannot take the names of this many entries.
const RESERVED: usize = 8;

const fn entry(
    name: &'static str,
    parameters: &'static [(Slot, &'static str)],
    result: Slot,
    operation: Operation,
    documentation: &'static str,
) -> Entry {
    Entry { name, parameters, result, operation, documentation }
}

#[rustfmt::skip]
static LIBRARY: &[Entry] = &[
    entry("printInt", &[(INT, "value")], VOID, Runtime("shoal_print_integer"), "Prints the number and a newline."),
    entry("printFlt", &[(FLT, "value")], VOID, Runtime("shoal_print_float"), "Prints the number with six decimals, and a newline."),
    entry("printStr", &[(STR, "text")], VOID, Runtime("shoal_print_text"), "Prints the string and a newline."),
    entry("printBool", &[(BOOL, "value")], VOID, Runtime("shoal_print_boolean"), "Prints `true` or `false`, and a newline."),
    entry("getAtIndex", &[(ITEMS, "list"), (INT, "index")], ITEM, Element, "The item at an index, counted from 0."),
    entry("setAtIndex", &[(ITEMS, "list"), (INT, "index"), (ITEM, "item")], ITEMS, Replace, "Changes an item in place, and gives the same list."),
    entry("appendList", &[(ITEMS, "a"), (ITEMS, "b"), (INT, "n"), (INT, "m")], ITEMS, Elements("shoal_array_join"), "A new list: the first n of a, then the first m of b."),
    entry("deleteAtIndex", &[(ITEMS, "list"), (INT, "n"), (INT, "index")], ITEMS, Elements("shoal_array_without"), "A new list of the first n less one item; the same list if the index is not among them."),
    entry("lengthList", &[(ITEMS, "list")], INT, Length, "How many items the list has."),
    entry("lengthStr", &[(STR, "text")], INT, Length, "How many bytes the string has."),
    entry("concatStr", &[(STR, "a"), (STR, "b")], STR, Binary(BinaryOperator::Add), "The two strings joined."),
    entry("subStr", &[(STR, "text"), (INT, "from"), (INT, "count")], STR, Runtime("shoal_text_part"), "That many bytes, from a position counted from 0."),
    entry("intToStr", &[(INT, "value")], STR, Runtime("shoal_integer_to_text"), "The number in decimal."),
    entry("fltToStr", &[(FLT, "value")], STR, Runtime("shoal_float_to_fixed_text"), "The number with six decimals."),
    entry("boolToStr", &[(BOOL, "value")], STR, Runtime("shoal_boolean_to_text"), "`true` or `false`."),
    entry("strToInt", &[(STR, "text")], INT, Runtime("shoal_parse_integer_strictly"), "Reads an optional sign and digits."),
    entry("strToFlt", &[(STR, "text")], FLT, Runtime("shoal_parse_float_strictly"), "Reads an optional sign, digits and an optional fraction."),
    entry("intToFlt", &[(INT, "value")], FLT, Convert, "The nearest `flt`."),
    entry("fltToInt", &[(FLT, "value")], INT, Runtime("shoal_truncate_checked"), "Drops the fraction; the result must fit."),
    entry("readLine", &[], STR, Runtime("shoal_input_line"), "The next line of input without its ending, or `empty` at the end."),
];

/// One version of an entry.
#[derive(Clone, Copy)]
pub struct Function {
    pub entry: &'static Entry,
    pub ending: &'static str,
    pub item: Type,
    pub is_reserved: bool,
}

impl Function {
    pub fn name(&self) -> String {
        [self.entry.name, self.ending].concat()
    }
}

pub fn all() -> impl Iterator<Item = Function> {
    LIBRARY.iter().enumerate().flat_map(|(index, entry)| {
        let has_versions = matches!(entry.parameters.first(), Some((Slot::Items, _)));
        let endings: &[(&str, Type)] = if has_versions { &ENDINGS } else { &[("", Type::VOID)] };
        endings.iter().map(move |&(ending, item)| Function {
            entry,
            ending,
            item,
            is_reserved: index < RESERVED,
        })
    })
}
