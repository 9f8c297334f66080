//! Evaluates the user's expressions from outside the process, which they therefore cannot harm.

use shoal_engine::ir::debug::{SequenceKind, Shape};
use shoal_engine::limits::COMPILER_STACK_BYTES;
use shoal_engine::notation::{BinaryOperator, Expression, Rules, Shown};

use super::arithmetic::{self, Kind, Number};
use super::{Detail, RawFrame, Value, Variable, View};
use crate::error::invalid;
use crate::image::{Image, Point, printable};
use crate::{Error, Result};

const LONGEST_EXPRESSION: usize = 4096;
const DEEPEST_EXPRESSION: usize = 100;
const LONGEST_TEXT: u64 = 16 << 20;

/// The value of an expression.
pub(crate) enum Datum {
    Stored(Value),
    Number(Number),
    Text(Vec<u8>),
    Null,
}

/// Reads an expression as it would be meant at a point in the code.
pub(crate) fn parse(image: &Image, point: Option<Point>, text: &str) -> Result<Expression> {
    let language = image.language;
    if text.trim().is_empty() {
        return Err(invalid!("an expression is needed"));
    } else if text.len() > LONGEST_EXPRESSION {
        return Err(invalid!("an expression may be up to {LONGEST_EXPRESSION} bytes long"));
    }
    let read = || match (language.notation.parse)(text.trim()) {
        Ok(expression) if is_shallow(&expression, DEEPEST_EXPRESSION) => Ok(expression),
        Ok(_) => Err(invalid!("an expression may nest up to {DEEPEST_EXPRESSION} deep")),
        Err(message) => Err(Error::Invalid(printable(&message))),
    };
    // A parser may count on the compiler's stack.
    let thread = std::thread::Builder::new().stack_size(COMPILER_STACK_BYTES);
    let outcome = std::thread::scope(|scope| thread.spawn_scoped(scope, read).map(|handle| handle.join()));
    let mut expression = outcome
        .ok()
        .and_then(|joined| joined.ok())
        .unwrap_or_else(|| Err(invalid!("the expression could not be read")))?;
    image.qualify(point, &mut expression);
    Ok(expression)
}

fn is_shallow(expression: &Expression, room: usize) -> bool {
    room > 0 && expression.operands().into_iter().all(|operand| is_shallow(operand, room - 1))
}

impl View {
    /// The result is named by the expression.
    pub fn evaluate(&self, frame: usize, text: &str, detail: Detail) -> Result<Variable> {
        let datum = self.read_datum(frame, text)?;
        let name = printable(text.trim());
        if let Datum::Stored(value) = datum {
            return Ok(self.variable(name, value, detail));
        }
        Ok(Variable::plain(name, self.show_datum(&datum, detail)))
    }

    pub(super) fn read_datum(&self, frame: usize, text: &str) -> Result<Datum> {
        let frame = self.scope(frame)?;
        self.datum(frame.as_ref(), &parse(self.image(), frame.map(|frame| frame.point), text)?)
    }

    /// The frame whose variables an expression sees. Globals can be seen even when there is none.
    pub(crate) fn scope(&self, frame: usize) -> Result<Option<RawFrame>> {
        match self.raw_frame(frame) {
            Err(_) if frame == 0 => Ok(None),
            found => Ok(Some(found?).filter(|frame| frame.is_whole)),
        }
    }

    pub(crate) fn holds(&self, condition: &Expression) -> Result<bool> {
        self.truth(self.scope(0)?.as_ref(), condition)
    }

    pub(crate) fn show_datum(&self, datum: &Datum, detail: Detail) -> String {
        self.write(&self.shown_datum(datum, detail))
    }

    /// For a log message, where text has no quotes.
    pub(crate) fn show_bare(&self, expression: &Expression) -> Result<String> {
        Ok(match self.shown_datum(&self.datum(self.scope(0)?.as_ref(), expression)?, Detail::Full) {
            Shown::Text { bytes, cut } => {
                printable(&String::from_utf8_lossy(&bytes)) + if cut { "..." } else { "" }
            }
            shown => self.write(&shown),
        })
    }

    fn shown_datum(&self, datum: &Datum, detail: Detail) -> Shown {
        match datum {
            Datum::Stored(value) => self.shown(*value, detail),
            Datum::Number(number) => number.shown(),
            Datum::Text(bytes) => Shown::Text { bytes: bytes.clone(), cut: false },
            Datum::Null => Shown::Null,
        }
    }

