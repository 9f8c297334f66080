//! Scaly's values and expressions at the debugger.

use super::check::built_in_operator;
use super::lexer::{lex, unquote};
use super::parser;
use super::tree::{self, ExpressionKind, Statement, StatementKind};
use super::typed::Operator;
use crate::notation::{
    BinaryOperator, Expression, Notation, Rules, UnaryOperator, quoted_character, shortest_float,
};
use crate::syntax::parse_snippet;

pub const NOTATION: Notation = Notation {
    booleans: ["false", "true"],
    null: "null",
    separator: ",",
    tuple: ["(", ")"],
    record: ["(", ")"],
    member: Some("="),
    function: "",
    float: shortest_float,
    character: quoted_character,
    parse,
    rules: Rules { may_be_null: |name| name.ends_with('?'), ..Rules::STRICT },
};

fn parse(text: &str) -> Result<Expression, String> {
    parse_snippet(text, lex, |file, tokens| {
        sole_expression(&parser::parse(file, tokens, &Default::default()))
    })
}

fn sole_expression(statements: &[Statement]) -> Result<Expression, String> {
    match statements {
        [Statement { kind: StatementKind::Expression(expression), .. }] => translate(expression),
        [Statement { kind: StatementKind::Assign(..), .. }] => {
            Err("an expression cannot assign; compare with `==`".into())
        }
        _ => Err("expected one expression".into()),
    }
}

fn translate(expression: &tree::Expression) -> Result<Expression, String> {
    let boxed = |inner| translate(inner).map(Box::new);
    Ok(match &expression.kind {
        ExpressionKind::Integer(value) => Expression::Integer(*value),
        ExpressionKind::Float(digits, is_negated) => {
            let value: f64 = digits.parse().map_err(|_| format!("`{digits}` is not a number"))?;
            Expression::Float(if *is_negated { -value } else { value })
        }
        ExpressionKind::Text(literal) => Expression::Text(unquote(literal).into_bytes()),
        ExpressionKind::Character(character) => Expression::Character(*character as u32),
        ExpressionKind::Name(name) => match name.text {
            "true" | "false" => Expression::Boolean(name.text == "true"),
            "null" => Expression::Null,
            name => Expression::Name(name.into()),
        },
        ExpressionKind::Object(parts) if parts.len() == 1 => translate(&parts[0].value)?,
        ExpressionKind::Unwrap(inner) => translate(inner)?,
        ExpressionKind::Prefix(prefix, operand) => match prefix.text {
            "-" => Expression::Unary(UnaryOperator::Negate, boxed(operand)?),
            "~" => Expression::Unary(UnaryOperator::Not, boxed(operand)?),
            _ => translate(operand)?,
        },
        ExpressionKind::Member(owner, name, _) => Expression::Member(boxed(owner)?, name.text.into()),
        ExpressionKind::Index(parts) => Expression::Index(boxed(&parts[0])?, boxed(&parts[1])?),
        ExpressionKind::Chain(first, rest) => {
            rest.iter().try_fold(translate(first)?, |left, (name, right)| {
                let operator = built_in_operator(name.text)
                    .ok_or_else(|| format!("`{}` is not a built-in operator", name.text))?;
                Ok::<_, String>(Expression::binary(binary(operator), left, translate(right)?))
            })?
        }
        ExpressionKind::If(arms, Some(otherwise)) => {
            arms.iter().try_rfold(sole_expression(&otherwise.statements)?, |rest, (condition, body)| {
                Ok::<_, String>(Expression::Choice(Box::new([
                    translate(condition)?,
                    sole_expression(&body.statements)?,
                    rest,
                ])))
            })?
        }
        ExpressionKind::Call(parts) => match (&parts[0].kind, &parts[1].kind) {
            (ExpressionKind::Member(_, name, _), ExpressionKind::Object(none))
                if name.text == "length" && none.is_empty() =>
            {
                translate(&parts[0])?
            }
            _ => return Err("the debugger makes no calls, so that looking changes nothing".into()),
        },
        _ => {
            return Err(
                "only names, literals, members, indices, `if` and built-in operators can be evaluated".into(),
            );
        }
    })
}

fn binary(operator: Operator) -> BinaryOperator {
    macro_rules! same {
        ($($name:ident)*) => { match operator { $(Operator::$name => BinaryOperator::$name,)* } };
    }
    same!(Add Subtract Multiply Divide Remainder BitAnd BitOr BitXor ShiftLeft ShiftRight And Or Equal NotEqual Less LessOrEqual Greater GreaterOrEqual)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn operators_run_from_left_to_right() {
        assert_eq!(parse("a.b![0] + 2 * 3"), parse("((a.b[0] + 2) * 3)"));
        assert_ne!(parse("1 + 2 * 3"), parse("1 + (2 * 3)"));
        assert_eq!(
            parse("x.length()"),
            Ok(Expression::Member(Box::new(Expression::Name("x".into())), "length".into()))
        );
    }

    #[test]
    fn faulty_expressions_say_why() {
        assert_eq!(parse("1 +"), Err("expected an expression, found nothing more".into()));
        assert!(parse("f(1)").unwrap_err().contains("no calls"));
    }
}
