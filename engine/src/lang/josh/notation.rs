//! How the debugger writes Josh values and reads Josh expressions.

use super::lexer::{self, Kind};
use super::parser::Grammar;
use super::tree::{Expression as Node, Form, Tree};
use crate::lang::managed::digits;
use crate::notation::{Expression, Notation, Rules, UnaryOperator, quote};
use crate::syntax::Id;
use crate::syntax::parse_snippet;

pub const NOTATION: Notation = Notation {
    booleans: ["false", "true"],
    null: "<unset>",
    separator: ", ",
    tuple: ["(", ")"],
    record: ["{", "}"],
    member: None,
    function: "",
    float: |value, _| digits::plain(value as f32),
    character: |byte| quote(&[byte as u8], '\''),
    parse,
    rules: Rules::STRICT,
};

fn parse(text: &str) -> Result<Expression, String> {
    parse_snippet(text, lexer::lex, |file, tokens| {
        let mut grammar = Grammar::new(tokens);
        let root = grammar.expression().and_then(|root| grammar.tokens.expect(Kind::End).map(|_| root));
        translate(&grammar.tree, &file.text, root.map_err(|_| String::new())?)
    })
}

fn translate(tree: &Tree, source: &str, id: Id<Node>) -> Result<Expression, String> {
    let inner = |id| translate(tree, source, id).map(Box::new);
    Ok(match tree.expressions[id].form {
        Form::Integer(value) => Expression::Integer(value.into()),
        Form::Float(value) => Expression::Float(value.into()),
        Form::Boolean(value) => Expression::Boolean(value),
        Form::Character(byte) => Expression::Character(byte.into()),
        Form::Text(ref bytes) => Expression::Text(bytes.clone()),
        Form::Name(name) => Expression::Name(source[name.range()].into()),
        Form::Index(list, _, index) => Expression::Index(inner(list)?, inner(index)?),
        Form::Member(owner, _, Some(name)) => Expression::Member(inner(owner)?, source[name.range()].into()),
        Form::Negate(_, operand) => Expression::Unary(UnaryOperator::Negate, inner(operand)?),
        Form::Not(_, operand) => Expression::Unary(UnaryOperator::Not, inner(operand)?),
        Form::Binary(operator, _, left, right) => Expression::Binary(operator, inner(left)?, inner(right)?),
        Form::Call(..) => {
            return Err("the debugger calls no functions, so that looking changes nothing".into());
        }
        Form::Assign(..) => {
            return Err("an expression cannot change a variable; use `set var`, or compare with `==`".into());
        }
        _ => return Err("the debugger cannot make lists or records".into()),
    })
}
