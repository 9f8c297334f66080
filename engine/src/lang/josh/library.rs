//! The functions that every Josh program can call.

use crate::lang::managed::tree::Operation::{self, Binary, Convert, Runtime, SquareRoot};
use crate::lang::managed::types::Type;
use crate::notation::BinaryOperator;

pub struct Entry {
    pub name: &'static str,
    pub rule: Rule,
    pub documentation: &'static str,
}

pub enum Rule {
    /// It has one type, so it can be a value.
    Plain { result: Type, parameters: &'static [(Type, &'static str)], operation: Operation },
    /// With its signature, as the editor shows it.
    Generic(Generic, &'static str),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Generic {
    Bash,
    Ls,
    Equals,
    Concat,
    Subset,
    Find,
    Contains,
    Map,
    Filter,
    Append,
    Pop,
    Sort,
}

pub const BASH: Operation = Runtime("shoal_shell_run");
pub const LS: Operation = Runtime("shoal_folder_list");
const CAT: Operation = Runtime("shoal_file_read");
const GREP: Operation = Runtime("shoal_file_search");
/// A call of one of these that is a whole statement prints its text.
pub const COMMANDS: [Operation; 4] = [BASH, LS, CAT, GREP];

const VOID: Type = Type::VOID;
const INT: Type = Type::INTEGER;
const FLOAT: Type = Type::FLOAT;
const BOOL: Type = Type::BOOLEAN;
const CHAR: Type = Type::CHARACTER;
const STRING: Type = Type::TEXT;
const STRINGS: Type = Type::TEXT_LIST;
const TEXT: (Type, &str) = (STRING, "text");
const PATH: (Type, &str) = (STRING, "path");

const fn plain(
    result: Type,
    name: &'static str,
    parameters: &'static [(Type, &'static str)],
    operation: Operation,
    documentation: &'static str,
) -> Entry {
    Entry { name, rule: Rule::Plain { result, parameters, operation }, documentation }
}

const fn generic(
    name: &'static str,
    rule: Generic,
    signature: &'static str,
    documentation: &'static str,
) -> Entry {
    Entry { name, rule: Rule::Generic(rule, signature), documentation }
}

