//! Statements, branches and loops.

use super::function::Lowering;
use super::layout::LENGTH;
use super::*;
use crate::ir::{Block, Local, Locals};

pub struct OpenLoop {
    /// Inside the body's region.
    next: Block,
    done: Block,
    result: Locals,
    /// How many regions are open outside its body, and with it.
    regions: [usize; 2],
}

/// How a `for` goes from one turn to the next.
#[derive(Clone, Copy)]
enum Walk {
    Range {
        end: Value,
    },
    Array(Value),
    /// The cursor is an offset, and each turn decodes a character.
    String(Value),
    /// The cursor is the runtime's, and zero at the end.
    Dictionary(Value, Value),
}

impl Lowering<'_, '_, '_> {
    /// What the debugger highlights before a statement. One that only holds others has no stop of its own.
    fn stop_span(&self, node: NodeId) -> Option<Span> {
        let Node { ref kind, span, .. } = self.typed[node];
        let head = |last: NodeId| Some(Span { end: self.typed[last].span.end, ..span });
        match *kind {
            NodeKind::Block { .. } | NodeKind::Loop { head: LoopHead::While(_) | LoopHead::Do(_), .. } => {
                None
            }
            NodeKind::Convert(inner) | NodeKind::Discard(inner) if self.typed[inner].span == span => {
                self.stop_span(inner)
            }
            NodeKind::Catch { guarded, .. } => self.stop_span(guarded),
            NodeKind::Choice { ref arms, .. } => head(arms[0].conditions[0]),
            NodeKind::Sequence(ref steps) if matches!(self.typed[steps[0]].kind, NodeKind::Bind(..)) => {
                head(steps[0])
            }
            NodeKind::Loop { head: LoopHead::Each(_, last) | LoopHead::Range(_, _, last), .. } => head(last),
            _ => Some(span).filter(|span| span.start < span.end),
        }
    }

    pub(super) fn statements(&mut self, statements: &[NodeId], value: Option<NodeId>) -> Values {
        let mut values = Values::new();
        for &statement in statements.iter().chain(&value) {
            if let Some(span) = self.stop_span(statement) {
                self.builder.statement(span);
            }
            values = self.expression(statement);
        }
        if value.is_some() { values } else { Values::new() }
    }

    pub(super) fn sequence(&mut self, steps: &[NodeId]) -> Values {
        let last = steps[steps.len() - 1];
        self.all(&steps[..steps.len() - 1]);
        match self.typed[last].kind {
            // A `switch` goes straight to its case.
            NodeKind::Choice { ref arms, otherwise } => {
                self.choice(arms, otherwise, self.typed[last].of, false)
            }
            _ => self.expression(last),
        }
    }

    /// Branches on a condition without making a value of `&&`, `||` and `~`.
    fn branch_on(&mut self, condition: NodeId, then: Block, otherwise: Block) {
        match self.typed[condition].kind {
            NodeKind::Constant(value) => self.builder.jump(if value == 0 { otherwise } else { then }),
            NodeKind::Not(inner) => self.branch_on(inner, otherwise, then),
            NodeKind::Binary(operator @ (Operator::And | Operator::Or), left, right) => {
                let rest = self.builder.block();
                if operator == Operator::And {
                    self.branch_on(left, rest, otherwise)
                } else {
                    self.branch_on(left, then, rest)
                }
                self.builder.switch_to(rest);
                self.branch_on(right, then, otherwise);
            }
            _ => {
                let value = self.scalar(condition);
                self.builder.branch(value, then, otherwise);
            }
        }
    }

    pub(super) fn choice(
        &mut self,
        arms: &[Arm],
        otherwise: Option<NodeId>,
        of: Type,
        stops: bool,
    ) -> Values {
        let (result, done) = (self.merging(of), self.builder.block());
        for (index, arm) in arms.iter().enumerate() {
            let (body, mut next) = (self.builder.block(), done);
            for (position, &condition) in arm.conditions.iter().enumerate() {
                if position > 0 {
                    self.builder.switch_to(next);
                }
                if stops && index > 0 {
                    self.builder.statement(self.typed[condition].span);
                }
                let is_last =
                    index + 1 == arms.len() && position + 1 == arm.conditions.len() && otherwise.is_none();
                next = if is_last { done } else { self.builder.block() };
                self.branch_on(condition, body, next);
            }
            self.builder.switch_to(body);
            self.give(arm.body, &result, done);
            self.builder.switch_to(next);
        }
        match otherwise {
            Some(body) => self.give(body, &result, done),
            None if arms.is_empty() => self.builder.jump(done),
            None => {}
        }
        self.builder.switch_to(done);
        self.get_all(&result)
    }

    pub(super) fn give(&mut self, branch: NodeId, result: &[Local], done: Block) {
        let values = self.expression(branch);
        self.set_all(result, &values);
        self.builder.jump(done);
    }

    pub(super) fn repetition(
        &mut self,
        node: NodeId,
        head: LoopHead,
        id: BlockId,
        statements: &[NodeId],
    ) -> Values {
        let (result, null) = (self.merging(self.typed[node].of), self.zeros(self.typed[node].of));
        self.set_all(&result, &null);
        let [top, body, next, done] = [(); 4].map(|()| self.builder.block());
        let mut open = OpenLoop { next, done, result: result.clone(), regions: [self.regions.len(); 2] };
        let walk = self.start_walk(head);
        self.builder.fall_into(top);
        if let Some((item, walk, cursor)) = walk {
            let more = self.has_more(walk, cursor, head);
            self.builder.branch(more, body, done);
            self.builder.switch_to(body);
            self.enter_block(id);
            let element = self.take_element(walk, cursor, item, head);
            self.declare(item, &element);
        } else {
            self.enter_block(id);
        }
        let outer = open.regions[0];
        open.regions[1] = self.regions.len();
        self.loops.push(open);
        if let LoopHead::While(condition) = head {
            self.test(condition, body, done, outer);
        }
        self.statements(statements, None);
        self.builder.fall_into(next);
        if let LoopHead::Do(condition) = head {
            self.test(condition, body, done, outer);
        }
        self.loops.pop();
        self.leave_block(outer);
        if let Some(span) = self.stop_span(node) {
            self.builder.statement(span);
        }
        self.builder.jump(top);
        self.builder.switch_to(done);
        self.get_all(&result)
    }

    /// A loop's condition, inside the region of its body. It goes on at `again`.
    fn test(&mut self, condition: NodeId, again: Block, done: Block, outer: usize) {
        self.builder.statement(self.typed[condition].span);
        let ended = if self.regions.len() == outer { done } else { self.builder.block() };
        self.branch_on(condition, again, ended);
        if ended != done {
            self.builder.switch_to(ended);
            self.close_regions(outer);
            self.builder.jump(done);
        }
        self.builder.switch_to(again);
    }

    fn start_walk(&mut self, head: LoopHead) -> Option<(ItemId, Walk, Local)> {
        let (item, walk, first) = match head {
            LoopHead::While(_) | LoopHead::Do(_) => return None,
            LoopHead::Range(item, from, to) => {
                let first = self.scalar(from);
                (item, Walk::Range { end: self.scalar(to) }, first)
            }
            LoopHead::Each(item, subject) => {
                let (of, subject) = (self.typed[subject].of, self.scalar(subject));
                let walk = match self.dictionary_form(of) {
                    Some(form) => Walk::Dictionary(subject, form),
                    None if of == Type::STRING => Walk::String(subject),
                    None => Walk::Array(subject),
                };
                (item, walk, self.word(0))
            }
        };
        Some((item, walk, self.builder.local_from(first)))
    }

    fn subject_type(&self, head: LoopHead) -> Type {
        let (LoopHead::While(node)
        | LoopHead::Do(node)
        | LoopHead::Each(_, node)
        | LoopHead::Range(_, node, _)) = head;
        self.typed[node].of
    }

    fn has_more(&mut self, walk: Walk, cursor: Local, head: LoopHead) -> Value {
        let here = self.builder.get(cursor);
        match walk {
            Walk::Range { end } => self.order(Operator::Less, self.subject_type(head), here, end),
            Walk::Array(subject) | Walk::String(subject) => {
                let length = self.builder.load_from(Memory::Header, Scalar::I64, subject, LENGTH);
                self.builder.compare(Comparison::LessUnsigned, here, length)
            }
            Walk::Dictionary(subject, form) => {
                let next =
                    self.builder.runtime_value("shoal_region_map_next", &[subject, form, here], Scalar::I64);
                self.builder.set(cursor, next);
                next
            }
        }
    }

    /// The element at the cursor, which moves past it.
    fn take_element(&mut self, walk: Walk, cursor: Local, item: ItemId, head: LoopHead) -> Values {
        let (here, subject) = (self.builder.get(cursor), self.subject_type(head));
        let mut next = self.builder.binary_with(Binary::Add, here, 1);
        let (of, values) = match (walk, self.typed.types.seen(subject)) {
            (Walk::Array(array), &Shape::Array(element)) => {
                let stride = self.module.layout(element).bytes;
                let address = self.nth(array, here, stride);
                (element, self.load(Memory::Element, element, address, 0))
            }
            (Walk::Dictionary(dictionary, _), &Shape::Dictionary { key, value }) => {
                let (count, stride) = (
                    self.builder.binary_with(Binary::And, here, u32::MAX.into()),
                    self.module.entry_bytes(value),
                );
                let after = self.nth(dictionary, count, stride);
                next = here;
                (key, self.load(Memory::Element, key, after, -(stride as i32)))
            }
            (Walk::String(text), _) => {
                let decoded =
                    self.builder.runtime_value("shoal_region_text_decode", &[text, here], Scalar::I64);
                let width = self.builder.binary_with(Binary::ShiftRightUnsigned, decoded, 32);
                next = self.builder.binary(Binary::Add, here, width);
                (
                    Type::CHAR,
                    Values::from_slice(&[self.builder.convert(Conversion::Unsigned, Scalar::I32, decoded)]),
                )
            }
            _ => (subject, Values::from_slice(&[here])),
        };
        self.builder.set(cursor, next);
        self.convert(values, of, self.typed[item].of, self.typed[item].name.span)
    }

    pub(super) fn break_loop(&mut self, value: Option<NodeId>) {
        let values = self.all(value.as_slice());
        let Some(OpenLoop { done, result, regions, .. }) = self.loops.last() else { return };
        let (done, outer) = (*done, regions[0]);
        self.set_all(&result.clone(), &values);
        self.close_regions(outer);
        self.builder.jump(done);
    }

    pub(super) fn continue_loop(&mut self) {
        let Some(&OpenLoop { next, regions, .. }) = self.loops.last() else { return };
        self.close_regions(regions[1]);
        self.builder.jump(next);
    }
}
