//! The syntax tree. Names are borrowed from the source.

use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub struct Name<'a> {
    pub text: &'a str,
    pub span: Span,
}

/// Names joined by dots; never empty.
#[derive(Debug)]
pub struct Path<'a>(pub Vec<Name<'a>>);

impl<'a> Path<'a> {
    pub fn single(name: Name<'a>) -> Path<'a> {
        Path(vec![name])
    }

    pub fn last(&self) -> Name<'a> {
        self.0[self.0.len() - 1]
    }

    /// The scopes before the last name.
    pub fn qualifiers(&self) -> &[Name<'a>] {
        &self.0[..self.0.len() - 1]
    }

    pub fn span(&self) -> Span {
        self.0[0].span.to(self.last().span)
    }

    pub fn dotted(&self) -> String {
        self.0.iter().map(|name| name.text).collect::<Vec<_>>().join(".")
    }
}

#[derive(Debug)]
pub struct Statement<'a> {
    pub kind: StatementKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum StatementKind<'a> {
    Using(Path<'a>),
    Scope(Name<'a>, Block<'a>),
    Binding(Box<Binding<'a>>),
    Class(Box<Class<'a>>),
    Function(Path<'a>, Box<Function<'a>>),
    Operator(Name<'a>, Box<Function<'a>>),
    Foreign(Box<Foreign<'a>>),
    Assign(Assignment<'a>, Box<[Expression<'a>; 2]>),
    Return(Option<Expression<'a>>),
    Break(Option<Expression<'a>>),
    Continue,
    Throw(Expression<'a>),
    Expression(Expression<'a>),
}

#[derive(Clone, Copy, Debug)]
pub enum Assignment<'a> {
    Plain,
    Move,
    Swap,
    /// `+=` and its kin, with the operator alone.
    Update(Name<'a>),
}

#[derive(Debug)]
pub struct Block<'a> {
    pub statements: Vec<Statement<'a>>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Keyword {
    Let,
    Var,
    Mutable,
    Thread,
}

impl Keyword {
    pub fn text(self) -> &'static str {
        ["let", "var", "mutable", "thread"][self as usize]
    }
}

#[derive(Debug)]
pub struct Binding<'a> {
    pub keyword: Keyword,
    pub pattern: Pattern<'a>,
    pub annotation: Option<Type<'a>>,
    pub value: Option<Expression<'a>>,
    /// Whether the value is a place after `=!`.
    pub moves: bool,
    pub span: Span,
}

#[derive(Debug)]
pub enum Pattern<'a> {
    Name(Path<'a>),
    Operator(Name<'a>),
    Wildcard(Span),
    Tuple(Vec<Pattern<'a>>, Span),
}

impl Pattern<'_> {
    pub fn span(&self) -> Span {
        match self {
            Pattern::Name(path) => path.span(),
            Pattern::Operator(name) => name.span,
            Pattern::Wildcard(span) | Pattern::Tuple(_, span) => *span,
        }
    }
}

#[derive(Debug)]
pub struct Class<'a> {
    pub path: Path<'a>,
    pub generics: Vec<Name<'a>>,
    pub head: Vec<Parameter<'a>>,
    pub base: Option<Type<'a>>,
    pub members: Vec<Member<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub enum Member<'a> {
    Binding(Binding<'a>),
    Constructor(Name<'a>, Function<'a>),
    Method { name: Name<'a>, is_mutable: bool, function: Function<'a> },
    Function(Name<'a>, Function<'a>),
}

#[derive(Debug)]
pub struct Parameter<'a> {
    pub name: Name<'a>,
    pub is_mutable: bool,
    pub annotation: Option<Type<'a>>,
}

#[derive(Debug, Default)]
pub struct Signature<'a> {
    pub parameters: Vec<Parameter<'a>>,
    /// Whether it is an array operator's, whose one parameter is annotated with the type of an element.
    pub takes_run: bool,
    /// For an operator with several parameters on a side: how many are on the left.
    pub split: Option<usize>,
    pub result: Option<Type<'a>>,
    pub throws: Option<Type<'a>>,
}

impl<'a> Signature<'a> {
    pub fn annotations(&self) -> impl Iterator<Item = &Type<'a>> {
        self.parameters.iter().filter_map(|parameter| parameter.annotation.as_ref()).chain(&self.result)
    }
}

#[derive(Debug)]
pub struct Function<'a> {
    pub signature: Signature<'a>,
    pub body: Block<'a>,
    pub span: Span,
}

/// An `external` or an `intrinsic`.
#[derive(Debug)]
pub struct Foreign<'a> {
    pub path: Path<'a>,
    pub is_intrinsic: bool,
    pub signature: Signature<'a>,
}

#[derive(Debug)]
pub struct Type<'a> {
    pub kind: TypeKind<'a>,
    pub life: Option<Life<'a>>,
    pub span: Span,
}

