//! Compiles a breakpoint's condition for one site.
//!
//! The code leaves the truth in `rax`. It traps wherever the evaluator would report an error, and at whatever it does
//! not know how to compile; the evaluator then decides. It only reads, and a stray read is undone like a trap.

use shoal_engine::ir::TypeId;
use shoal_engine::ir::debug::{Case, Elements, Sequence, SequenceKind, Shape};
use shoal_engine::notation::{BinaryOperator, Expression, UnaryOperator};

use super::Layout;
use super::assembler::Register::{Rax, Rcx, Rdx};
use super::assembler::{Assembler, Flag, Label};
use super::layout::slot;
use crate::image::{Point, Types};
use crate::view::arithmetic::{Kind, Number, is_comparison};

pub fn compile(code: &mut Assembler, layout: &Layout, site: Point, condition: &Expression) {
    Compiler { code, layout, types: &layout.image.types, site, temporaries: 0 }.truth(condition);
}

/// What `rax` holds.
#[derive(Clone, Copy)]
enum Term {
    /// The address of a value.
    Address(TypeId),
    /// The bits of one, out of a tagged word.
    Bits(TypeId),
    /// Its bits are known only if it is a literal.
    Number(Number),
}

/// Which case of a tagged word is wanted.
#[derive(Clone, Copy, PartialEq)]
enum Want {
    Number,
    Boolean,
    Text,
    Object,
}

struct Compiler<'a> {
    code: &'a mut Assembler,
    layout: &'a Layout,
    types: &'a Types,
    site: Point,
    /// How many are in use. An expression's depth is limited, so they fit.
    temporaries: u64,
}

const BOOLEAN: Number = Number { kind: Kind::Boolean, bits: 0, is_literal: false };

impl<'a> Compiler<'a> {
    fn truth(&mut self, expression: &Expression) {
        match self
            .number(expression, Want::Boolean, Assembler::TRAP)
            .filter(|number| number.kind.width().is_some())
        {
            Some(_) => self.normalise_truth(),
            None => self.code.jump(Assembler::TRAP),
        }
    }

    fn normalise_truth(&mut self) {
        self.code.emit(&[0x48, 0x85, 0xc0]); // test rax, rax
        self.code.set_if(Flag::NotEqual);
    }

    fn literal(&mut self, number: Number) -> Term {
        self.code.constant(Rax, number.bits);
        Term::Number(number)
    }

    fn offset(&mut self, offset: u32) -> Option<()> {
        self.code.emit_with(&[0x48, 0x05], offset.try_into().ok()?); // add rax, offset
        Some(())
    }

    /// Keeps `rax` aside while `action` runs, and then gives it back in `rax`, with the action's own in `rcx`.
    fn aside<Output>(&mut self, action: impl FnOnce(&mut Self) -> Option<Output>) -> Option<Output> {
        let temporary = self.layout.slot(slot::TEMPORARIES + 8 * self.temporaries);
        self.code.store(temporary, Rax);
        self.temporaries += 1;
        let output = action(self);
        self.temporaries -= 1;
        self.code.copy(Rcx, Rax);
        self.code.load(Rax, temporary);
        output
    }

