//! Prefix and binary operators: the built-in meaning first, then the declared ones.

use super::super::tree::{Expression, Name};
use super::calls::{Input, Target};
use super::*;

pub fn built_in(symbol: &str) -> Option<Operator> {
    Some(match symbol {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "%" => Operator::Remainder,
        "&" => Operator::BitAnd,
        "|" => Operator::BitOr,
        "^" => Operator::BitXor,
        "<<" => Operator::ShiftLeft,
        ">>" => Operator::ShiftRight,
        "&&" => Operator::And,
        "||" => Operator::Or,
        "==" => Operator::Equal,
        "!=" | "<>" => Operator::NotEqual,
        "<" => Operator::Less,
        "<=" => Operator::LessOrEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterOrEqual,
        _ => return None,
    })
}

impl<'a> Checker<'a, '_> {
    pub(super) fn prefix(&mut self, symbol: &str, operand: &'a Expression<'a>, span: Span) -> NodeId {
        let operand = self.check(operand, Want::Any);
        let (of, types) = (self.type_of(operand), &mut self.typed.types);
        let (kind, of) = match symbol {
            "-" if types.is_number(of) => (NodeKind::Negate(operand), of),
            "~" if types.integer(of).is_some() || of == Type::BOOL => (NodeKind::Not(operand), of),
            "&" if types.is_aged(of) => (NodeKind::Borrow(operand), types.reference(of)),
            "&" => return operand,
            _ => {
                return self.refuse_type(operand, |_, name| {
                    Diagnostic::error(span, format!("`{symbol}` cannot be applied to `{name}`"))
                });
            }
        };
        self.node(kind, of, span)
    }

    /// Applies operators from left to right.
    pub(super) fn operate(&mut self, mut left: NodeId, links: &[(Name<'a>, NodeId)]) -> NodeId {
        let mut done = 0;
        while let Some(&(name, right)) = links.get(done) {
            let span = self.typed[left].span.to(self.typed[right].span);
            let types = &self.typed.types;
            let (result, taken) =
                if types.has_error(self.type_of(left)) || types.has_error(self.type_of(right)) {
                    (self.wrong(span), 1)
                } else if let Some(result) = built_in(name.text)
                    .and_then(|operator| self.built_in_operation(operator, left, right, span))
                {
                    (result, 1)
                } else {
                    self.declared_operation(left, &links[done..])
                        .unwrap_or_else(|| (self.no_operator(name, left, right, done > 0), 1))
                };
            (left, done) = (result, done + taken);
        }
        left
    }

    fn no_operator(&mut self, name: Name<'a>, left: NodeId, right: NodeId, follows_another: bool) -> NodeId {
        let types = [left, right].map(|operand| self.type_of(operand));
        let [first, second] = types.map(|of| self.typed.type_name(of));
        let error = Diagnostic::error(
            name.span,
            format!("no operator `{}` takes `{first}` and `{second}`", name.text),
        );
        let any = |test: &dyn Fn(Type) -> bool| types.into_iter().any(test);
        let table = &self.typed.types;
        let hint = match built_in(name.text) {
            None if name.text.starts_with('=') || name.text.ends_with('-') => {
                "operator characters run together, so put a space between them"
            }
            None => return self.refuse(error),
            Some(Operator::Equal | Operator::NotEqual) if any(&|of| table.is_aged(of)) => {
                "objects cannot be compared; compare their members"
            }
            _ if any(&|of| table.payload(of).is_some()) => {
                "nothing unwraps by itself: put `!` after the optional"
            }
            Some(Operator::Add) if types.contains(&Type::STRING) => {
                "turn the other operand into text with `as string`"
            }
            _ if follows_another => {
                "operators have no precedence and run from left to right, so add parentheses"
            }
            _ if !any(&|of| !table.is_number(of)) => "convert one of them with `as`",
            _ => return self.refuse(error),
        };
        self.refuse(error.hint(hint))
    }

    /// A literal as the type of the operand beside it, if it fits.
    fn beside(&mut self, node: NodeId, other: NodeId) -> NodeId {
        if !self.is_literal(node) || self.is_literal(other) {
            return node;
        }
        let of = self.typed.types.innermost(self.type_of(other));
        let kind = match (&self.typed[node].kind, self.typed.types.shape(of)) {
            (&NodeKind::Constant(value), Shape::Integer(integer)) if integer.range().contains(&value) => {
                NodeKind::Constant(value)
            }
            (&NodeKind::Constant(value), Shape::Float) => NodeKind::Float((value as f32).into()),
            (&NodeKind::Constant(value), Shape::Double) => NodeKind::Float(value as f64),
            (&NodeKind::Float(value), Shape::Float) => NodeKind::Float((value as f32).into()),
            _ => return node,
        };
        self.node(kind, of, self.typed[node].span)
    }

    pub(super) fn side_by_side(&mut self, left: NodeId, right: NodeId) -> [NodeId; 2] {
        [self.beside(left, right), self.beside(right, left)]
    }

    fn built_in_operation(
        &mut self,
        operator: Operator,
        left: NodeId,
        right: NodeId,
        span: Span,
    ) -> Option<NodeId> {
        use Operator::*;
        let operands = self.side_by_side(left, right);
        let pair = operands.map(|operand| self.type_of(operand));
        if operator == Add
            && pair.contains(&Type::STRING)
            && pair.iter().all(|of| [Type::STRING, Type::CHAR].contains(of))
        {
            return Some(self.join_strings(operands, span));
        }
        if matches!(operator, ShiftLeft | ShiftRight) {
            let are_integers = pair.iter().all(|&of| self.typed.types.integer(of).is_some());
            return are_integers
                .then(|| self.node(NodeKind::Binary(operator, operands[0], operands[1]), pair[0], span));
        }
        let common = self.common_type(&pair)?;
        let types = &self.typed.types;
        let null = operands.iter().position(|&operand| {
            self.type_of(operand) == Type::NULL && matches!(self.typed[operand].kind, NodeKind::Default)
        });
        if let (Equal | NotEqual, Some(null), Some(payload)) = (operator, null, types.payload(common)) {
            let value = self.coerce(operands[1 - null], common);
            let is_present = self.node(NodeKind::Is(value, payload), Type::BOOL, span);
            return Some(if operator == NotEqual {
                is_present
            } else {
                self.node(NodeKind::Not(is_present), Type::BOOL, span)
            });
        }
        let (applies, result) = match operator {
            Add | Subtract | Multiply | Divide | Remainder => (types.is_number(common), common),
            BitAnd | BitOr | BitXor | ShiftLeft | ShiftRight => {
                (types.integer(common).is_some() || common == Type::BOOL, common)
            }
            And | Or => (common == Type::BOOL, common),
            Equal | NotEqual => (!types.is_aged(common) || pair.contains(&Type::NULL), Type::BOOL),
            Less | LessOrEqual | Greater | GreaterOrEqual => (self.is_ordered(common), Type::BOOL),
        };
        applies.then(|| {
            let [left, right] = operands.map(|operand| self.coerce(operand, common));
            self.node(NodeKind::Binary(operator, left, right), result, span)
        })
    }

    pub(super) fn is_ordered(&self, of: Type) -> bool {
        self.typed.types.is_number(of) || of == Type::CHAR || of == Type::STRING
    }

    /// A chain of `+` becomes one join, so that it copies each part once.
    fn join_strings(&mut self, operands: [NodeId; 2], span: Span) -> NodeId {
        let [left, right] = operands.map(|operand| match self.typed[operand] {
            Node { of: Type::CHAR, span, .. } => {
                self.node(NodeKind::Library(Library::Printed, vec![operand]), Type::STRING, span)
            }
            _ => operand,
        });
        let mut parts = match &mut self.typed[left].kind {
            NodeKind::Library(Library::Join, parts) => std::mem::take(parts),
            _ => vec![left],
        };
        parts.push(right);
        self.node(NodeKind::Library(Library::Join, parts), Type::STRING, span)
    }

    fn operator_target(&mut self, meaning: Meaning, span: Span) -> Option<Target> {
        match meaning {
            Meaning::Item(item) => {
                let value = self.use_item(item, span);
                self.value_target(value)
            }
            Meaning::Routine(routine) => Some(Target::Declared(routine)),
            _ => None,
        }
    }

    /// The first declaration that accepts the operands, and how many links it takes.
    fn declared_operation(&mut self, left: NodeId, links: &[(Name<'a>, NodeId)]) -> Option<(NodeId, usize)> {
        let (name, right) = links[0];
        for entry in self.operators_named(name) {
            if matches!(entry.meaning, Meaning::Item(item) if { self.settle_top_item(item, name.span); self.typed[item].of == Type::ERROR })
            {
                return Some((self.wrong(name.span), 1));
            }
            let Some(target) = self.operator_target(entry.meaning, name.span) else { continue };
            let is_array_operator = target.routine().is_none_or(|routine| self.signature(routine).takes_run);
            let inputs = self.inputs(target);
            let (arguments, taken) = match inputs[..] {
                [run] if is_array_operator => {
                    let rest = links.iter().take_while(|link| link.0.text == name.text).map(|link| link.1);
                    let operands: Vec<NodeId> = std::iter::once(left).chain(rest).collect();
                    let Some(array) = self.run_array(&operands, run.of) else { continue };
                    (vec![array], operands.len() - 1)
                }
                _ => {
                    let split = self.split_of(target).or((inputs.len() == 2).then_some(1));
                    let Some(sides) = split.map(|split| inputs.split_at(split)) else { continue };
                    let Some(arguments) = self.operand_arguments([left, right], sides.into()) else {
                        continue;
                    };
                    (arguments, 1)
                }
            };
            self.note_reference(name.span, entry.name);
            let span = self.typed[left].span.to(self.typed[links[taken - 1].1].span);
            return Some((self.invoke(target, arguments, span), taken));
        }
        None
    }

    pub(super) fn split_of(&mut self, target: Target) -> Option<usize> {
        self.signature(target.routine()?).split
    }

    /// The arguments for an operator's two sides, if they accept the operands.
    fn operand_arguments(
        &mut self,
        [left, right]: [NodeId; 2],
        sides: [&[Input<'a>]; 2],
    ) -> Option<Vec<NodeId>> {
        let mut accepted = |operand: NodeId, other: NodeId, side: &[Input<'a>]| {
            if self.side_accepts(side, operand) {
                return Some(operand);
            }
            let literal = self.beside(operand, other);
            self.side_accepts(side, literal).then_some(literal)
        };
        let operands = [accepted(left, right, sides[0])?, accepted(right, left, sides[1])?];
        let arguments = |(operand, side): (NodeId, &[Input<'a>])| match side {
            [only] => vec![self.pass(operand, only)],
            _ => self.spread(operand, side),
        };
        Some(operands.into_iter().zip(sides).flat_map(arguments).collect())
    }

    fn side_accepts(&mut self, side: &[Input<'a>], operand: NodeId) -> bool {
        if let [only] = side {
            return only.of.is_none_or(|of| self.fits(operand, of));
        }
        self.typed.types.components(self.type_of(operand)).is_some_and(|parts| {
            parts.len() == side.len()
                && parts
                    .iter()
                    .zip(side)
                    .all(|(part, input)| input.of.is_none_or(|of| self.converts(part.1, of)))
        })
    }

    /// The array that an array operator gets, if it accepts the operands.
    fn run_array(&mut self, operands: &[NodeId], wanted: Option<Type>) -> Option<NodeId> {
        let element = match wanted.map(|of| self.typed.types.shape(of)) {
            Some(&Shape::Array(element)) => element,
            Some(_) => return None,
            None => {
                self.common_type(&operands.iter().map(|&operand| self.type_of(operand)).collect::<Vec<_>>())?
            }
        };
        let span = self.typed[operands[0]].span.to(self.typed[*operands.last()?].span);
        operands
            .iter()
            .all(|&operand| self.fits(operand, element))
            .then(|| self.array_of(operands, element, span))
    }

    /// `(OP)`: the first declaration, or the first that suits the expected type.
    pub(super) fn operator_value(&mut self, name: Name<'a>, expected: Option<Type>, span: Span) -> NodeId {
        let entries = self.operators_named(name);
        let suits = |entry: &&names::Entry| matches!((entry.meaning, expected), (Meaning::Routine(routine), Some(of)) if self.suits(routine, of));
        let Some(entry) = entries.iter().find(suits).or(entries.first()) else {
            let error = Diagnostic::error(span, format!("no operator `{}` is declared", name.text));
            return self.refuse(error.note("only a declared operator can be a value"));
        };
        self.note_reference(name.span, entry.name);
        match entry.meaning {
            Meaning::Item(item) => self.use_item(item, span),
            meaning => self.value(expressions::Named::Other(meaning), span),
        }
    }
}
