//! How the debugger writes Sakana values and reads Sakana expressions.

use super::lexer::{self, Kind};
use super::parser::Grammar;
use super::tree::{Expression as Node, Form, Tree};
use crate::lang::managed::digits;
use crate::notation::{Expression, Notation, Rules, Shown, quoted_character};
use crate::syntax::Id;
use crate::syntax::parse_snippet;

pub const NOTATION: Notation = Notation {
    booleans: ["False", "True"],
    null: "Null",
    separator: " ",
    tuple: [">(", ")>"],
    record: [">(", ")>"],
    member: None,
    function: "fish ",
    float: |value, _| digits::scientific(value),
    character: quoted_character,
    parse,
    rules: Rules { null_is_zero: true, truth, ..Rules::STRICT },
};

fn truth(value: &Shown) -> Option<bool> {
    Some(match value {
        Shown::Float { value, .. } => *value == 1.0,
        Shown::Text { bytes, .. } => !String::from_utf8_lossy(bytes).trim().is_empty(),
        _ => false,
    })
}

fn parse(text: &str) -> Result<Expression, String> {
    parse_snippet(text, lexer::lex, |file, tokens| {
        let mut grammar = Grammar::new(tokens);
        let root = grammar.block().map_err(|_| String::new())?;
        if !grammar.tokens.at(Kind::End) {
            return Err("an operator comes before its operands, as in `== >(n)> >(3)>`".into());
        }
        translate(&grammar.tree, &file.text, root)
    })
}

fn translate(tree: &Tree, source: &str, id: Id<Node>) -> Result<Expression, String> {
    let (node, inner) = (&tree.expressions[id], |id| translate(tree, source, id));
    Ok(match node.form {
        Form::Null => Expression::Null,
        Form::Number(value) => Expression::Float(value),
        Form::Text(ref bytes) => Expression::Text(bytes.clone()),
        Form::Boolean(value) => Expression::Boolean(value),
        Form::Name(ref fish) if fish.is_empty() => match &source[node.head.range()] {
            // What `print` shows can be typed back.
            "Null" => Expression::Null,
            name => Expression::Name(name.into()),
        },
        Form::Operator(operator, [left, right]) => Expression::binary(operator, inner(left)?, inner(right)?),
        Form::Fin([condition, then, otherwise]) => {
            Expression::Choice(Box::new([inner(condition)?, inner(then)?, inner(otherwise)?]))
        }
        _ => {
            return Err(
                "the debugger calls no functions and runs no `swim`, so that looking changes nothing".into(),
            );
        }
    })
}