    fn term(&mut self, expression: &Expression) -> Option<Term> {
        let image = &self.layout.image;
        Some(match expression {
            Expression::Name(name) => Term::Address(match image.local(self.site, name) {
                Some(local) => {
                    self.code.emit_with(&[0x48, 0x8d, 0x85], local.offset as i32); // lea rax, [rbp + offset]
                    local.type_id
                }
                None => {
                    let global = image.global(name)?;
                    self.code.constant(Rax, self.layout.base.wrapping_add_signed(global.offset));
                    global.type_id
                }
            }),
            Expression::Member(owner, name) => match self.object(owner, Want::Object, Assembler::TRAP)? {
                Shape::Record(record) => {
                    let member = record.member(name)?;
                    self.offset(member.offset)?;
                    Term::Address(member.type_id)
                }
                Shape::Sequence(sequence) if name == "length" && sequence.kind != SequenceKind::Map => {
                    self.offset(sequence.length)?;
                    self.code.dereference(8, false);
                    Term::Number(Number::new(Kind::LONG, 0))
                }
                _ => return None,
            },
            Expression::Index(owner, index) => self.index(owner, index)?,
            Expression::Unary(operator, operand) => self.unary(*operator, operand)?,
            Expression::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), left, right) => {
                let decided = self.code.label();
                self.truth(left);
                self.code.emit(&[0x85, 0xc0]); // test eax, eax
                self.code.jump_if(
                    if *operator == BinaryOperator::And { Flag::Equal } else { Flag::NotEqual },
                    decided,
                );
                self.truth(right);
                self.code.bind(decided);
                Term::Number(BOOLEAN)
            }
            Expression::Binary(
                operator @ (BinaryOperator::Equal | BinaryOperator::NotEqual),
                left,
                right,
            ) => {
                self.equality(left, right)?;
                if *operator == BinaryOperator::NotEqual {
                    self.code.emit(&[0x83, 0xf0, 0x01]); // xor eax, 1
                }
                Term::Number(BOOLEAN)
            }
            Expression::Binary(operator, left, right) => {
                let left = self.number(left, Want::Number, Assembler::TRAP)?;
                let right = self.aside(|compiler| compiler.number(right, Want::Number, Assembler::TRAP))?;
                self.binary(*operator, left, right)?
            }
            Expression::Choice(parts) => self.choice(parts)?,
            literal => self.literal(Number::literal(literal)?),
        })
    }

    /// Goes through references, optionals and tags to what they stand for, or to `absent` if that is null or of
    /// another case than the one wanted.
    fn unwrap(&mut self, mut term: Term, want: Want, absent: Label) -> Option<Term> {
        const MOST_WRAPPINGS: usize = 8;
        for _ in 0..MOST_WRAPPINGS {
            let (Term::Address(id) | Term::Bits(id)) = term else { return Some(term) };
            let shape = self.types.shape(id);
            if matches!((shape, term), (Shape::Reference(_) | Shape::Tagged(_), Term::Address(_))) {
                self.code.dereference(8, false);
            }
            term = match (shape, term) {
                (Shape::Reference(target), _) => {
                    self.code.jump_if_zero(Rax, absent);
                    Term::Address(*target)
                }
                (Shape::Optional { payload, offset }, Term::Address(_)) => {
                    self.code.emit(&[0x80, 0x38, 0x00]); // cmp byte [rax], 0
                    self.code.jump_if(Flag::Equal, absent);
                    self.offset(*offset)?;
                    Term::Address(*payload)
                }
                (Shape::Tagged(cases), _) => self.case(cases, want, absent)?,
                (Shape::Optional { .. } | Shape::Null | Shape::Code, _) => return None,
                _ => return Some(term),
            };
        }
        None
    }

    fn case(&mut self, cases: &[Case], want: Want, absent: Label) -> Option<Term> {
        let is_wanted = |case: &Case| match self.types.shape(case.type_id) {
            Shape::Boolean => want == Want::Boolean,
            Shape::Reference(_) => matches!(want, Want::Text | Want::Object),
            _ => want == Want::Number && Kind::of(&self.types[self.types.unaliased(case.type_id)]).is_some(),
        };
        let chosen = cases.iter().position(is_wanted)?;
        let others_are_unwanted = cases.iter().filter(|case| is_wanted(case)).count() == 1;
        let otherwise = if others_are_unwanted { absent } else { Assembler::TRAP };
        for (index, case) in cases[..=chosen].iter().enumerate() {
            self.code.constant(Rcx, case.mask);
            self.code.emit(&[0x48, 0x21, 0xc1]); // and rcx, rax
            self.code.constant(Rdx, case.pattern);
            self.code.compare(Rcx, Rdx);
            self.code.jump_if(if index == chosen { Flag::NotEqual } else { Flag::Equal }, otherwise);
        }
        self.code.emit(&[0x48, 0x31, 0xc8]); // xor rax, rcx
        Some(Term::Bits(cases[chosen].type_id))
    }

    /// Leaves its address.
    fn object(&mut self, expression: &Expression, want: Want, absent: Label) -> Option<&'a Shape> {
        let term = self.term(expression)?;
        let Term::Address(id) = self.unwrap(term, want, absent)? else { return None };
        Some(self.types.shape(id))
    }

    fn number(&mut self, expression: &Expression, want: Want, absent: Label) -> Option<Number> {
        let term = self.term(expression)?;
        let term = self.unwrap(term, want, absent)?;
        self.load(term)
    }

    fn load(&mut self, term: Term) -> Option<Number> {
        let (id, read): (_, fn(&mut Assembler, u32, bool)) = match term {
            Term::Number(number) => return Some(number),
            Term::Address(id) => (id, Assembler::dereference),
            Term::Bits(id) => (id, Assembler::wrap),
        };
        let described = &self.types[self.types.unaliased(id)];
        let (kind, signed) = Kind::of(described)?;
        read(self.code, described.bytes, signed);
        match kind {
            Kind::Float { single: true } => self.with_vectors(&[WIDEN]),
            Kind::Boolean => self.normalise_truth(),
            _ => {}
        }
        Some(Number::new(kind, 0))
    }

    /// From a sequence's address to that of its elements, with its length in `rdx`.
    fn elements(&mut self, sequence: &Sequence) -> Option<()> {
        self.code.emit_with(&[0x48, 0x8b, 0x90], sequence.length.try_into().ok()?); // mov rdx, [rax + length]
        let (Elements::Inline(offset) | Elements::Behind(offset)) = sequence.elements;
        self.offset(offset)?;
        if sequence.elements == Elements::Behind(offset) {
            self.code.dereference(8, false);
        }
        Some(())
    }

    fn index(&mut self, owner: &Expression, index: &Expression) -> Option<Term> {
        let Shape::Sequence(sequence) = self.object(owner, Want::Object, Assembler::TRAP)? else {
            return None;
        };
        let index = self.aside(|compiler| compiler.number(index, Want::Number, Assembler::TRAP))?;
        index.integer().filter(|_| sequence.kind != SequenceKind::Map)?;
        self.elements(sequence)?;
        self.code.compare(Rcx, Rdx);
        self.code.jump_if(Flag::AboveOrEqual, Assembler::TRAP);
        let stride = self.types.bytes(sequence.element).try_into().ok()?;
        self.code.emit_with(&[0x48, 0x69, 0xc9], stride); // imul rcx, rcx, stride
        self.code.emit(&[0x48, 0x01, 0xc8]); // add rax, rcx
        Some(Term::Address(sequence.element))
    }

    fn unary(&mut self, operator: UnaryOperator, operand: &Expression) -> Option<Term> {
        let want = if operator == UnaryOperator::Not { Want::Boolean } else { Want::Number };
        let result = self.number(operand, want, Assembler::TRAP)?.unary(operator).ok()?;
        self.code.emit(match (result.kind, operator) {
            (Kind::Boolean, _) => &[0x83, 0xf0, 0x01], // xor eax, 1
            (Kind::Float { .. }, _) => &[0x48, 0x0f, 0xba, 0xf8, 0x3f], // btc rax, 63
            (_, UnaryOperator::Not) => &[0x48, 0xf7, 0xd0], // not rax
            (_, UnaryOperator::Negate) => &[0x48, 0xf7, 0xd8], // neg rax
        });
        self.convert(result.kind, result.kind)?;
        Some(Term::Number(result))
    }

    /// Only when both values are of one kind, since what is done with the result depends on that.
    fn choice(&mut self, [condition, then, otherwise]: &[Expression; 3]) -> Option<Term> {
        let (second, end) = (self.code.label(), self.code.label());
        self.truth(condition);
        self.code.jump_if_zero(Rax, second);
        let first = self.number(then, Want::Number, Assembler::TRAP)?;
        self.code.jump(end);
        self.code.bind(second);
        let second = self.number(otherwise, Want::Number, Assembler::TRAP)?;
        let is_typed = first.kind == Kind::Boolean || !(first.is_literal || second.is_literal);
        (first.kind == second.kind && is_typed).then(|| self.code.bind(end))?;
        Some(Term::Number(Number::new(first.kind, 0)))
    }

    fn equality(&mut self, left: &Expression, right: &Expression) -> Option<()> {
        let is_literal = |side: &Expression| {
            matches!(side, Expression::Null | Expression::Text(_)) || Number::literal(side).is_some()
        };
        let (left, right) = if is_literal(left) { (right, left) } else { (left, right) };
        let (absent, end) = (self.code.label(), self.code.label());
        let want = match right {
            Expression::Boolean(_) => Want::Boolean,
            Expression::Text(_) => Want::Text,
            _ => Want::Number,
        };
        let term = self.term(left)?;
        if *right == Expression::Null
            && matches!(term, Term::Address(id) if matches!(self.types.shape(id), Shape::Tagged(_)))
        {
            return None;
        }
        // What is absent equals a literal only if that is null; against anything else, the evaluator must decide.
        let null_is_zero = self.layout.image.language.notation.rules.null_is_zero;
        let is_plain = is_literal(right) && !(null_is_zero && *right == Expression::Float(0.0));
        let term = self.unwrap(term, want, if is_plain { absent } else { Assembler::TRAP })?;
        let may_equal_null = match term {
            Term::Address(id) if let Shape::Sequence(sequence) = self.types.shape(id) => {
                sequence.kind != SequenceKind::Text
            }
            Term::Address(id) => !matches!(self.types.shape(id), Shape::Record(_)),
            _ => true,
        };
        match term {
            _ if *right == Expression::Null && null_is_zero && may_equal_null => return None,
            _ if *right == Expression::Null => self.code.constant(Rax, 0),
            Term::Address(id) if let Shape::Sequence(text) = self.types.shape(id) => {
                self.same_text(text, right)?
            }
            _ => {
                let left = self.load(term)?;
                let right = self.aside(|compiler| compiler.number(right, want, Assembler::TRAP))?;
                self.binary(BinaryOperator::Equal, left, right)?;
            }
        }
        self.code.jump(end);
        self.code.bind(absent);
        self.code.constant(Rax, (*right == Expression::Null).into());
        self.code.bind(end);
        Some(())
    }

    fn same_text(&mut self, left: &Sequence, right: &Expression) -> Option<()> {
        const LENGTH_TO_RSI: [u8; 3] = [0x48, 0x89, 0xd6]; // mov rsi, rdx
        (left.kind == SequenceKind::Text).then_some(())?;
        self.aside(|compiler| {
            if let Expression::Text(bytes) = right {
                let after = compiler.code.label();
                compiler.code.jump(after);
                let address = compiler.code.here();
                compiler.code.emit(bytes);
                compiler.code.bind(after);
                compiler.code.address(address);
                compiler.code.constant(Rdx, bytes.len() as u64);
            } else {
                let Shape::Sequence(right) = compiler.object(right, Want::Text, Assembler::TRAP)? else {
                    return None;
                };
                compiler.elements(Some(right).filter(|right| right.kind == SequenceKind::Text)?)?;
            }
            compiler.code.emit(&LENGTH_TO_RSI);
            Some(())
        })?;
        self.elements(left)?;
        let (again, end) = (self.code.label(), self.code.label());
        self.code.emit(&[0x48, 0x39, 0xf2]); // cmp rdx, rsi
        self.code.bind(again);
        self.code.jump_if(Flag::NotEqual, end);
        self.code.jump_if_zero(Rdx, end);
        self.code.emit(&[0x48, 0xff, 0xca]); // dec rdx
        self.code.emit(&[0x0f, 0xb6, 0x34, 0x10]); // movzx esi, byte [rax + rdx]
        self.code.emit(&[0x40, 0x3a, 0x34, 0x11]); // cmp sil, [rcx + rdx]
        self.code.jump(again);
        self.code.bind(end);
        self.code.set_if(Flag::Equal);
        Some(())
    }

    /// Runs instructions on `xmm0` and `xmm1`, which start as `rax` and `rcx`. The result is `xmm0`, in `rax`.
    fn with_vectors(&mut self, instructions: &[&[u8]]) {
        let saved = [
            (0x05, self.layout.slot(slot::SAVED_VECTORS)),
            (0x0d, self.layout.slot(slot::SAVED_VECTORS + 16)),
        ];
        saved
            .iter()
            .for_each(|&(register, address)| self.code.emit_relative(&[0x0f, 0x11, register], address)); // movups
        self.code.emit(&[0x66, 0x48, 0x0f, 0x6e, 0xc0, 0x66, 0x48, 0x0f, 0x6e, 0xc9]); // movq xmm0, rax; movq xmm1, rcx
        instructions.iter().for_each(|instruction| self.code.emit(instruction));
        self.code.emit(&[0x66, 0x48, 0x0f, 0x7e, 0xc0]); // movq rax, xmm0
        saved
            .iter()
            .for_each(|&(register, address)| self.code.emit_relative(&[0x0f, 0x10, register], address));
    }

    fn convert(&mut self, from: Kind, to: Kind) -> Option<()> {
        match to.width() {
            Some((bytes, signed)) => self.code.wrap(bytes, signed),
            None if from == Kind::UNSIGNED_LONG => return None,
            None if from.width().is_some() => self.with_vectors(&[&[0xf2, 0x48, 0x0f, 0x2a, 0xc0]]), // cvtsi2sd xmm0, rax
            None => {}
        }
        if to == (Kind::Float { single: true }) {
            self.with_vectors(&[NARROW, WIDEN]);
        }
        Some(())
    }

    /// Of `rax` and `rcx`.
    fn binary(&mut self, operator: BinaryOperator, left: Number, right: Number) -> Option<Term> {
        if left.is_literal && right.is_literal {
            return Some(self.literal(left.binary(operator, right).ok()?));
        }
        let kind = left.common_kind(operator, right).ok()?;
        for operand in [left, right] {
            self.convert(operand.kind, kind)?;
            self.code.emit(&[0x48, 0x91]); // xchg rax, rcx
        }
        match kind.width() {
            Some((bytes, signed)) => self.integer_operation(operator, bytes, signed)?,
            None => self.float_operation(operator)?,
        }
        if is_comparison(operator) {
            return Some(Term::Number(BOOLEAN));
        }
        self.convert(kind, kind)?;
        Some(Term::Number(Number::new(kind, 0)))
    }

    fn integer_operation(&mut self, operator: BinaryOperator, bytes: u32, signed: bool) -> Option<()> {
        use BinaryOperator::*;
        let code = &mut *self.code;
        let mut compare = |if_signed, if_unsigned| {
            code.compare(Rax, Rcx);
            code.set_if(if signed { if_signed } else { if_unsigned });
        };
        match operator {
            Equal => compare(Flag::Equal, Flag::Equal),
            Less => compare(Flag::Less, Flag::Below),
            LessOrEqual => compare(Flag::LessOrEqual, Flag::BelowOrEqual),
            Greater => compare(Flag::Greater, Flag::Above),
            GreaterOrEqual => compare(Flag::GreaterOrEqual, Flag::AboveOrEqual),
            Add => code.emit(&[0x48, 0x01, 0xc8]),
            Subtract => code.emit(&[0x48, 0x29, 0xc8]),
            Multiply => code.emit(&[0x48, 0x0f, 0xaf, 0xc1]),
            BitAnd => code.emit(&[0x48, 0x21, 0xc8]),
            BitOr => code.emit(&[0x48, 0x09, 0xc8]),
            BitXor => code.emit(&[0x48, 0x31, 0xc8]),
            ShiftLeft | ShiftRight => {
                code.emit(&[0x83, 0xe1, 8 * bytes as u8 - 1]); // and ecx, bits - 1
                code.emit(&[
                    0x48,
                    0xd3,
                    if operator == ShiftLeft {
                        0xe0
                    } else if signed {
                        0xf8
                    } else {
                        0xe8
                    },
                ]);
            }
            // A division that cannot be done faults, which is undone like any trap.
            Divide | Remainder => {
                code.emit(if signed {
                    &[0x48, 0x99, 0x48, 0xf7, 0xf9]
                } else {
                    &[0x31, 0xd2, 0x48, 0xf7, 0xf1]
                });
                code.copy(Rax, if operator == Divide { Rax } else { Rdx });
            }
            NotEqual | Power | And | Or => return None,
        }
        Some(())
    }

    fn float_operation(&mut self, operator: BinaryOperator) -> Option<()> {
        use BinaryOperator::*;
        if matches!(operator, Greater | GreaterOrEqual) {
            self.code.emit(&[0x48, 0x91]); // xchg rax, rcx
        }
        // Each is `op xmm0, xmm1`. A comparison leaves all ones or all zeros.
        let operation: &[u8] = match operator {
            Add => &[0x58, 0xc1],
            Subtract => &[0x5c, 0xc1],
            Multiply => &[0x59, 0xc1],
            Divide => &[0x5e, 0xc1],
            Equal => &[0xc2, 0xc1, 0],
            Less | Greater => &[0xc2, 0xc1, 1],
            LessOrEqual | GreaterOrEqual => &[0xc2, 0xc1, 2],
            _ => return None,
        };
        self.with_vectors(&[&[0xf2, 0x0f], operation]);
        if is_comparison(operator) {
            self.normalise_truth();
        }
        Some(())
    }
}

/// `cvtss2sd xmm0, xmm0`, and back.
const WIDEN: &[u8] = &[0xf3, 0x0f, 0x5a, 0xc0];
const NARROW: &[u8] = &[0xf2, 0x0f, 0x5a, 0xc0];
