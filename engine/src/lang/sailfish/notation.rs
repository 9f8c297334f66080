//! How the debugger writes Sailfish values and reads Sailfish expressions.

use super::lexer::{self, Kind};
use super::parser::Grammar;
use super::tree::{Expression as Node, Form, Prefix, Tree};
use crate::notation::{Expression, Notation, Rules, UnaryOperator, quoted_character, shortest_float};
use crate::source::Span;
use crate::syntax::Id;
use crate::syntax::parse_snippet;

pub const NOTATION: Notation = Notation {
    booleans: ["false", "true"],
    null: "empty",
    separator: ", ",
    tuple: ["(", ")"],
    record: [" { ", " }"],
    member: Some(": "),
    function: "",
    float: shortest_float,
    character: quoted_character,
    parse,
    rules: Rules {
        may_be_null: |name| !name.starts_with('['),
        compares_identity: true,
        null_is_zero: true,
        ..Rules::STRICT
    },
};

fn parse(text: &str) -> Result<Expression, String> {
    parse_snippet(text, lexer::lex, |file, tokens| {
        let mut grammar = Grammar::for_debugger(tokens);
        let root = grammar.expression().and_then(|root| grammar.tokens.expect(Kind::End).map(|_| root));
        translate(&grammar.tree, &file.text, root.map_err(|_| String::new())?)
    })
}

fn translate(tree: &Tree, source: &str, id: Id<Node>) -> Result<Expression, String> {
    let inner = |id| translate(tree, source, id).map(Box::new);
    let text = |span: Span| source[span.range()].to_owned();
    Ok(match tree.expressions[id].form {
        Form::Integer(value) => Expression::Integer(value.into()),
        Form::Float(value) => Expression::Float(value),
        Form::Text(ref bytes) => Expression::Text(bytes.clone()),
        Form::Boolean(value) => Expression::Boolean(value),
        Form::Empty => Expression::Null,
        Form::Own => Expression::Name("own".into()),
        Form::Name(name) => Expression::Name(text(name)),
        Form::Attribute { object, name: Some(name), .. } => Expression::Member(inner(object)?, text(name)),
        Form::Prefix(Prefix::Not, _, operand) => Expression::Unary(UnaryOperator::Not, inner(operand)?),
        Form::Prefix(Prefix::Negate, _, operand) => Expression::Unary(UnaryOperator::Negate, inner(operand)?),
        Form::Binary(operator, _, left, right) => Expression::Binary(operator, inner(left)?, inner(right)?),
        Form::Index(list, index) => Expression::Index(inner(list)?, inner(index)?),
        Form::Call(name, ref arguments) => match arguments.items[..] {
            [list, index] if text(name).starts_with("getAtIndex") => {
                Expression::Index(inner(list)?, inner(index)?)
            }
            [sequence] if text(name).starts_with("lengthList") || text(name) == "lengthStr" => {
                Expression::Member(inner(sequence)?, "length".into())
            }
            _ => return Err("the debugger calls no functions, apart from `getAtIndex…` and `length…`".into()),
        },
        Form::Assign(..) | Form::Prefix(..) => {
            return Err("an expression cannot change a variable; use `set var`".into());
        }
        _ => return Err("the debugger cannot call methods, or make lists or objects".into()),
    })
}
