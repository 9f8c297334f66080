//! Files, functions and statements. Each bracketed list recovers from the errors in its own items.

mod expression;

use super::lexer::{self, Kind};
use super::tree::{Block, Expression, Form, Function, Import, List, Statement, Tree, TypeName, Variable};
use crate::diagnostic::{Diagnostic, Diagnostics, Reported};
use crate::lang::managed::types::Type;
use crate::source::{SourceFile, Span};
use crate::syntax::{Id, Parsed, Parser, TokenKind, Tokens};

const BRACKETS: &[(Kind, Kind)] = &[
    (Kind::OpenRound, Kind::CloseRound),
    (Kind::OpenSquare, Kind::CloseSquare),
    (Kind::OpenCurly, Kind::CloseCurly),
];

pub fn parse(file: &SourceFile, diagnostics: &mut Diagnostics) -> Tree {
    let tokens = lexer::lex(file, diagnostics);
    let count = |kind| tokens.iter().filter(|token| token.kind == kind).count();
    let braces_match = count(Kind::OpenCurly) == count(Kind::CloseCurly);
    let tokens = Tokens::new(file, tokens, diagnostics);
    let mut parser = Grammar { tokens, tree: Tree::default(), braces_match, reads_indexes: false };
    parser.file();
    parser.tree
}

pub struct Grammar<'a> {
    pub tokens: Tokens<'a, Kind>,
    pub tree: Tree,
    /// If so, a wrong closing bracket in a block is one too many, and not a sign that its `}` is missing.
    braces_match: bool,
    /// In a program, `a [1]` is two expressions.
    reads_indexes: bool,
}

impl<'a> Parser<'a> for Grammar<'a> {
    type Kind = Kind;

    fn tokens(&mut self) -> &mut Tokens<'a, Kind> {
        &mut self.tokens
    }
}

fn at_function(tokens: &Tokens<Kind>) -> bool {
    tokens.at(Kind::OpenRound) && tokens.peek_ahead(1).kind == Kind::Fun
}

fn at_start(tokens: &Tokens<Kind>) -> bool {
    let is_script = tokens.at(Kind::Name) && tokens.text(tokens.peek().span) == "script";
    (tokens.at(Kind::Start) || is_script) && tokens.peek_ahead(1).kind == Kind::OpenCurly
}

/// Whether a part of the file begins here, so that whatever is open must have lost its end.
fn at_section(tokens: &Tokens<Kind>) -> bool {
    tokens.at_end() || at_function(tokens) || at_start(tokens) || tokens.at(Kind::Ufn)
}

fn at_closer(tokens: &Tokens<Kind>) -> bool {
    matches!(tokens.peek().kind, Kind::CloseRound | Kind::CloseSquare | Kind::CloseCurly)
}

