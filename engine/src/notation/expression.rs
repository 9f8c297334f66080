//! The expressions that the debugger evaluates. They have no calls, so evaluating one has no effect.

#[derive(Clone, Debug, PartialEq)]
pub enum Expression {
    /// A variable as the source spells it, such as `total`, `$1` or `this`.
    Name(String),
    Integer(i128),
    Float(f64),
    Boolean(bool),
    Character(u32),
    Text(Vec<u8>),
    Null,
    /// A member by name, a tuple's component by its number from 1, or `length` of a sequence.
    Member(Box<Expression>, String),
    Index(Box<Expression>, Box<Expression>),
    Unary(UnaryOperator, Box<Expression>),
    Binary(BinaryOperator, Box<Expression>, Box<Expression>),
    /// A condition, then the value if it holds and the value if it does not.
    Choice(Box<[Expression; 3]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOperator {
    Negate,
    /// Logical on a boolean, bitwise on an integer.
    Not,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOperator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    /// Skips its right side if the left decides, as does `Or`.
    And,
    Or,
}

impl Expression {
    pub fn operands_mut(&mut self) -> Vec<&mut Expression> {
        match self {
            Expression::Member(only, _) | Expression::Unary(_, only) => vec![only],
            Expression::Index(left, right) | Expression::Binary(_, left, right) => vec![left, right],
            Expression::Choice(parts) => parts.iter_mut().collect(),
            _ => Vec::new(),
        }
    }

    pub fn operands(&self) -> Vec<&Expression> {
        match self {
            Expression::Member(only, _) | Expression::Unary(_, only) => vec![only],
            Expression::Index(left, right) | Expression::Binary(_, left, right) => vec![left, right],
            Expression::Choice(parts) => parts.iter().collect(),
            _ => Vec::new(),
        }
    }

    pub fn binary(operator: BinaryOperator, left: Expression, right: Expression) -> Expression {
        Expression::Binary(operator, Box::new(left), Box::new(right))
    }
}
