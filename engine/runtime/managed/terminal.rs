//! Lines out; lines, words and arguments in.

use super::list::List;
use super::{numbers, strings};
use crate::text::Text;
use crate::{arguments, input, output};

pub fn print_line(bytes: &[u8]) {
    output::write(bytes);
    output::write(b"\n");
}

export! {
    fn shoal_print_text(text: Option<&Text>) {
        print_line(strings::present(text));
    }

    fn shoal_print_integer(value: i32) {
        print_line(output::decimal(value.into(), &mut [0; 20]));
    }

    fn shoal_print_float(value: f32) {
        print_line(numbers::six_decimals(value).as_bytes());
    }

    fn shoal_print_boolean(value: bool) {
        print_line(numbers::truth(value));
    }

    /// Without its `\n` or `\r\n`; null at the end of input.
    fn shoal_input_line() -> Option<&'static Text> {
        match &input::line()[..] {
            [] => None,
            [line @ .., b'\r', b'\n'] | [line @ .., b'\n'] | line => Some(strings::new(line)),
        }
    }

    /// Skips white space, and reads up to the next.
    fn shoal_input_word() -> &'static Text {
        let mut word = Vec::new();
        while let Some(byte) = input::peek().filter(|&byte| word.is_empty() || !strings::is_space(byte)) {
            input::next();
            if !strings::is_space(byte) {
                word.push(byte);
            }
        }
        strings::new(&word)
    }

    fn shoal_arguments_joined() -> &'static Text {
        strings::new(&arguments::all().join(&b' '))
    }

    fn shoal_arguments_listed() -> &'static List {
        List::of_texts(arguments::all())
    }
}