    pub(crate) fn datum(&self, frame: Option<&RawFrame>, expression: &Expression) -> Result<Datum> {
        let of = |operand: &Expression| self.datum(frame, operand);
        let boolean = |value| Datum::Number(Number::boolean(value));
        Ok(match expression {
            Expression::Name(name) => Datum::Stored(self.lookup(frame, name)?),
            Expression::Text(bytes) => Datum::Text(bytes.clone()),
            Expression::Null => Datum::Null,
            Expression::Member(owner, name) => self.member(of(owner)?, name)?,
            Expression::Index(owner, index) => self.index(of(owner)?, of(index)?)?,
            Expression::Unary(operator, operand) => {
                Datum::Number(self.numeric(of(operand)?)?.unary(*operator)?)
            }
            Expression::Binary(BinaryOperator::And, left, right) => {
                boolean(self.truth(frame, left)? && self.truth(frame, right)?)
            }
            Expression::Binary(BinaryOperator::Or, left, right) => {
                boolean(self.truth(frame, left)? || self.truth(frame, right)?)
            }
            Expression::Binary(operator, left, right) => self.binary(*operator, of(left)?, of(right)?)?,
            Expression::Choice(parts) => of(&parts[if self.truth(frame, &parts[0])? { 1 } else { 2 }])?,
            literal => {
                Datum::Number(Number::literal(literal).ok_or_else(|| invalid!("the number is too large"))?)
            }
        })
    }

    fn lookup(&self, frame: Option<&RawFrame>, name: &str) -> Result<Value> {
        let local = frame.and_then(|frame| Some(self.local(frame, self.image().local(frame.point, name)?)));
        let found = local.or_else(|| Some(self.global(self.image().global(name)?)));
        found.ok_or_else(|| invalid!("there is no variable `{}` here", printable(name)))
    }

    /// Reads numbers and text out of the process. What stays stored is resolved.
    pub(super) fn load(&self, datum: Datum) -> Result<Datum> {
        let Datum::Stored(value) = datum else { return Ok(datum) };
        let Some(value) = self.resolve(value)? else { return Ok(Datum::Null) };
        Ok(match self.types().shape(value.type_id) {
            Shape::Sequence(text) if text.kind == SequenceKind::Text => {
                let run = self.elements(value, text)?;
                if run.length > LONGEST_TEXT {
                    return Err(invalid!("the text is too long to calculate with"));
                }
                Datum::Text(self.bytes(run.start, run.length as usize)?)
            }
            _ => self.number(value)?.map_or(Datum::Stored(value), Datum::Number),
        })
    }

