//! The printed form of any value. A long chain of objects costs no stack.

use std::collections::BTreeSet;
use std::io::Write;

use super::descriptor::{Descriptor, Field, kind};
use super::list::List;
use super::map::{Form, Map};
use super::{Address, Region};
use crate::output;
use crate::text::Text;

/// A value that has been opened: what is left of it, each part with what comes before it.
struct Open {
    parts: Box<dyn Iterator<Item = Part>>,
    closer: u8,
    /// Null for a tuple, which cannot contain itself.
    object: Address,
}

struct Part {
    name: &'static [u8],
    separator: &'static [u8],
    descriptor: &'static Descriptor,
    value: Address,
}

#[derive(Default)]
struct Printer {
    text: Vec<u8>,
    open: Vec<Open>,
    inside: BTreeSet<Address>,
}

fn comma(index: usize) -> &'static [u8] {
    if index == 0 { b"" } else { b"," }
}

fn fields(fields: &'static [Field], base: Address) -> impl Iterator<Item = Part> {
    let part = move |(index, field): (usize, &Field)| Part {
        name: field.name.bytes(),
        separator: comma(index),
        descriptor: field.descriptor,
        value: base.plus(field.offset),
    };
    fields.iter().filter(|field| field.is_printed).enumerate().map(part)
}

fn unsigned(value: Address, bytes: usize) -> u64 {
    value.slice::<u8>(bytes).iter().rfold(0, |word, &byte| word << 8 | u64::from(byte))
}

impl Printer {
    fn formatted(&mut self, arguments: std::fmt::Arguments) {
        _ = self.text.write_fmt(arguments);
    }

    /// Text is bare on its own, and quoted inside another value.
    fn quoted(&mut self, bytes: &[u8], quote: u8) {
        if self.open.is_empty() {
            return self.text.extend(bytes);
        }
        self.text.push(quote);
        for &byte in bytes {
            match byte {
                b'\t' | b'\r' | b'\n' | b'\\' => self.text.extend(byte.escape_ascii()),
                0 => self.text.extend(b"\\0"),
                _ if byte == quote => self.text.extend([b'\\', quote]),
                _ => self.text.push(byte),
            }
        }
        self.text.push(quote);
    }

    fn enter(
        &mut self,
        name: &[u8],
        [opener, closer]: [u8; 2],
        object: Address,
        parts: impl Iterator<Item = Part> + 'static,
    ) {
        if object != Address::NULL && !self.inside.insert(object) {
            return self.text.extend(b"...");
        }
        self.text.extend(name.iter().chain([&opener]));
        self.open.push(Open { parts: Box::new(parts), closer, object });
    }

    fn value(&mut self, descriptor: &'static Descriptor, value: Address) {
        let unnamed = |separator, descriptor, value| Part { name: b"", separator, descriptor, value };
        match descriptor.kind {
            kind::NULL => self.text.extend(b"null"),
            kind::SIGNED => {
                let unused_bits = 64 - 8 * descriptor.bytes;
                let number = (unsigned(value, descriptor.bytes) << unused_bits) as i64 >> unused_bits;
                self.text.extend(output::decimal(number, &mut [0; 20]));
            }
            kind::UNSIGNED => self.formatted(format_args!("{}", unsigned(value, descriptor.bytes))),
            kind::FLOAT if descriptor.bytes == 4 => self.formatted(format_args!("{:?}", value.read::<f32>())),
            kind::FLOAT => self.formatted(format_args!("{:?}", value.read::<f64>())),
            kind::BOOLEAN => self.formatted(format_args!("{}", value.read::<bool>())),
            kind::CHARACTER => self.quoted(
                char::from_u32(value.read()).unwrap_or_default().encode_utf8(&mut [0; 4]).as_bytes(),
                b'\'',
            ),
            kind::ADDRESS => self.formatted(format_args!("{:#x}", value.read::<usize>())),
            kind::TEXT => self.quoted(value.read::<&Text>().bytes(), b'"'),
            kind::FUNCTION => self.text.extend(value.read::<&&&Text>().bytes()),
            kind::REFERENCE => self.value(descriptor.inner(), value),
            kind::FLAGGED | kind::NULLABLE => match descriptor.payload(value) {
                Some(payload) => self.value(descriptor.inner(), payload),
                None => self.text.extend(b"null"),
            },
            kind::TUPLE => self.enter(b"", *b"()", Address::NULL, fields(descriptor.fields(), value)),
            kind::LIST => {
                let elements = value.read::<&List>().addresses(descriptor.inner().bytes).enumerate();
                self.enter(
                    b"",
                    *b"[]",
                    value.read(),
                    elements.map(move |(index, element)| unnamed(comma(index), descriptor.inner(), element)),
                );
            }
            kind::MAP => {
                let keys = descriptor.other.expect("a map has a key type");
                let pair = move |(index, (key, content))| {
                    [unnamed(comma(index), keys, key), unnamed(b":", descriptor.inner(), content)]
                };
                self.enter(
                    b"",
                    *b"[]",
                    value.read(),
                    value.read::<&Map>().pairs(Form::of(descriptor)).enumerate().flat_map(pair),
                );
            }
            _ => {
                let class = descriptor.class_of(value.read());
                self.enter(
                    class.name.map_or(b"", Text::bytes),
                    *b"()",
                    value.read(),
                    fields(class.fields(), value.read()),
                );
            }
        }
    }
}

pub fn printed(descriptor: &'static Descriptor, value: Address) -> Vec<u8> {
    let mut printer = Printer::default();
    printer.value(descriptor, value);
    while let Some(open) = printer.open.last_mut() {
        if let Some(part) = open.parts.next() {
            printer.text.extend(
                part.separator.iter().chain(part.name).chain((!part.name.is_empty()).then_some(&b'=')),
            );
            printer.value(part.descriptor, part.value);
        } else {
            printer.text.push(open.closer);
            printer.inside.remove(&open.object);
            printer.open.pop();
        }
    }
    printer.text
}

export! {
    fn shoal_region_print(descriptor: &'static Descriptor, value: Address) {
        output::write(&printed(descriptor, value));
    }

    fn shoal_region_printed(region: &mut Region, descriptor: &'static Descriptor, value: Address) -> &'static Text {
        region.text(&printed(descriptor, value))
    }
}
