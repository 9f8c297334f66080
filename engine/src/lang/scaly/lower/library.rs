//! The library's functions, and strings.

use smallvec::smallvec;

use super::function::Lowering;
use super::*;

/// For `text = text + ...` on a local item: the item, and the strings after it.
///
/// A copy for each such step would fill the item's region with the square of its length. So the runtime may leave room
/// after the string and use it next time, provided that nothing has read the item, and so may share the string, since.
pub fn appended_item<'t>(typed: &'t Typed, place: NodeId, value: NodeId) -> Option<(ItemId, &'t [NodeId])> {
    fn assigns(typed: &Typed, node: NodeId) -> bool {
        let mut found = matches!(typed[node].kind, NodeKind::Assign(..));
        typed.children(node, |child| found = found || assigns(typed, child));
        found
    }
    let (&NodeKind::Item(item), NodeKind::Library(Library::Join, parts)) =
        (&typed[place].kind, &typed[value].kind)
    else {
        return None;
    };
    let starts_with_it = matches!(typed[*parts.first()?].kind, NodeKind::Item(first) if first == item);
    (starts_with_it && !typed[item].is_global && !assigns(typed, value)).then(|| (item, &parts[1..]))
}

impl Lowering<'_, '_, '_> {
    /// The item's string may be shared from here on.
    pub(super) fn release_buffer(&mut self, item: ItemId) {
        if let Some(&slot) = self.buffers.get(&item) {
            let (buffer, zero) = (self.builder.slot_address(slot), self.builder.zero(POINTER));
            self.builder.store_to(Memory::Allocator, buffer, 0, zero);
        }
    }

    pub(super) fn append(&mut self, place: NodeId, value: NodeId) -> Option<Values> {
        let (item, rest) = appended_item(self.typed, place, value)?;
        let mut parts = self.read_item(item, self.typed[place].span);
        parts.extend(self.all(rest));
        let buffer = self.builder.slot_address(self.buffers[&item]);
        Some(smallvec![self.join(value, &parts, buffer)])
    }

    fn join(&mut self, node: NodeId, parts: &[Value], buffer: Value) -> Value {
        let slot = self.builder.slot(8 * parts.len() as u32);
        let list = self.builder.slot_address(slot);
        (0..).zip(parts).for_each(|(index, &part)| self.builder.store(list, 8 * index, part));
        let count = self.word(parts.len() as i64);
        self.build(node, "shoal_region_text_join", &[list, count, buffer])
    }

    /// Has the runtime make something in the node's region.
    fn build(&mut self, node: NodeId, name: &'static str, arguments: &[Value]) -> Value {
        let arguments: Values = std::iter::once(self.home(node)).chain(arguments.iter().copied()).collect();
        self.builder.at(self.typed[node].span);
        self.builder.runtime_value(name, &arguments, POINTER)
    }

    /// The value of something that is used at once and not kept.
    fn glance(&mut self, node: NodeId) -> Values {
        match self.typed[node].kind {
            NodeKind::Item(item) => self.read_item(item, self.typed[node].span),
            _ => self.expression(node),
        }
    }

    /// Whether every value of a type prints as a 64-bit signed integer would.
    fn prints_as_long(&self, of: Type) -> bool {
        self.typed.types.integer(of).is_some() && of != Type::ULONG
    }

    fn print(&mut self, node: NodeId, argument: NodeId) {
        let (values, of) = (self.glance(argument), self.typed[argument].of);
        self.builder.at(self.typed[node].span);
        if of == Type::STRING {
            self.builder.runtime("shoal_write_text", &values);
        } else if self.prints_as_long(of) {
            let value = self.widen(of, values[0]);
            self.builder.runtime("shoal_write_integer", &[value]);
        } else {
            let arguments = self.spill(of, &values);
            self.builder.runtime("shoal_region_print", &arguments);
        }
    }

    fn printed(&mut self, node: NodeId, argument: NodeId) -> Value {
        let (values, of) = (self.expression(argument), self.typed[argument].of);
        if of == Type::CHAR {
            self.build(node, "shoal_region_character_text", &values)
        } else if self.prints_as_long(of) {
            let value = self.widen(of, values[0]);
            self.build(node, "shoal_region_integer_text", &[value])
        } else {
            let arguments = self.spill(of, &values);
            self.build(node, "shoal_region_printed", &arguments)
        }
    }

    pub(super) fn library(&mut self, node: NodeId, function: Library, arguments: &[NodeId]) -> Values {
        let typed = self.typed;
        let Node { of, span, .. } = typed[node];
        let value = match (function, arguments) {
            (Library::Print | Library::PrintLine, _) => {
                arguments.iter().for_each(|&argument| self.print(node, argument));
                if function == Library::PrintLine {
                    let line_feed = self.builder.integer(Scalar::I32, b'\n'.into());
                    self.builder.runtime("shoal_write_byte", &[line_feed]);
                }
                return Values::new();
            }
            (Library::Exit, &[status]) => {
                let status = self.index(status);
                self.builder.at(span);
                self.builder.runtime("shoal_exit", &[status]);
                return Values::new();
            }
            (Library::Push, &[array, element]) => {
                self.push(node, array, element);
                return Values::new();
            }
            (Library::Remove, &[dictionary, key]) => {
                self.look_up(function, dictionary, key);
                return Values::new();
            }
            (Library::Contains, &[dictionary, key]) => self.look_up(function, dictionary, key),
            (Library::Length, &[container]) => {
                let address = self.glance(container)[0];
                self.length(typed[container].of, address)
            }
            (Library::Printed, &[value]) => self.printed(node, value),
            (Library::Range, &[from, to]) => {
                let (first, end, element) = (self.index(from), self.index(to), typed[from].of);
                let (has_any, span) = (
                    self.order(Operator::Less, element, first, end),
                    self.builder.binary(Binary::Subtract, end, first),
                );
                let (none, stride) = (self.word(0), self.module.layout(element).bytes);
                let (count, stride) = (self.builder.select(has_any, span, none), self.word(stride));
                self.build(node, "shoal_region_list_range", &[first, count, stride])
            }
            (Library::Repeat, &[count, element]) => {
                let (count, values) = (self.index(count), self.expression(element));
                let element = typed.types.content(of).unwrap_or(of);
                let ([descriptor, address], is_deep) =
                    (self.spill(element, &values), self.word(typed.types.is_aged(element)));
                self.build(node, "shoal_region_list_repeat", &[count, descriptor, address, is_deep])
            }
            (Library::Substring, &[text, from, to]) => {
                let arguments = [self.scalar(text), self.index(from), self.index(to)];
                self.build(node, "shoal_region_text_part", &arguments)
            }
            _ => {
                let values = self.all(arguments);
                return self.applied(node, function, values);
            }
        };
        smallvec![value]
    }

    /// A function of the library whose arguments need no special care.
    fn applied(&mut self, node: NodeId, function: Library, values: Values) -> Values {
        let Node { of, span, .. } = self.typed[node];
        self.builder.at(span);
        smallvec![match function {
            Library::Arguments => self.builder.runtime_value("shoal_region_arguments", &[], POINTER),
            Library::ReadLine => self.build(node, "shoal_region_read_line", &[]),
            Library::Split => self.build(node, "shoal_region_text_split", &values),
            Library::Terminated => self.build(node, "shoal_region_text_terminated", &values),
            Library::Read if of == Type::STRING =>
                self.build(node, "shoal_region_text_from_pointer", &values),
            Library::Read => {
                self.fail_unless(values[0], span, "bad cast: a null pointer has nothing to read");
                return self.load(Memory::Any, of, values[0], 0);
            }
            Library::Pop => return self.pop(values[0], of, span),
            Library::SquareRoot => self.builder.unary(ir::Unary::SquareRoot, values[0]),
            Library::Mathematics(name) => self.builder.runtime_value(name, &values, Scalar::F64),
            Library::Absolute if self.typed.types.is_signed(of) =>
                self.builder.unary(ir::Unary::Absolute, values[0]),
            Library::Minimum | Library::Maximum => {
                let operator = if function == Library::Minimum { Operator::Less } else { Operator::Greater };
                let takes_second = self.order(operator, of, values[1], values[0]);
                let chosen = self.builder.select(takes_second, values[1], values[0]);
                if of == Type::STRING {
                    self.build(node, "shoal_region_keep_text", &[chosen])
                } else {
                    chosen
                }
            }
            Library::Join => {
                let no_buffer = self.builder.zero(POINTER);
                self.join(node, &values, no_buffer)
            }
            Library::ParseInt => {
                let parsed = self.builder.runtime_value("shoal_region_text_to_integer", &values, Scalar::I64);
                return smallvec![
                    self.builder.compare_with(Comparison::NotEqual, parsed, i64::MIN),
                    self.builder.convert(Conversion::Signed, Scalar::I32, parsed)
                ];
            }
            Library::Copy if self.typed.types.is_aged(of) => {
                let region = self.home(node);
                return self.deep_copy(of, &values, region);
            }
            _ => return values,
        }]
    }
}
