//! Random programs over 32-bit integers, in no language yet.
//!
//! Every function takes fuel and two numbers. It returns at once without fuel and passes on one less, so all end.

use fastrand::Rng;

pub const FUNCTIONS: usize = 5;
pub const CELLS: i32 = 4;
/// The parameters after the fuel, and then the locals of a function with statements.
pub const VARIABLES: usize = 4;

pub enum Expression {
    Number(i32),
    Variable(usize),
    /// The index is reduced to the range of the list, unless it is a number.
    Cell(Box<Expression>),
    /// One of `+ - * / %`.
    Arithmetic(char, Box<[Expression; 2]>),
    Call(usize, Box<[Expression; 2]>),
}

pub enum Condition {
    Less([Expression; 2]),
    Equal([Expression; 2]),
    Both(Box<[Condition; 2]>),
    Either(Box<[Condition; 2]>),
    Not(Box<Condition>),
}

pub enum Statement {
    Assign(usize, Expression),
    Store(Expression, Expression),
    Print(Expression),
    If(Condition, [Vec<Statement>; 2]),
    /// So many turns, each of which first adds the number of the turn to a variable.
    Repeat(i32, usize, Vec<Statement>),
    Return(Expression),
}

pub struct Program {
    /// Without statements, a body is one `Return`, or one `If` of such bodies.
    pub functions: Vec<Vec<Statement>>,
    pub has_statements: bool,
}

impl Program {
    pub fn random(seed: u64, has_statements: bool) -> Program {
        let mut maker = Maker { random: Rng::with_seed(seed), has_statements, function: 0, calls_left: 0 };
        Program { functions: (0..FUNCTIONS).map(|function| maker.body(function)).collect(), has_statements }
    }

    pub fn rewrite_a_function(&mut self, seed: u64) {
        let function = seed as usize % FUNCTIONS;
        self.functions[function] =
            Program::random(!seed, self.has_statements).functions.swap_remove(function);
    }
}

struct Maker {
    random: Rng,
    has_statements: bool,
    function: usize,
    calls_left: usize,
}

impl Maker {
    fn body(&mut self, function: usize) -> Vec<Statement> {
        (self.function, self.calls_left) = (function, self.random.usize(..4));
        let mut body = if self.has_statements { self.statements(3) } else { Vec::new() };
        body.push(self.ending(2));
        body
    }

    /// Leans to the shapes that the optimiser looks for: tail calls, and calls whose result is combined and returned.
    fn ending(&mut self, depth: usize) -> Statement {
        match self.random.u8(..5) {
            0 | 1 if depth > 0 => {
                Statement::If(self.condition(2), [(); 2].map(|()| vec![self.ending(depth - 1)]))
            }
            2 => Statement::Return(self.call(1)),
            3 => {
                let operator = self.random.choice(['+', '*', '-']).unwrap();
                Statement::Return(Expression::Arithmetic(
                    operator,
                    Box::new([self.expression(1), self.call(1)]),
                ))
            }
            _ => Statement::Return(self.expression(3)),
        }
    }

    fn statements(&mut self, depth: usize) -> Vec<Statement> {
        (0..self.random.usize(..4)).map(|_| self.statement(depth)).collect()
    }

    fn statement(&mut self, depth: usize) -> Statement {
        match self.random.u8(..9) {
            0 | 1 if depth > 0 => {
                Statement::If(self.condition(2), [(); 2].map(|()| self.statements(depth - 1)))
            }
            2 | 3 if depth > 1 => Statement::Repeat(
                self.random.i32(0..4),
                self.random.usize(..VARIABLES),
                self.statements(depth - 1),
            ),
            4 => Statement::If(self.condition(1), [vec![Statement::Return(self.expression(1))], Vec::new()]),
            5 => Statement::Store(self.index(), self.expression(2)),
            6 => Statement::Print(self.expression(1)),
            _ => Statement::Assign(self.random.usize(..VARIABLES), self.expression(2)),
        }
    }

    fn condition(&mut self, depth: usize) -> Condition {
        match self.random.u8(..8) {
            0 if depth > 0 => Condition::Both(Box::new([(); 2].map(|()| self.condition(depth - 1)))),
            1 if depth > 0 => Condition::Either(Box::new([(); 2].map(|()| self.condition(depth - 1)))),
            2 if depth > 0 => Condition::Not(Box::new(self.condition(depth - 1))),
            3 | 4 => Condition::Equal([self.expression(1), Expression::Number(self.random.i32(0..2))]),
            _ => Condition::Less([self.expression(1), self.expression(0)]),
        }
    }

    fn index(&mut self) -> Expression {
        if self.random.bool() {
            Expression::Number(self.random.i32(0..CELLS))
        } else {
            Expression::Variable(self.random.usize(..VARIABLES))
        }
    }

    fn call(&mut self, depth: usize) -> Expression {
        if self.calls_left == 0 {
            return self.expression(0);
        }
        self.calls_left -= 1;
        let function = if self.random.bool() { self.function } else { self.random.usize(..FUNCTIONS) };
        Expression::Call(function, Box::new([(); 2].map(|()| self.expression(depth))))
    }

    fn expression(&mut self, depth: usize) -> Expression {
        const NUMBERS: [i32; 10] = [1, 2, 3, 4, 7, 8, 100, -1, i32::MAX, -i32::MAX];
        match self.random.u8(..12) {
            0..=4 if depth > 0 => {
                let operator = self.random.choice(['+', '+', '-', '-', '*', '/', '%']).unwrap();
                // A divisor that can be zero ends the program, so it is rare.
                let is_free = !"/%".contains(operator) || self.random.u8(..6) == 0;
                let right = if is_free {
                    self.expression(depth - 1)
                } else {
                    Expression::Number(self.random.choice(NUMBERS).unwrap())
                };
                Expression::Arithmetic(operator, Box::new([self.expression(depth - 1), right]))
            }
            5 if depth > 0 => self.call(depth - 1),
            6 | 7 if self.has_statements => Expression::Cell(Box::new(self.index())),
            8 => Expression::Number(self.random.choice(NUMBERS).unwrap()),
            _ => Expression::Variable(self.random.usize(..if self.has_statements { VARIABLES } else { 2 })),
        }
    }
}
