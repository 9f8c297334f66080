//! The usual infix operators: how they are parsed, and the IR's operation for each.

use crate::ir::{Binary, Comparison};
use crate::notation::BinaryOperator::{self, *};
use crate::source::Span;
use crate::syntax::{Parsed, Parser};

/// A parser of the operators that group to the left, spelled and ranked as in C but for `and` and `or`.
pub trait Operators<'a>: Parser<'a> {
    type Node;

    fn operand(&mut self) -> Parsed<Self::Node>;

    /// The node for an operation whose text starts at `first`.
    fn combine(
        &mut self,
        operator: BinaryOperator,
        symbol: Span,
        operands: [Self::Node; 2],
        first: Span,
    ) -> Self::Node;

    /// binary = operand { operator binary }, with no operator of a precedence below `loosest`
    fn binary(&mut self, loosest: u8) -> Parsed<Self::Node> {
        self.chain(|this| {
            let (first, mut left) = (this.tokens().peek().span, this.operand()?);
            loop {
                let symbol = this.tokens().peek().span;
                let operator = BinaryOperator::spelled(this.tokens().text(symbol));
                let Some(operator) = operator.filter(|operator| operator.precedence() >= loosest) else {
                    return Ok(left);
                };
                this.tokens().deepen()?;
                this.tokens().advance();
                let right = this.binary(operator.precedence() + 1)?;
                left = this.combine(operator, symbol, [left, right], first);
            }
        })
    }
}

impl BinaryOperator {
    fn spelled(text: &str) -> Option<BinaryOperator> {
        Some(match text {
            "or" => Or,
            "and" => And,
            "==" => Equal,
            "!=" => NotEqual,
            "<" => Less,
            "<=" => LessOrEqual,
            ">" => Greater,
            ">=" => GreaterOrEqual,
            "+" => Add,
            "-" => Subtract,
            "*" => Multiply,
            "/" => Divide,
            "%" => Remainder,
            _ => return None,
        })
    }

    pub(in crate::lang) fn precedence(self) -> u8 {
        match self {
            Or => 0,
            And => 1,
            Equal | NotEqual => 2,
            Less | LessOrEqual | Greater | GreaterOrEqual => 3,
            Add | Subtract => 4,
            _ => 5,
        }
    }

    pub(in crate::lang) fn comparison(self) -> Option<Comparison> {
        Some(match self {
            Equal => Comparison::Equal,
            NotEqual => Comparison::NotEqual,
            Less => Comparison::Less,
            LessOrEqual => Comparison::LessOrEqual,
            Greater => Comparison::Greater,
            GreaterOrEqual => Comparison::GreaterOrEqual,
            _ => return None,
        })
    }

    /// None for a power, which is the runtime's work.
    pub(in crate::lang) fn arithmetic(self) -> Option<Binary> {
        Some(match self {
            Add => Binary::Add,
            Subtract => Binary::Subtract,
            Multiply => Binary::Multiply,
            Divide => Binary::Divide,
            Remainder => Binary::Remainder,
            _ => return None,
        })
    }
}
