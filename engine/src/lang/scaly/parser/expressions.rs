//! The grammar of operands and operators.

use super::super::lexer::unquote;
use super::*;

/// Whether an operand may take a `catch`. A handler leaves it to what it handles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Catches {
    Taken,
    Left,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn finish(&self, start: Span, kind: ExpressionKind<'a>) -> Expression<'a> {
        Expression { kind, span: self.tokens.span_from(start) }
    }

    fn at_prefix(&self) -> bool {
        self.tokens.at(Kind::Operator) && matches!(self.next_text(), "-" | "~" | "&")
    }

    pub(super) fn starts_operand(&self) -> bool {
        match self.kind() {
            Kind::OpenParenthesis | Kind::OpenBracket | Kind::OpenBrace => true,
            Kind::If | Kind::While | Kind::Do | Kind::For | Kind::Switch => true,
            Kind::OperatorWord => {
                matches!(self.tokens.peek_ahead(1).kind, Kind::OpenParenthesis | Kind::OpenBracket)
            }
            _ => self.at_prefix() || self.starts_argument(),
        }
    }

    /// Whether a name just before would be called with the operand that starts here.
    fn starts_argument(&self) -> bool {
        match self.kind() {
            Kind::Integer | Kind::Float | Kind::Text | Kind::Character => true,
            Kind::Name | Kind::This | Kind::New | Kind::Sizeof => true,
            Kind::Function => self.tokens.peek_ahead(1).kind == Kind::OpenParenthesis,
            Kind::OpenParenthesis | Kind::OpenBracket => !self.tokens.touches_previous(),
            _ => false,
        }
    }

    /// expression = operand { OP operand }
    pub(super) fn expression(&mut self) -> Parsed<Expression<'a>> {
        let first = self.operand(Catches::Taken)?;
        if !self.tokens.at(Kind::Operator) {
            return Ok(first);
        }
        self.nested(|parser| {
            // Most chains are short, and the room that a vector starts with would be half of the tree.
            let mut rest = Vec::with_capacity(1);
            while parser.tokens.at(Kind::Operator) {
                parser.tokens.deepen()?;
                rest.push((parser.word(), parser.operand(Catches::Taken)?));
            }
            Ok(parser.finish(first.span, ExpressionKind::Chain(Box::new(first), rest)))
        })
    }

    /// operand = ( "-" | "~" | "&" ) operand | primary { postfix }
    pub(super) fn operand(&mut self, catches: Catches) -> Parsed<Expression<'a>> {
        self.nested(|parser| {
            if !parser.at_prefix() {
                let primary = parser.primary()?;
                return parser.postfixes(primary, catches);
            }
            let (prefix, operand) = (parser.word(), parser.operand(catches)?);
            let kind = match (prefix.text, &operand.kind) {
                ("-", &ExpressionKind::Integer(value)) if value >= 0 => ExpressionKind::Integer(-value),
                ("-", &ExpressionKind::Float(digits, negated)) => ExpressionKind::Float(digits, !negated),
                _ => ExpressionKind::Prefix(prefix, Box::new(operand)),
            };
            Ok(parser.finish(prefix.span, kind))
        })
    }

    /// postfix = selector | ~object | "as" type | "is" type | catch | ^operand
    fn postfixes(&mut self, mut left: Expression<'a>, catches: Catches) -> Parsed<Expression<'a>> {
        loop {
            let (start, previous) = (left.span, self.tokens.previous());
            let name = Name { text: &self.text[previous.span.range()], span: previous.span };
            let after_name = previous.kind == Kind::Name
                && matches!(
                    left.kind,
                    ExpressionKind::Name(_) | ExpressionKind::Member(..) | ExpressionKind::Class(_)
                );
            let class = if after_name && self.at_class_suffix(name) { left.as_path() } else { None };
            left = match (self.kind(), class) {
                (_, Some(path)) => self.class_use(start, path)?,
                _ if self.at_selector() => self.selector(left)?,
                (Kind::Catch, _) if catches == Catches::Taken => self.catch(left)?,
                (Kind::OpenParenthesis, _) if self.tokens.touches_previous() => {
                    let input = self.object()?;
                    self.finish(start, ExpressionKind::Call(Box::new([left, input])))
                }
                (kind @ (Kind::As | Kind::Is), _) => {
                    self.tokens.advance();
                    let make = if kind == Kind::As { ExpressionKind::As } else { ExpressionKind::Is };
                    let target = self.written_type()?;
                    self.finish(start, make(Box::new(left), Box::new(target)))
                }
                _ if after_name && self.starts_argument() && self.tokens.on_same_line() => {
                    let input = self.operand(catches)?;
                    self.finish(start, ExpressionKind::Call(Box::new([left, input])))
                }
                _ => return Ok(left),
            };
            self.tokens.deepen()?;
        }
    }

    fn at_lifetime(&self) -> bool {
        matches!(self.kind(), Kind::Dollar | Kind::Hash | Kind::At) && self.tokens.touches_previous()
    }

    fn at_class_suffix(&self, name: Name) -> bool {
        self.at_generic_arguments(name) || self.at_lifetime()
    }

    /// [ ~"[" types "]" ] [ ~life ], after a path
    fn class_use(&mut self, start: Span, path: Path<'a>) -> Parsed<Expression<'a>> {
        let arguments = self.generic_arguments(path.last())?;
        let life = if self.at_lifetime() { self.life()? } else { None };
        Ok(self.finish(start, ExpressionKind::Class(Box::new(ClassUse { path, arguments, life }))))
    }

    fn at_selector(&self) -> bool {
        matches!(self.kind(), Kind::Dot | Kind::Exclamation) || self.touching(Kind::OpenBracket)
    }

    /// selector = "." ( NAME | INTEGER ) | ~"[" expression { "," expression } "]" | "!"
    fn selector(&mut self, mut left: Expression<'a>) -> Parsed<Expression<'a>> {
        let (start, mark) = (left.span, self.tokens.advance());
        match mark.kind {
            Kind::Dot => {
                let name = if matches!(self.kind(), Kind::Name | Kind::Integer) {
                    self.word()
                } else {
                    self.stumble(Diagnostic::error(mark.span, "expected a member's name after `.`"));
                    Name { text: "", span: mark.span.after() }
                };
                Ok(self.finish(
                    start,
                    ExpressionKind::Member(Box::new(left), name, mark.span.after().to(name.span)),
                ))
            }
            Kind::Exclamation => Ok(self.finish(start, ExpressionKind::Unwrap(Box::new(left)))),
            _ => {
                let indices = self.separated(Self::expression)?;
                self.close(Kind::CloseBracket, mark.span);
                for index in indices {
                    self.tokens.deepen()?;
                    left = self.finish(start, ExpressionKind::Index(Box::new([left, index])));
                }
                Ok(left)
            }
        }
    }

    /// place = ( NAME | "this" ) { selector }
    pub(super) fn place(&mut self) -> Parsed<Expression<'a>> {
        let name = if self.tokens.at(Kind::This) { self.word() } else { self.name()? };
        let mut place = self.finish(name.span, ExpressionKind::Name(name));
        while self.at_selector() {
            self.tokens.deepen()?;
            place = self.selector(place)?;
        }
        Ok(place)
    }

    /// primary = LITERAL | "this" | [ "new" ] path | object | array | "(" OP ")" | "function" signature block
    ///         | "operator" operator_signature block | "sizeof" type | control
    fn primary(&mut self) -> Parsed<Expression<'a>> {
        let start = self.tokens.peek().span;
        let kind = match self.kind() {
            Kind::Name | Kind::This => ExpressionKind::Name(self.word()),
            Kind::Integer => self.integer(),
            Kind::Float => ExpressionKind::Float(self.word().text, false),
            Kind::Text => ExpressionKind::Text(self.word().text),
            Kind::Character => {
                ExpressionKind::Character(unquote(self.word().text).chars().next().unwrap_or('\0'))
            }
            Kind::OpenParenthesis => return self.object(),
            Kind::OpenBrace | Kind::If | Kind::While | Kind::Do | Kind::For | Kind::Switch => {
                return self.control();
            }
            Kind::OpenBracket | Kind::New | Kind::Sizeof => return self.opened_primary(),
            Kind::Function | Kind::OperatorWord if self.starts_operand() => return self.opened_primary(),
            kind => {
                let error = self.tokens.expectation("an expression");
                self.stumble(match kind {
                    Kind::Exclamation => {
                        error.hint("negate a condition with `~`; `!` goes after an optional")
                    }
                    Kind::Assign | Kind::Move | Kind::Swap | Kind::Update => {
                        error.hint("if a new statement starts on this line, put `;` before it")
                    }
                    Kind::Else => error.hint("no `;` may come between a branch and its `else`"),
                    Kind::Method | Kind::Constructor => {
                        error.hint("this belongs between the braces of a class")
                    }
                    _ => error,
                });
                return Ok(Expression {
                    kind: ExpressionKind::Missing,
                    span: self.tokens.previous().span.after(),
                });
            }
        };
        Ok(self.finish(start, kind))
    }

    fn opened_primary(&mut self) -> Parsed<Expression<'a>> {
        let Token { kind, span } = self.tokens.advance();
        let kind = match kind {
            Kind::New => {
                let path = self.path()?;
                return self.class_use(span, path);
            }
            Kind::Sizeof => ExpressionKind::Sizeof(Box::new(self.written_type()?)),
            Kind::Function => ExpressionKind::Function(Box::new(self.function(span, Self::signature)?)),
            Kind::OperatorWord => {
                ExpressionKind::Function(Box::new(self.function(span, Self::operator_signature)?))
            }
            _ => {
                let elements = if self.tokens.at(Kind::CloseBracket) {
                    Vec::new()
                } else {
                    self.separated(Self::expression)?
                };
                self.close(Kind::CloseBracket, span);
                ExpressionKind::Array(elements)
            }
        };
        Ok(self.finish(span, kind))
    }

    fn integer(&mut self) -> ExpressionKind<'a> {
        let Name { text, span } = self.word();
        match text.strip_prefix("0x").map_or_else(|| text.parse(), |digits| u64::from_str_radix(digits, 16)) {
            Ok(value) => ExpressionKind::Integer(value.into()),
            Err(_) => {
                self.tokens.report(Diagnostic::error(span, "this number does not fit any integer type"));
                ExpressionKind::Missing
            }
        }
    }

    /// object = "(" [ [ NAME "=" ] expression { "," [ NAME "=" ] expression } [ "," ] ] ")" | "(" OP ")"
    fn object(&mut self) -> Parsed<Expression<'a>> {
        let opener = self.tokens.advance().span;
        if self.tokens.at(Kind::Operator) && self.tokens.peek_ahead(1).kind == Kind::CloseParenthesis {
            let operator = self.word();
            self.tokens.advance();
            return Ok(self.finish(opener, ExpressionKind::OperatorValue(operator)));
        }
        let mut components = Vec::with_capacity(1);
        while !self.tokens.at(Kind::CloseParenthesis) {
            components.push(Component { name: self.label(Kind::Assign), value: self.expression()? });
            if !self.tokens.eat(Kind::Comma) {
                break;
            }
        }
        self.close(Kind::CloseParenthesis, opener);
        Ok(self.finish(opener, ExpressionKind::Object(components)))
    }
}