#[derive(Debug)]
pub enum TypeKind<'a> {
    Named(Path<'a>, Vec<Type<'a>>),
    Tuple(Vec<(Option<Name<'a>>, Type<'a>)>),
    Function(Vec<Type<'a>>, Option<Box<Type<'a>>>),
    Optional(Box<Type<'a>>),
    Array(Box<Type<'a>>),
    /// The values, then the keys.
    Dictionary(Box<[Type<'a>; 2]>),
    Reference(Box<Type<'a>>),
}

#[derive(Clone, Copy, Debug)]
pub struct Life<'a> {
    pub kind: LifeKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub enum LifeKind<'a> {
    /// `$`
    Root,
    /// `#`
    Thrown,
    /// `@` alone.
    Parent,
    /// `@x` or `@this`.
    Of(Name<'a>),
    Tag(u32),
}

#[derive(Debug)]
pub struct Expression<'a> {
    pub kind: ExpressionKind<'a>,
    pub span: Span,
}

#[derive(Debug)]
pub enum ExpressionKind<'a> {
    /// Something that did not parse, and has been reported.
    Missing,
    Integer(i128),
    /// Its digits, and whether it is negated.
    Float(&'a str, bool),
    /// With its quotes.
    Text(&'a str),
    Character(char),
    /// Also `this`.
    Name(Name<'a>),
    Object(Vec<Component<'a>>),
    Array(Vec<Expression<'a>>),
    /// `(OP)`
    OperatorValue(Name<'a>),
    Function(Box<Function<'a>>),
    Sizeof(Box<Type<'a>>),
    Prefix(Name<'a>, Box<Expression<'a>>),
    Chain(Box<Expression<'a>>, Vec<(Name<'a>, Expression<'a>)>),
    /// The name is empty if it is not typed yet, and digits for a component. The span starts after the dot.
    Member(Box<Expression<'a>>, Name<'a>, Span),
    Index(Box<[Expression<'a>; 2]>),
    /// What is called, then its one input.
    Call(Box<[Expression<'a>; 2]>),
    /// A class, with `new`, generic arguments or a lifetime.
    Class(Box<ClassUse<'a>>),
    Unwrap(Box<Expression<'a>>),
    As(Box<Expression<'a>>, Box<Type<'a>>),
    Is(Box<Expression<'a>>, Box<Type<'a>>),
    Catch(Box<Catch<'a>>),
    Block(Block<'a>),
    /// Each condition with its branch, then the last `else`.
    If(Vec<(Expression<'a>, Block<'a>)>, Option<Box<Block<'a>>>),
    Loop(Box<Loop<'a>>),
    Switch(Box<Expression<'a>>, Vec<Case<'a>>),
}

impl<'a> Expression<'a> {
    /// The names of `a.b.c`.
    pub fn as_path(&self) -> Option<Path<'a>> {
        match &self.kind {
            ExpressionKind::Name(name) => Some(Path::single(*name)),
            ExpressionKind::Member(owner, name, _) => {
                let mut path = owner.as_path()?;
                path.0.push(*name);
                Some(path)
            }
            _ => None,
        }
    }

    pub fn is_place(&self) -> bool {
        match &self.kind {
            ExpressionKind::Name(_) => true,
            ExpressionKind::Member(inner, ..) | ExpressionKind::Unwrap(inner) => inner.is_place(),
            ExpressionKind::Index(parts) => parts[0].is_place(),
            _ => false,
        }
    }
}

#[derive(Debug)]
pub struct Component<'a> {
    pub name: Option<Name<'a>>,
    pub value: Expression<'a>,
}

#[derive(Debug)]
pub struct ClassUse<'a> {
    pub path: Path<'a>,
    pub arguments: Vec<Type<'a>>,
    pub life: Option<Life<'a>>,
}

#[derive(Debug)]
pub struct Catch<'a> {
    pub guarded: Expression<'a>,
    pub filter: Filter<'a>,
    pub name: Option<Name<'a>>,
    /// Empty if it is left out.
    pub handler: Block<'a>,
    /// From `catch` to the handler.
    pub head: Span,
}

#[derive(Debug)]
pub enum Filter<'a> {
    Everything,
    /// `catch (e)`
    Inferred,
    Type(Path<'a>),
}

#[derive(Debug)]
pub struct Loop<'a> {
    pub head: LoopHead<'a>,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub enum LoopHead<'a> {
    While(Expression<'a>),
    Do(Expression<'a>),
    For { name: Name<'a>, annotation: Option<Type<'a>>, subject: Expression<'a> },
}

#[derive(Debug)]
pub struct Case<'a> {
    /// None for `default`.
    pub labels: Vec<Label<'a>>,
    pub body: Block<'a>,
}

#[derive(Debug)]
pub enum Label<'a> {
    Wildcard,
    Binding(Name<'a>, Type<'a>),
    Value(Expression<'a>),
}