    pub(super) fn rules(&self) -> &'static Rules {
        &self.image().language.notation.rules
    }

    /// For a message.
    pub(super) fn describe(&self, datum: &Datum) -> String {
        match datum {
            Datum::Stored(value) => format!("a value of type {}", self.types()[value.type_id].name),
            Datum::Number(number) => number.kind.name().into(),
            Datum::Text(_) => "text".into(),
            Datum::Null => self.image().language.notation.null.into(),
        }
    }

    fn numeric(&self, datum: Datum) -> Result<Number> {
        match self.load(datum)? {
            Datum::Number(number) => Ok(number),
            other => Err(invalid!("a number is needed, but this is {}", self.describe(&other))),
        }
    }

    pub(crate) fn truth(&self, frame: Option<&RawFrame>, expression: &Expression) -> Result<bool> {
        match self.load(self.datum(frame, expression)?)? {
            Datum::Number(number) if number.kind.width().is_some() => Ok(number.bits != 0),
            other => (self.rules().truth)(&self.shown_datum(&other, Detail::Full))
                .ok_or_else(|| invalid!("a condition is needed, but this is {}", self.describe(&other))),
        }
    }

    fn resolved(&self, datum: Datum) -> Result<Datum> {
        let Datum::Stored(value) = datum else { return Ok(datum) };
        Ok(self.resolve(value)?.map_or(Datum::Null, Datum::Stored))
    }

    fn member(&self, owner: Datum, name: &str) -> Result<Datum> {
        let owner = self.resolved(owner)?;
        let length = |length: u64| Some(Datum::Number(Number::new(Kind::LONG, length)));
        let found = match owner {
            Datum::Text(ref bytes) if name == "length" => length(bytes.len() as u64),
            Datum::Stored(value) => match self.types().shape(value.type_id) {
                Shape::Record(record) => {
                    record.member(name).map(|member| Datum::Stored(value.member(member)))
                }
                Shape::Sequence(sequence) if name == "length" => {
                    let run = self.elements(value, sequence)?;
                    match sequence.kind {
                        SequenceKind::Map => {
                            length(self.entries(run).try_fold(0, |count, entry| entry.map(|_| count + 1))?)
                        }
                        _ => length(run.length),
                    }
                }
                _ => None,
            },
            _ => None,
        };
        found.ok_or_else(|| invalid!("{} has no member `{}`", self.describe(&owner), printable(name)))
    }

    fn index(&self, owner: Datum, index: Datum) -> Result<Datum> {
        let owner = self.resolved(owner)?;
        let refusal = || invalid!("{} cannot be indexed", self.describe(&owner));
        let Datum::Stored(value) = owner else { return Err(refusal()) };
        let Shape::Sequence(sequence) = self.types().shape(value.type_id) else { return Err(refusal()) };
        let run = self.elements(value, sequence)?;
        if sequence.kind == SequenceKind::Map {
            let wanted = self.load(index)?;
            for entry in self.entries(run) {
                let (key, item) = entry?;
                if self.equal(&self.load(Datum::Stored(key))?, &wanted) == Some(true) {
                    return Ok(Datum::Stored(item));
                }
            }
            return Err(invalid!("there is no key {}", self.show_datum(&wanted, Detail::Line)));
        }
        let number = self.numeric(index)?;
        // A language whose only numbers are floats indexes with whole ones.
        let whole = Some(number.float()).filter(|float| number.kind != Kind::Boolean && float.fract() == 0.0);
        let index = number.integer().or(whole.map(|whole| whole as i128));
        let index = index.ok_or_else(|| invalid!("an index must be a whole number"))?;
        let within = u64::try_from(index).ok().filter(|&index| index < run.length);
        let within =
            within.ok_or_else(|| invalid!("index {index} is out of range; the length is {}", run.length))?;
        let element = run.get(within);
        if sequence.kind == SequenceKind::Text {
            // A copy, which cannot be set: text never changes, and a literal is shared by all its uses.
            return Ok(Datum::Stored(Value::of_bits(self.bits(element, 1)?, element.type_id)));
        }
        Ok(Datum::Stored(element))
    }

    /// Of loaded data; none if they are of different kinds.
    fn equal(&self, left: &Datum, right: &Datum) -> Option<bool> {
        match (left, right) {
            (Datum::Null, other) | (other, Datum::Null) => Some(matches!(other, Datum::Null)),
            (Datum::Number(left), Datum::Number(right)) => {
                Some(left.binary(BinaryOperator::Equal, *right).ok()?.bits != 0)
            }
            (Datum::Text(left), Datum::Text(right)) => Some(left == right),
            (Datum::Stored(left), Datum::Stored(right)) if self.rules().compares_identity => {
                Some(left == right)
            }
            (Datum::Stored(left), Datum::Stored(right)) => Some(self.same_content(*left, *right)),
            _ => None,
        }
    }

    /// Loads two operands. Where null stands for zero, it becomes that, and a list beside it becomes its length.
    fn load_pair(&self, left: Datum, right: Datum) -> Result<(Datum, Datum)> {
        let (left, right) = (self.load(left)?, self.load(right)?);
        let is_countable = |datum: &Datum| match datum {
            Datum::Stored(value) => matches!(self.types().shape(value.type_id), Shape::Sequence(_)),
            Datum::Number(number) => number.kind != Kind::Boolean,
            other => matches!(other, Datum::Null),
        };
        let has_null = matches!(left, Datum::Null) || matches!(right, Datum::Null);
        if !(self.rules().null_is_zero && has_null && is_countable(&left) && is_countable(&right)) {
            return Ok((left, right));
        }
        let count = |datum| match datum {
            Datum::Null => Ok(Datum::Number(Number::new(Kind::Float { single: false }, 0))),
            Datum::Stored(_) => self.member(datum, "length"),
            number => Ok(number),
        };
        Ok((count(left)?, count(right)?))
    }

    fn binary(&self, operator: BinaryOperator, left: Datum, right: Datum) -> Result<Datum> {
        let is_dynamic = [&left, &right].iter().any(|datum| {
            matches!(datum, Datum::Stored(value) if matches!(self.types().shape(value.type_id), Shape::Tagged(_)))
        });
        let (left, right) = self.load_pair(left, right)?;
        let boolean = |value| Ok(Datum::Number(Number::boolean(value)));
        if matches!(operator, BinaryOperator::Equal | BinaryOperator::NotEqual)
            && let Some(equal) = self.equal(&left, &right).or(is_dynamic.then_some(false))
        {
            return boolean(equal == (operator == BinaryOperator::Equal));
        }
        match (&left, &right) {
            (Datum::Number(left), Datum::Number(right)) => left.binary(operator, *right).map(Datum::Number),
            (Datum::Text(left), Datum::Text(right)) if operator == BinaryOperator::Add => {
                Ok(Datum::Text([&left[..], right].concat()))
            }
            (Datum::Text(left), Datum::Text(right)) if arithmetic::is_comparison(operator) => {
                boolean(arithmetic::satisfies(operator, Some(left.cmp(right))))
            }
            _ => Err(invalid!(
                "that operator does not take {} and {}",
                self.describe(&left),
                self.describe(&right)
            )),
        }
    }
}
