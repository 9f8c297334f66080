//! The grammar of branches, loops and handlers.

use super::expressions::Catches;
use super::*;

impl<'a> Parser<'a, '_> {
    /// control = block | if | "while" expression block | "do" block "while" expression | for | switch
    pub(super) fn control(&mut self) -> Parsed<Expression<'a>> {
        let start = self.tokens.peek().span;
        if self.tokens.at(Kind::OpenBrace) {
            return self
                .block()
                .map(|block| Expression { span: block.span, kind: ExpressionKind::Block(block) });
        }
        let repeat = |head, body| ExpressionKind::Loop(Box::new(Loop { head, body }));
        let kind = match self.tokens.advance().kind {
            Kind::If => self.conditional()?,
            Kind::Switch => ExpressionKind::Switch(Box::new(self.expression()?), self.braced(Self::case)?.0),
            Kind::While => repeat(LoopHead::While(self.condition()?), self.block()?),
            Kind::For => repeat(self.for_head()?, self.block()?),
            _ => {
                let body = self.block()?;
                self.tokens.expect(Kind::While)?;
                repeat(LoopHead::Do(self.condition()?), body)
            }
        };
        Ok(self.finish(start, kind))
    }

    fn condition(&mut self) -> Parsed<Expression<'a>> {
        let condition = self.expression()?;
        let assignment = match &condition.kind {
            ExpressionKind::Object(parts) if parts.len() == 1 => parts[0].name.map(|_| condition.span),
            _ => self.tokens.at(Kind::Assign).then(|| self.tokens.peek().span),
        };
        match assignment {
            Some(span) => Err(self
                .tokens
                .report(Diagnostic::error(span, "a condition cannot assign").hint("compare with `==`"))),
            None => Ok(condition),
        }
    }

    /// if = "if" expression body { "else" "if" expression body } [ "else" body ]
    fn conditional(&mut self) -> Parsed<ExpressionKind<'a>> {
        let mut arms = Vec::new();
        loop {
            arms.push((self.condition()?, self.body()?));
            if !self.tokens.eat(Kind::Else) {
                return Ok(ExpressionKind::If(arms, None));
            }
            if !self.tokens.eat(Kind::If) {
                return Ok(ExpressionKind::If(arms, Some(Box::new(self.body()?))));
            }
        }
    }

    /// body = block | statement
    fn body(&mut self) -> Parsed<Block<'a>> {
        if self.tokens.at(Kind::OpenBrace) {
            return self.block();
        }
        self.nested(Self::statement)
            .map(|statement| Block { span: statement.span, statements: vec![statement] })
    }

    /// "(" NAME [ ":" type ] "in" expression ")"
    fn for_head(&mut self) -> Parsed<LoopHead<'a>> {
        if !self.tokens.at(Kind::OpenParenthesis) {
            let hint = "write it as `for (item in items) { ... }`";
            return Err(self.tokens.report(self.tokens.expectation("`(`").hint(hint)));
        }
        let opener = self.tokens.advance().span;
        let (name, annotation) = (self.name_or_wildcard()?, self.annotation()?);
        self.tokens.expect(Kind::In)?;
        let subject = self.expression()?;
        self.close(Kind::CloseParenthesis, opener);
        Ok(LoopHead::For { name, annotation, subject })
    }

    fn name_or_wildcard(&mut self) -> Parsed<Name<'a>> {
        if self.tokens.at(Kind::Wildcard) { Ok(self.word()) } else { self.name() }
    }

    /// case = ( "case" label { "," label } | "default" ) block
    fn case(&mut self) -> Parsed<Case<'a>> {
        let labels = if self.tokens.eat(Kind::Case) {
            self.separated(Self::case_label)?
        } else if self.tokens.eat(Kind::Default) {
            Vec::new()
        } else {
            return Err(self.tokens.expected("`case` or `default`"));
        };
        Ok(Case { labels, body: self.block()? })
    }

    /// label = "_" | NAME ":" type | expression
    fn case_label(&mut self) -> Parsed<Label<'a>> {
        if self.tokens.peek_ahead(1).kind == Kind::Colon && matches!(self.kind(), Kind::Name | Kind::Wildcard)
        {
            let name = self.word();
            self.tokens.advance();
            return Ok(Label::Binding(name, self.written_type()?));
        }
        if self.tokens.eat(Kind::Wildcard) {
            Ok(Label::Wildcard)
        } else {
            self.expression().map(Label::Value)
        }
    }

    /// catch = "catch" ( "_" | [ path ] "(" [ NAME ] ")" ) [ ^block | ^operand ]
    pub(super) fn catch(&mut self, guarded: Expression<'a>) -> Parsed<Expression<'a>> {
        self.tokens.deepen()?;
        let keyword = self.tokens.advance().span;
        let (mut filter, mut name) = (Filter::Everything, None);
        if !self.tokens.eat(Kind::Wildcard) {
            filter = if self.tokens.at(Kind::Name) { Filter::Type(self.path()?) } else { Filter::Inferred };
            if !self.tokens.eat(Kind::OpenParenthesis) {
                let hint = "write `catch _`, `catch (e)` or `catch Type(e)`";
                return Err(self.tokens.report(self.tokens.expectation("`(`").hint(hint)));
            }
            name = (!self.tokens.at(Kind::CloseParenthesis)).then(|| self.name_or_wildcard()).transpose()?;
            self.tokens.expect(Kind::CloseParenthesis)?;
        }
        let head = self.tokens.span_from(keyword);
        let handler = if !self.starts_operand() || !self.tokens.on_same_line() {
            Block { statements: Vec::new(), span: head }
        } else if self.tokens.at(Kind::OpenBrace) {
            self.block()?
        } else {
            let operand = self.operand(Catches::Left)?;
            let span = operand.span;
            Block { statements: vec![Statement { kind: StatementKind::Expression(operand), span }], span }
        };
        Ok(self.finish(
            guarded.span,
            ExpressionKind::Catch(Box::new(Catch { guarded, filter, name, handler, head })),
        ))
    }
}
