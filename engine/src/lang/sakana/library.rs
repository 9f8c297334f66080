//! The names that every Sakana program starts with.

use super::kinds::Kinds;

pub struct Entry {
    pub name: &'static str,
    pub parameter: Option<&'static str>,
    pub result: Kinds,
    /// It takes a boxed value, and gives its result as the kinds say. Without one, the entry is `floor`.
    pub runtime: Option<&'static str>,
    pub documentation: &'static str,
}

impl Entry {
    pub fn is_read(&self) -> bool {
        self.name == "read"
    }
}

pub static LIBRARY: [Entry; 6] = [
    Entry {
        name: "trout",
        parameter: Some("value"),
        result: Kinds::NULL,
        runtime: Some("shoal_dynamic_print"),
        documentation: "Prints the value and a newline, and gives Null.",
    },
    Entry {
        name: "herring",
        parameter: Some("value"),
        result: Kinds::NULL,
        runtime: Some("shoal_dynamic_print_error"),
        documentation: "Prints the value and a newline on standard error, and gives Null.",
    },
    Entry {
        name: "dolphin",
        parameter: None,
        result: Kinds::TEXT,
        runtime: Some("shoal_dynamic_input_line"),
        documentation: "The next line of input; a run-time error at the end.",
    },
    Entry {
        name: "read",
        parameter: Some("text"),
        result: Kinds::NUMBER.or(Kinds::BOOLEAN).or(Kinds::TEXT),
        runtime: Some("shoal_dynamic_parse"),
        documentation: "The Num, Boolean or quoted String that the text spells.",
    },
    Entry {
        name: "floor",
        parameter: Some("number"),
        result: Kinds::NUMBER,
        runtime: None,
        documentation: "The greatest whole Num that is not above the number.",
    },
    Entry {
        name: "_args",
        parameter: None,
        result: Kinds::TEXT,
        runtime: Some("shoal_dynamic_arguments"),
        documentation: "The program's arguments, joined by spaces.",
    },
];
