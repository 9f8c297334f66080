//! The grammar of types and signatures.

use super::*;

impl<'a> Parser<'a, '_> {
    /// signature = [ parameters ] [ result ] [ "throws" type ]
    pub(super) fn signature(&mut self) -> Parsed<Signature<'a>> {
        let (parameters, result) = (self.optional_parameters()?, self.result()?);
        let throws = self.tokens.eat(Kind::Throws).then(|| self.written_type()).transpose()?;
        Ok(Signature { parameters, result, throws, ..Signature::default() })
    }

    /// operator_signature = ( parameters parameters | "[" NAME [ ":" type ] "]" ) [ result ]
    pub(super) fn operator_signature(&mut self) -> Parsed<Signature<'a>> {
        let start = self.tokens.peek().span;
        let takes_run = self.tokens.eat(Kind::OpenBracket);
        let (parameters, split) = if takes_run {
            let run = Parameter { name: self.name()?, is_mutable: false, annotation: self.annotation()? };
            self.tokens.expect_closing(Kind::CloseBracket, start)?;
            (vec![run], None)
        } else {
            let mut parameters = self.operator_side()?;
            let left = parameters.len();
            parameters.extend(self.operator_side()?);
            let split = (parameters.len() > 2).then_some(left);
            (parameters, split)
        };
        Ok(Signature { parameters, takes_run, split, result: self.result()?, throws: None })
    }

    /// A side without parameters still has an operand to evaluate, so it gets a nameless one that takes void.
    fn operator_side(&mut self) -> Parsed<Vec<Parameter<'a>>> {
        let start = self.tokens.peek().span;
        let mut side = self.parameters()?;
        if side.is_empty() {
            let span = self.tokens.span_from(start);
            let void = Type { kind: TypeKind::Tuple(Vec::new()), life: None, span };
            side.push(Parameter {
                name: Name { text: "_", span },
                is_mutable: false,
                annotation: Some(void),
            });
        }
        Ok(side)
    }

    pub(super) fn optional_parameters(&mut self) -> Parsed<Vec<Parameter<'a>>> {
        if self.tokens.at(Kind::OpenParenthesis) { self.parameters() } else { Ok(Vec::new()) }
    }

    /// parameters = "(" { [ "mutable" ] NAME [ ":" type ] [ "," ] } ")"
    pub(super) fn parameters(&mut self) -> Parsed<Vec<Parameter<'a>>> {
        let opener = self.tokens.expect(Kind::OpenParenthesis)?.span;
        let mut parameters = Vec::new();
        while !matches!(self.kind(), Kind::CloseParenthesis | Kind::OpenBrace | Kind::End) {
            let is_mutable = self.tokens.eat(Kind::Mutable);
            parameters.push(Parameter { name: self.name()?, is_mutable, annotation: self.annotation()? });
            self.tokens.eat(Kind::Comma);
        }
        self.tokens.expect_closing(Kind::CloseParenthesis, opener).map(|_| parameters)
    }

    /// result = ( ":" | "->" ) type
    pub(super) fn result(&mut self) -> Parsed<Option<Type<'a>>> {
        if self.tokens.eat(Kind::Arrow) { self.written_type().map(Some) } else { self.annotation() }
    }

    /// [ ":" type ]
    pub(super) fn annotation(&mut self) -> Parsed<Option<Type<'a>>> {
        self.tokens.eat(Kind::Colon).then(|| self.written_type()).transpose()
    }

    /// type = base { ~"?" | ~"[" [ type ] "]" | ~"&" | ~"`" } [ ~life ]
    pub(super) fn written_type(&mut self) -> Parsed<Type<'a>> {
        self.nested(|parser| {
            let start = parser.tokens.peek().span;
            let mut written = parser.base()?;
            while parser.tokens.touches_previous() {
                if let Some(life) = parser.life()? {
                    return Ok(Type { life: Some(life), span: parser.tokens.span_from(start), ..written });
                }
                let kind = match parser.kind() {
                    Kind::OpenBracket => parser.collection(written)?,
                    Kind::Question => {
                        parser.tokens.advance();
                        TypeKind::Optional(Box::new(written))
                    }
                    _ if parser.at_reference_mark() => {
                        parser.tokens.advance();
                        TypeKind::Reference(Box::new(written))
                    }
                    _ => break,
                };
                parser.tokens.deepen()?;
                written = Type { kind, life: None, span: parser.tokens.span_from(start) };
            }
            Ok(written)
        })
    }

    fn collection(&mut self, content: Type<'a>) -> Parsed<TypeKind<'a>> {
        let opener = self.tokens.advance().span;
        if self.tokens.eat(Kind::CloseBracket) {
            return Ok(TypeKind::Array(Box::new(content)));
        }
        let key = self.written_type()?;
        self.tokens.expect_closing(Kind::CloseBracket, opener)?;
        Ok(TypeKind::Dictionary(Box::new([content, key])))
    }

    fn at_reference_mark(&self) -> bool {
        matches!(self.next_text(), "&" | "`")
    }

    /// base = path [ ~"[" types "]" ] | "(" [ [ NAME ":" ] type { "," [ NAME ":" ] type } ] ")"
    ///      | "function" "(" [ types ] ")" [ result ]
    fn base(&mut self) -> Parsed<Type<'a>> {
        let start = self.tokens.peek().span;
        let kind = match self.kind() {
            Kind::Name => {
                let path = self.path()?;
                let arguments = self.generic_arguments(path.last())?;
                TypeKind::Named(path, arguments)
            }
            Kind::Function => {
                self.tokens.advance();
                TypeKind::Function(self.parenthesised(Self::written_type)?, self.result()?.map(Box::new))
            }
            Kind::OpenParenthesis => {
                let mut parts =
                    self.parenthesised(|parser| Ok((parser.label(Kind::Colon), parser.written_type()?)))?;
                if parts.len() == 1 {
                    return Ok(parts.remove(0).1);
                }
                TypeKind::Tuple(parts)
            }
            _ => return Err(self.tokens.expected("a type")),
        };
        Ok(Type { kind, life: None, span: self.tokens.span_from(start) })
    }

    fn parenthesised<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let opener = self.tokens.expect(Kind::OpenParenthesis)?.span;
        let items = if self.tokens.at(Kind::CloseParenthesis) { Vec::new() } else { self.separated(item)? };
        self.tokens.expect_closing(Kind::CloseParenthesis, opener).map(|_| items)
    }

    /// [ NAME joiner ]
    pub(super) fn label(&mut self, joiner: Kind) -> Option<Name<'a>> {
        (self.tokens.at(Kind::Name) && self.tokens.peek_ahead(1).kind == joiner).then(|| {
            let name = self.word();
            self.tokens.advance();
            name
        })
    }

    pub(super) fn at_generic_arguments(&self, name: Name) -> bool {
        self.touching(Kind::OpenBracket) && self.generics.contains(name.text)
    }

    pub(super) fn generic_arguments(&mut self, name: Name) -> Parsed<Vec<Type<'a>>> {
        if self.at_generic_arguments(name) { self.bracketed(Self::written_type) } else { Ok(Vec::new()) }
    }

    /// life = "$" | "#" | "@" [ ~( NAME | "this" ) ] | ( "&" | "`" ) ~INTEGER
    pub(super) fn life(&mut self) -> Parsed<Option<Life<'a>>> {
        let (start, after) = (self.tokens.peek().span, self.tokens.peek_ahead(1));
        let joined = Some(after.kind).filter(|_| start.end == after.span.start);
        let kind = match (self.kind(), joined) {
            (Kind::Dollar, _) => LifeKind::Root,
            (Kind::Hash, _) => LifeKind::Thrown,
            (Kind::At, Some(Kind::Name | Kind::This)) => {
                self.tokens.advance();
                LifeKind::Of(Name { text: self.next_text(), span: after.span })
            }
            (Kind::At, _) => LifeKind::Parent,
            (_, Some(Kind::Integer)) if self.at_reference_mark() => {
                self.tokens.advance();
                let digits = self.next_text();
                let tag = digits.parse().ok().filter(|_| digits == "0" || !digits.starts_with('0'));
                let error = || {
                    Diagnostic::error(after.span, "an age tag is a small decimal number with no leading zero")
                };
                LifeKind::Tag(tag.ok_or_else(|| self.tokens.report(error()))?)
            }
            _ => return Ok(None),
        };
        self.tokens.advance();
        Ok(Some(Life { kind, span: self.tokens.span_from(start) }))
    }
}
