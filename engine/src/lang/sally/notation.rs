//! Sally's values and expressions at the debugger.
//!
//! Sally cannot compare, so beside its own prefix forms (`sub $1 1`) the usual infix operators are accepted
//! (`$1 > 3`), and `$1.2` is the second part of a named type.

use super::lexer::{Kind, classify};
use crate::notation::{BinaryOperator, Expression, Notation, Rules, UnaryOperator, shortest_float};

pub const NOTATION: Notation = Notation {
    booleans: ["0", "1"],
    null: "0",
    separator: " ",
    tuple: ["(", ")"],
    record: ["(", ")"],
    member: None,
    function: "the ",
    float: shortest_float,
    character,
    parse,
    rules: Rules::STRICT,
};

fn character(code: i64) -> String {
    match u8::try_from(code) {
        Ok(byte) if byte.is_ascii_graphic() => format!("'{}", char::from(byte)),
        _ => format!("as char {code}"),
    }
}

/// Longer spellings first, each with how tightly it binds.
const INFIX: [(&str, BinaryOperator, u8); 13] = [
    ("||", BinaryOperator::Or, 1),
    ("&&", BinaryOperator::And, 2),
    ("==", BinaryOperator::Equal, 3),
    ("!=", BinaryOperator::NotEqual, 3),
    ("<=", BinaryOperator::LessOrEqual, 3),
    (">=", BinaryOperator::GreaterOrEqual, 3),
    ("<", BinaryOperator::Less, 3),
    (">", BinaryOperator::Greater, 3),
    ("+", BinaryOperator::Add, 4),
    ("-", BinaryOperator::Subtract, 4),
    ("*", BinaryOperator::Multiply, 5),
    ("/", BinaryOperator::Divide, 5),
    ("%", BinaryOperator::Remainder, 5),
];
const MOST_PARTS: usize = 200;

fn parse(text: &str) -> Result<Expression, String> {
    let mut reader = Reader { rest: text, parts: 0 };
    let expression = reader.infix(0)?;
    match reader.rest.trim() {
        "" => Ok(expression),
        rest => Err(format!("expected the end of the expression, found `{rest}`")),
    }
}

struct Reader<'a> {
    rest: &'a str,
    parts: usize,
}

impl<'a> Reader<'a> {
    fn eat(&mut self, spelling: &str) -> bool {
        self.rest.trim_start().strip_prefix(spelling).map(|rest| self.rest = rest).is_some()
    }

    fn word(&mut self) -> &'a str {
        let text = self.rest.trim_start();
        let ends = |character: char| match text.starts_with('\'') {
            true => character <= ' ',
            false => !character.is_alphanumeric() && character != '$',
        };
        let (word, rest) = text.split_at(text.find(ends).unwrap_or(text.len()));
        self.rest = rest;
        word
    }

    fn count_part(&mut self) -> Result<(), String> {
        self.parts += 1;
        if self.parts > MOST_PARTS {
            Err(format!("this passes the limit of {MOST_PARTS} parts in an expression"))
        } else {
            Ok(())
        }
    }

    fn infix(&mut self, above: u8) -> Result<Expression, String> {
        let mut left = self.application()?;
        while let Some(&(_, operator, level)) =
            INFIX.iter().find(|(spelling, _, level)| *level > above && self.eat(spelling))
        {
            left = Expression::binary(operator, left, self.infix(level)?);
        }
        Ok(left)
    }

    fn application(&mut self) -> Result<Expression, String> {
        self.count_part()?;
        if self.eat("-") {
            return Ok(Expression::Unary(UnaryOperator::Negate, Box::new(self.application()?)));
        }
        if self.eat("(") {
            let inner = self.infix(0)?;
            return if self.eat(")") { Ok(inner) } else { Err("expected `)`".into()) };
        }
        let word = self.word();
        let operator = match (classify(word), word) {
            (Kind::Integer(value), _) => return Ok(Expression::Integer(value.into())),
            (Kind::Character(code), _) => return Ok(Expression::Character(code.into())),
            (Kind::Parameter(number), _) => return self.parts_of(Expression::Name(format!("${number}"))),
            (Kind::Malformed(flaw), _) => return Err(flaw.message().into()),
            (Kind::If, _) => {
                return Ok(Expression::Choice(Box::new([
                    self.application()?,
                    self.application()?,
                    self.application()?,
                ])));
            }
            // Adding zero is what makes a number of a character.
            (Kind::As, _) if self.eat("int") => {
                return Ok(Expression::binary(
                    BinaryOperator::Add,
                    Expression::Integer(0),
                    self.application()?,
                ));
            }
            (Kind::As, _) if self.eat("char") => {
                return Ok(match self.application()? {
                    Expression::Integer(code) => Expression::Character(code as u32),
                    other => other,
                });
            }
            (_, "add") => BinaryOperator::Add,
            (_, "sub") => BinaryOperator::Subtract,
            (_, "mul") => BinaryOperator::Multiply,
            (_, "div") => BinaryOperator::Divide,
            (_, "") => return Err("expected an operand, such as `$1` or a number".into()),
            _ => {
                return Err(format!(
                    "`{word}` cannot be evaluated here; use `$N`, numbers, `add`, `sub`, `mul`, `div` and `if`"
                ));
            }
        };
        Ok(Expression::binary(operator, self.application()?, self.application()?))
    }

    fn parts_of(&mut self, mut whole: Expression) -> Result<Expression, String> {
        while self.eat(".") {
            self.count_part()?;
            whole = Expression::Member(Box::new(whole), self.word().into());
        }
        Ok(whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prefix_and_infix_forms_agree() {
        assert_eq!(parse("sub $1 mul 2 $2.1 == 7"), parse("$1-2*$2.1==7"));
        let (first, three) = (Expression::Name("$1".into()), Expression::Integer(3));
        assert_eq!(parse("$1 <= 3"), Ok(Expression::binary(BinaryOperator::LessOrEqual, first, three)));
    }

    #[test]
    fn faulty_expressions_say_why() {
        assert_eq!(parse("add 1"), Err("expected an operand, such as `$1` or a number".into()));
        assert_eq!(parse("1 2"), Err("expected the end of the expression, found `2`".into()));
        assert!(parse(&"(".repeat(100_000)).unwrap_err().contains("limit"));
    }
}