#[rustfmt::skip]
pub static LIBRARY: &[Entry] = &[
    plain(VOID, "echo", &[TEXT], Runtime("shoal_print_text"), "Prints the string and a newline."),
    plain(VOID, "echoi", &[(INT, "value")], Runtime("shoal_print_integer"), "Prints the number and a newline."),
    plain(VOID, "echof", &[(FLOAT, "value")], Runtime("shoal_print_float"), "Prints the number with six decimals, and a newline."),
    // The C convention lets the runtime leave out an argument that is ignored.
    plain(STRING, "input", &[(INT, "ignored")], Runtime("shoal_input_word"), "The next word of input, or \"\" at the end."),
    plain(VOID, "getchar", &[(INT, "ignored")], Runtime("shoal_read_byte"), "Discards one byte of input."),
    generic("bash", Generic::Bash, "string bash(string script, ...)", "Runs the joined arguments with bash and gives their output; as a statement, prints it."),
    plain(STRING, "cat", &[PATH], CAT, "The file's contents; as a statement, prints them."),
    plain(STRING, "grep", &[(STRING, "pattern"), PATH], GREP, "The file's lines that match a basic regular expression; as a statement, prints them."),
    generic("ls", Generic::Ls, "string ls(string folder)", "The names in a folder (without one, the current folder), one a line; as a statement, prints them."),
    plain(BOOL, "cd", &[PATH], Runtime("shoal_folder_enter"), "Changes the current folder; true on success."),
    plain(BOOL, "rm", &[PATH], Runtime("shoal_file_remove"), "Deletes one file, never a folder; true on success."),
    plain(BOOL, "open", &[PATH], Runtime("shoal_file_open"), "Hands the path to the desktop's opener; true on success."),
    generic("equals", Generic::Equals, "bool equals(T a, T b)", "Compares by content, as `==` does."),
    generic("concat", Generic::Concat, "S concat(S first, S second)", "Two strings or two lists, joined into a new one."),
    plain(STRING, "strcat", &[(STRING, "first"), (STRING, "second")], Binary(BinaryOperator::Add), "The two strings joined."),
    generic("subset", Generic::Subset, "S subset(S whole, int from, int to)", "The part of a string or list from one position up to another, both clamped."),
    generic("find", Generic::Find, "int find([T] list, T element)", "The first position of an element in a list, or of a string in another; -1 if there is none."),
    generic("contains", Generic::Contains, "bool contains([T] list, T element)", "Whether a list has the element, or a string the substring."),
    generic("map", Generic::Map, "[U] map([T] list, U(T) function)", "A new list of what the function gives for each element."),
    generic("filter", Generic::Filter, "[T] filter([T] list, bool(T) test)", "A new list of the elements that pass the test."),
    generic("append", Generic::Append, "void append([T] list, T element)", "Adds an element at the end of the list."),
    generic("pop", Generic::Pop, "T pop([T] list)", "Removes the last element and gives it."),
    generic("sort", Generic::Sort, "[T] sort([T] list)", "An ascending copy of a list of ints, floats, chars or strings."),
    plain(Type::INTEGER_LIST, "range", &[(INT, "from"), (INT, "to")], Runtime("shoal_list_range"), "The numbers from the first up to, but without, the second."),
    plain(INT, "strcmp", &[(STRING, "a"), (STRING, "b")], Runtime("shoal_text_compare"), "-1, 0 or 1, by the order of their bytes."),
    plain(STRING, "toLower", &[TEXT], Runtime("shoal_text_lower_case"), "With its ASCII letters in lower case."),
    plain(STRING, "toUpper", &[TEXT], Runtime("shoal_text_upper_case"), "With its ASCII letters in upper case."),
    plain(STRING, "trim", &[TEXT], Runtime("shoal_text_trim"), "Without the white space at either end."),
    plain(STRINGS, "split", &[TEXT, (STRING, "separator")], Runtime("shoal_text_split"), "The pieces between the separators, empty ones too."),
    plain(STRINGS, "lines", &[TEXT], Runtime("shoal_text_lines"), "The lines, without their newlines."),
    plain(STRING, "join", &[(STRINGS, "pieces"), (STRING, "separator")], Runtime("shoal_list_join_texts"), "The pieces, with the separator between them."),
    plain(STRING, "int_to_string", &[(INT, "value")], Runtime("shoal_integer_to_text"), "The number in decimal."),
    plain(STRING, "int_to_str", &[(INT, "value")], Runtime("shoal_integer_to_text"), "The number in decimal."),
    plain(STRING, "bool_to_string", &[(BOOL, "value")], Runtime("shoal_boolean_to_text"), "\"true\" or \"false\"."),
    plain(STRING, "char_to_string", &[(CHAR, "value")], Runtime("shoal_text_of_byte"), "A string of that one byte."),
    plain(STRING, "float_to_string", &[(FLOAT, "value")], Runtime("shoal_float_to_shortest_text"), "The fewest digits that read back as the same float."),
    plain(FLOAT, "string_to_float", &[TEXT], Runtime("shoal_parse_float_trimmed"), "Reads a number; other text is a run-time error."),
    plain(INT, "string_to_int", &[TEXT], Runtime("shoal_parse_integer_trimmed"), "Reads a number and drops its fraction; other text is a run-time error."),
    plain(INT, "str_to_int", &[TEXT], Runtime("shoal_parse_leading_integer"), "Reads the leading digits; 0 if there are none."),
    plain(FLOAT, "int_to_float", &[(INT, "value")], Convert, "The nearest float."),
    plain(INT, "float_to_int", &[(FLOAT, "value")], Convert, "Drops the fraction, and clamps to the range of int."),
    plain(INT, "char_to_int", &[(CHAR, "value")], Convert, "The byte's value, from 0 to 255."),
    plain(CHAR, "int_to_char", &[(INT, "value")], Runtime("shoal_byte_checked"), "The byte with that value, from 0 to 255."),
    plain(FLOAT, "sqrt", &[(INT, "value")], SquareRoot, "The square root of an int."),
    plain(FLOAT, "fsqrt", &[(FLOAT, "value")], SquareRoot, "The square root of a float."),
    plain(FLOAT, "fpow", &[(FLOAT, "base"), (FLOAT, "exponent")], Binary(BinaryOperator::Power), "A power of a float."),
    plain(INT, "pow", &[(INT, "base"), (INT, "exponent")], Runtime("shoal_power_clamped"), "A power, truncated and clamped to the range of int."),
];