impl<'a> Grammar<'a> {
    pub fn for_debugger(tokens: Tokens<'a, Kind>) -> Grammar<'a> {
        Grammar { tokens, tree: Tree::default(), braces_match: true, reads_indexes: true }
    }

    fn name(&mut self) -> Parsed<Span> {
        self.tokens.expect_name(Kind::Name, lexer::KEYWORDS)
    }

    /// File = {Import} ( "Uat" "{" Var* "}" "Ufn" "{" Fun* "}" | Fun* ("start" | "script") Block )
    fn file(&mut self) {
        while self.tokens.at(Kind::Import) {
            let resume = |tokens: &Tokens<Kind>| {
                at_section(tokens) || matches!(tokens.peek().kind, Kind::Import | Kind::Uat)
            };
            self.recovering(Self::import, resume);
        }
        if self.tokens.at(Kind::Uat) {
            self.recovering(Self::type_sections, |_| false);
        }
        while self.tree.type_keyword.is_none() && self.tree.start.is_none() {
            while self.tokens.eat(Kind::Comma) {}
            // The start block may have been among what was skipped.
            if self.recovering(Self::script_section, at_section).is_none() && self.tokens.at_end() {
                break;
            }
        }
        if !self.tokens.at_end() {
            let what = if self.tree.start.is_some() { "the start block" } else { "the methods" };
            let error = Diagnostic::error(self.tokens.peek().span, format!("nothing can follow {what}"));
            let error =
                if at_function(&self.tokens) { error.hint("move this function further up") } else { error };
            self.recovering(|this| Err::<(), _>(this.tokens.report(error)), |_| false);
        }
    }

    /// Runs a rule. If it fails, skips at least a token, and on to where parsing can `resume`.
    fn recovering<Output>(
        &mut self,
        rule: impl FnOnce(&mut Self) -> Parsed<Output>,
        resume: impl Fn(&Tokens<Kind>) -> bool,
    ) -> Option<Output> {
        let (first, position) = (self.tokens.peek().span, self.tokens.position());
        let output = rule(self).ok();
        if output.is_none() {
            self.tokens.skip_until(BRACKETS, |tokens| tokens.position() > position && resume(tokens));
            self.tree.skipped.push(self.tokens.span_from(first));
        }
        output
    }

    /// Import = "import" Name ":" String
    fn import(&mut self) -> Parsed<()> {
        let (keyword, name) = (self.tokens.advance().span, self.name()?);
        self.tokens.expect(Kind::Colon)?;
        let path = self.tokens.expect(Kind::Text)?.span;
        self.tree.imports.push(Import { span: keyword.to(path), name, path });
        Ok(())
    }

    fn type_sections(&mut self) -> Parsed<()> {
        self.tree.type_keyword = Some(self.tokens.advance().span);
        self.tree.attributes = self.list(Kind::OpenCurly, Kind::CloseCurly, Self::variable)?.items;
        self.tokens.expect(Kind::Ufn)?;
        let opener = self.tokens.expect(Kind::OpenCurly)?.span;
        while !self.tokens.at_end() && !self.tokens.at(Kind::CloseCurly) {
            if !self.tokens.eat(Kind::Comma) {
                let is_last = |tokens: &Tokens<Kind>| tokens.peek_ahead(1).kind == Kind::End;
                self.recovering(Self::function, |tokens| at_function(tokens) || is_last(tokens));
            }
        }
        self.tokens.expect_closing(Kind::CloseCurly, opener).map(drop)
    }

    fn script_section(&mut self) -> Parsed<()> {
        if self.tokens.at(Kind::OpenRound) {
            return self.function();
        }
        if !at_start(&self.tokens) && !self.tokens.at(Kind::Start) {
            let hint = match self.tokens.peek().kind {
                Kind::Import => "imports come first in a file",
                Kind::Fun => "a function is written `(fun name(int a)(int) { ... })`",
                _ => "a script's statements go in `start { ... }`",
            };
            return Err(self.tokens.report(self.tokens.expectation("a function or `start`").hint(hint)));
        }
        self.tree.start = Some((self.tokens.advance().span, self.block()?));
        Ok(())
    }

    /// Fun = "(" "fun" Name "(" ("void" | Var*) ")" "(" ("void" | Type) ")" Block ")"
    fn function(&mut self) -> Parsed<()> {
        let opener = self.tokens.expect(Kind::OpenRound)?.span;
        self.tokens.expect(Kind::Fun)?;
        let (name, parameters) = (self.name()?, self.void_or_list(Self::variable)?);
        if !self.tokens.eat(Kind::OpenRound) {
            let error = self.tokens.expectation("the result's type in parentheses");
            return Err(self.tokens.report(error.hint("write `(void)` if there is no result")));
        }
        let result =
            if self.tokens.eat(Kind::Void) { TypeName::Basic(Type::VOID) } else { self.type_name()? };
        self.tokens.expect(Kind::CloseRound)?;
        let body = self.block()?;
        let closed = self.tokens.expect_closing(Kind::CloseRound, opener);
        self.tree.functions.push(Function {
            name,
            extent: self.tokens.span_from(opener),
            parameters,
            result,
            body,
        });
        closed.map(drop)
    }

    /// Var = Type Name
    fn variable(&mut self) -> Parsed<Variable> {
        Ok(Variable { of: self.type_name()?, name: self.name()? })
    }

    /// Type = Prim | "[" Prim "]" | Name
    fn type_name(&mut self) -> Parsed<TypeName> {
        if self.tokens.at(Kind::Name) {
            return Ok(TypeName::User(self.tokens.advance().span));
        }
        let is_list = self.tokens.eat(Kind::OpenSquare);
        let basic = match self.tokens.peek().kind {
            Kind::Int => Type::INTEGER,
            Kind::Flt => Type::FLOAT,
            Kind::Str => Type::TEXT,
            Kind::Bool => Type::BOOLEAN,
            _ if is_list => {
                return Err(self.tokens.expected("`int`, `flt`, `str` or `bool` for the list's items"));
            }
            _ => return Err(self.tokens.expected("a type")),
        };
        self.tokens.advance();
        if is_list {
            self.tokens.expect(Kind::CloseSquare).map(|_| TypeName::List(basic))
        } else {
            Ok(TypeName::Basic(basic))
        }
    }

    /// "(" ("void" | Item*) ")"
    fn void_or_list<Item>(&mut self, item: fn(&mut Self) -> Parsed<Item>) -> Parsed<List<Item>> {
        if [0, 1, 2].map(|ahead| self.tokens.peek_ahead(ahead).kind)
            == [Kind::OpenRound, Kind::Void, Kind::CloseRound]
        {
            let [first, _, last] = [(); 3].map(|()| self.tokens.advance().span);
            return Ok(List { items: Vec::new(), span: first.to(last), is_whole: true });
        }
        self.list(Kind::OpenRound, Kind::CloseRound, item)
    }

    /// Items with optional commas around them. A missing closer is reported, but does not lose the items.
    fn list<Item>(
        &mut self,
        open: Kind,
        close: Kind,
        item: fn(&mut Self) -> Parsed<Item>,
    ) -> Parsed<List<Item>> {
        let opener = self.tokens.expect(open)?.span;
        let skips_closers = self.braces_match && close == Kind::CloseCurly;
        let at_end = |tokens: &Tokens<Kind>| {
            let at_statement = matches!(tokens.peek().kind, Kind::Dec | Kind::Return | Kind::Tree);
            tokens.at(close)
                || at_section(tokens)
                || (at_closer(tokens) && !skips_closers)
                || (at_statement && close != Kind::CloseCurly)
        };
        let (mut items, mut is_whole) = (Vec::new(), true);
        while !at_end(&self.tokens) {
            if !self.tokens.eat(Kind::Comma) {
                let resume = |tokens: &Tokens<Kind>| at_end(tokens) || !tokens.on_same_line();
                let parsed = self.recovering(|this| this.nested(item), resume);
                is_whole &= parsed.is_some();
                items.extend(parsed);
            }
        }
        let closer = self.tokens.expect_closing(close, opener);
        let span = closer.map_or(self.tokens.open_span_from(opener), |closer| opener.to(closer.span));
        Ok(List { items, span, is_whole: is_whole && closer.is_ok() })
    }

    /// Block = "{" Stmt* "}"
    fn block(&mut self) -> Parsed<Block> {
        self.list(Kind::OpenCurly, Kind::CloseCurly, Self::statement)
    }

    /// Stmt = "dec" Var "=" Expr | "return" ["void" | Expr] | "Tree" "(" Branch* ")" | Expr
    fn statement(&mut self) -> Parsed<Statement> {
        let keyword = self.tokens.peek().span;
        if self.tokens.eat(Kind::Dec) {
            let variable = self.variable()?;
            if !self.tokens.at(Kind::Equal) {
                let error = self.tokens.expectation(Kind::Equal.describe());
                return Err(self.tokens.report(error.note("every variable starts with a value")));
            }
            let (equals, value) = (self.tokens.advance().span, self.expression()?);
            Ok(Statement::Declare { variable, equals, value, span: self.tokens.span_from(keyword) })
        } else if self.tokens.eat(Kind::Return) {
            let is_bare = self.tokens.at(Kind::CloseCurly) || self.tokens.eat(Kind::Void);
            let value = if is_bare { None } else { Some(self.expression()?) };
            Ok(Statement::Return { keyword, value, span: self.tokens.span_from(keyword) })
        } else if self.tokens.eat(Kind::Tree) {
            self.list(Kind::OpenRound, Kind::CloseRound, Self::branch).map(Statement::Tree)
        } else {
            self.expression().map(Statement::Evaluate)
        }
    }

    /// Branch = "(" "|" Expr "|" Block ")"
    fn branch(&mut self) -> Parsed<(Id<Expression>, Block)> {
        let opener = self.tokens.peek().span;
        if !self.tokens.eat(Kind::OpenRound) {
            let error = self.tokens.expectation("a branch");
            return Err(self.tokens.report(error.hint("a branch is written `(| condition | { ... })`")));
        }
        let condition = self.condition().unwrap_or_else(|Reported| {
            self.tokens.skip_until(&[], |tokens| {
                at_section(tokens) || matches!(tokens.peek().kind, Kind::OpenCurly | Kind::CloseCurly)
            });
            self.add(Form::Invalid, opener)
        });
        let body = self.block()?;
        _ = self.tokens.expect_closing(Kind::CloseRound, opener);
        Ok((condition, body))
    }

    fn condition(&mut self) -> Parsed<Id<Expression>> {
        let (opener, condition) = (self.tokens.expect(Kind::Bar)?.span, self.expression()?);
        self.tokens.expect_closing(Kind::Bar, opener)?;
        if self.tokens.at(Kind::Bar) {
            return Err(self.tokens.report(self.tokens.expectation("`{`").hint("`||` is written `or`")));
        }
        Ok(condition)
    }
}
