//! Writes a random program in each language. In a pattern, `{0}` and so on stand for its parts.

use super::program::{CELLS, Condition, Expression, FUNCTIONS, Program, Statement};

pub struct Spelling {
    pub extension: &'static str,
    /// Those that have are also alike in how they count and print.
    pub has_statements: bool,
    variables: [&'static str; 4],
    /// For each function, before any is defined.
    announcement: &'static str,
    /// What comes first, a function by name and body, a use of one by name and arguments, and the whole.
    prelude: &'static str,
    function: &'static str,
    trial: &'static str,
    whole: &'static str,
    negative: &'static str,
    /// `+ - * / %`.
    arithmetic: [&'static str; 5],
    call: &'static str,
    /// Less, equal, both, either, not.
    conditions: [&'static str; 5],
    choice: &'static str,
    result: &'static str,
    /// A cell, a store, printing, and a loop by counter's number, turns, variable and body.
    statements: [&'static str; 4],
    assignment: &'static str,
}

fn fill(pattern: &str, parts: &[&str]) -> String {
    let mut pieces = pattern.split('{');
    let first = pieces.next().unwrap_or_default().to_owned();
    pieces.fold(first, |text, piece| match piece.as_bytes() {
        [digit @ b'0'..=b'9', b'}', ..] => text + parts[usize::from(digit - b'0')] + &piece[2..],
        _ => text + "{" + piece,
    })
}

fn name(function: usize) -> String {
    format!("f{}", char::from(b'a' + function as u8))
}

impl Spelling {
    pub fn program(&self, program: &Program) -> String {
        let each = |write: &dyn Fn(usize) -> String| (0..FUNCTIONS).map(write).collect::<String>();
        let announcements = each(&|index| fill(self.announcement, &[&name(index)]));
        let functions =
            each(&|index| fill(self.function, &[&name(index), &self.block(&program.functions[index], 0)]));
        let trials = each(&|index| {
            [["5", "12"], ["2147483647", "3"]].map(|[a, b]| fill(self.trial, &[&name(index), a, b])).concat()
        });
        fill(self.whole, &[&[self.prelude, &announcements, &functions].concat(), &trials])
    }

    fn block(&self, statements: &[Statement], depth: usize) -> String {
        let write = |(index, statement): (usize, &Statement)| match statement {
            Statement::Return(value) => fill(self.result, &[&self.expression(value)]),
            Statement::Assign(variable, value) => {
                fill(self.assignment, &[self.variables[*variable], &self.expression(value)])
            }
            Statement::Store(index, value) => {
                fill(self.statements[1], &[&self.index(index), &self.expression(value)])
            }
            Statement::Print(value) => fill(self.statements[2], &[&self.expression(value)]),
            Statement::If(condition, [then, otherwise]) => fill(
                self.choice,
                &[
                    &self.condition(condition),
                    &self.block(then, depth + 1),
                    &self.block(otherwise, depth + 1),
                ],
            ),
            Statement::Repeat(turns, variable, body) => {
                let (counter, body) = (format!("{depth}_{index}"), self.block(body, depth + 1));
                if self.statements[3].is_empty() {
                    let variable = self.variables[*variable];
                    return (0..*turns)
                        .map(|turn| {
                            fill(self.assignment, &[variable, &format!("{variable} + {turn}")]) + "\n" + &body
                        })
                        .collect();
                }
                fill(self.statements[3], &[&counter, &turns.to_string(), self.variables[*variable], &body])
            }
        };
        statements.iter().enumerate().map(|statement| write(statement) + "\n").collect()
    }

    fn index(&self, index: &Expression) -> String {
        match index {
            Expression::Number(number) => number.to_string(),
            other => format!("((({} % {CELLS}) + {CELLS}) % {CELLS})", self.expression(other)),
        }
    }

    fn pair(&self, pattern: &str, [left, right]: &[Expression; 2]) -> String {
        fill(pattern, &[&self.expression(left), &self.expression(right)])
    }

    fn expression(&self, expression: &Expression) -> String {
        match expression {
            Expression::Number(number @ 0..) => number.to_string(),
            Expression::Number(number) => fill(self.negative, &[&(-number).to_string()]),
            Expression::Variable(index) => self.variables[*index].into(),
            Expression::Cell(index) => fill(self.statements[0], &[&self.index(index)]),
            Expression::Arithmetic(operator, operands) => {
                self.pair(self.arithmetic["+-*/%".find(*operator).unwrap()], operands)
            }
            Expression::Call(function, arguments) => {
                self.pair(&self.call.replace("{name}", &name(*function)), arguments)
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        let joined = |pattern: &str, [left, right]: &[Condition; 2]| {
            fill(pattern, &[&self.condition(left), &self.condition(right)])
        };
        match condition {
            Condition::Less(operands) => self.pair(self.conditions[0], operands),
            Condition::Equal(operands) => self.pair(self.conditions[1], operands),
            Condition::Both(parts) => joined(self.conditions[2], parts),
            Condition::Either(parts) => joined(self.conditions[3], parts),
            Condition::Not(inner) => fill(self.conditions[4], &[&self.condition(inner)]),
        }
    }
}

const JOSH: Spelling = Spelling {
    extension: "josh",
    has_statements: true,
    variables: ["a", "b", "c", "d"],
    announcement: "",
    prelude: "",
    function: "int {0}(int fuel, [int] cells, int a, int b) {\nif (fuel == 0) return a;\nint c = 1; int d = b;\n{1}}\n",
    trial: "echoi({0}(3, cells, {1}, {2}));\n",
    whole: "{0}[int] cells = [1, 2, 3, 4];\n{1}",
    negative: "(0 - {0})",
    arithmetic: ["({0} + {1})", "({0} - {1})", "({0} * {1})", "({0} / {1})", "({0} % {1})"],
    call: "{name}(fuel - 1, cells, {0}, {1})",
    conditions: ["({0} < {1})", "({0} == {1})", "({0} and {1})", "({0} or {1})", "(not {0})"],
    choice: "if ({0}) {\n{1}} else {\n{2}}",
    result: "return {0};",
    statements: [
        "cells[{0}]",
        "cells[{0}] = {1};",
        "echoi({0});",
        "for (int i{0} = 0; i{0} < {1}; i{0} = i{0} + 1) {\n{2} = {2} + i{0};\n{3}}",
    ],
    assignment: "{0} = {1};",
};

pub const SPELLINGS: [Spelling; 5] = [
    JOSH,
    Spelling {
        extension: "scaly",
        function: "function {0}(fuel: int, mutable cells: int[], first: int, second: int): int {\nif fuel == 0 { return first }\n\
            var a = first; var b = second; var c = 1; var d = b\n{1}}\n",
        trial: "println({0}(3, cells, {1}, {2}))\n",
        whole: "{0}mutable cells = [1, 2, 3, 4]\n{1}",
        conditions: ["({0} < {1})", "({0} == {1})", "({0} && {1})", "({0} || {1})", "(~{0})"],
        choice: "if {0} {\n{1}} else {\n{2}}",
        statements: [
            "cells[{0}]",
            "cells[{0}] = {1};",
            "println({0});",
            "for (i{0} in range(0, {1})) {\n{2} += i{0};\n{3}}",
        ],
        ..JOSH
    },
    Spelling {
        extension: "fish",
        function: "(fun {0}(int fuel, [int] cells, int a, int b)(int) {\nTree((|fuel == 0| { return a }))\ndec int c = 1 dec int d = b\n{1}})\n",
        trial: "printInt({0}(3, cells, {1}, {2}))\n",
        whole: "{0}start {\ndec [int] cells = [1, 2, 3, 4]\n{1}}\n",
        conditions: ["({0} < {1})", "({0} == {1})", "({0} and {1})", "({0} or {1})", "(!{0})"],
        choice: "Tree((|{0}| {\n{1}}) (|true| {\n{2}}))",
        result: "return {0}",
        // It has no loops, so they are written out.
        statements: ["getAtIndexInt(cells, {0})", "setAtIndexInt(cells, {0}, {1})", "printInt({0})", ""],
        assignment: "{0} = {1}",
        ..JOSH
    },
    Spelling {
        extension: "sal",
        has_statements: false,
        variables: ["$2", "$3", "", ""],
        announcement: "int int int {0} int proto\n",
        prelude: "stdlib\nint int mod int sub $1 mul div $1 $2 $2\nint int less int if div add sub $1 $2 1000000000 1000000000 0 1\n",
        function: "int int int {0} int if $1\n{1}$2\n",
        trial: "{0} 3 {1} {2}\n",
        whole: "{0}void main int int int int int int int int int int\n{1}",
        negative: "sub 0 {0}",
        arithmetic: ["add {0} {1}", "sub {0} {1}", "mul {0} {1}", "div {0} {1}", "mod {0} {1}"],
        call: "{name} sub $1 1 {0} {1}",
        conditions: ["less {0} {1}", "if sub {0} {1} 0 1", "if {0} {1} 0", "if {0} 1 {1}", "if {0} 0 1"],
        choice: "if {0}\n{1}{2}",
        result: "{0}",
        ..JOSH
    },
    Spelling {
        extension: "skn",
        has_statements: false,
        prelude: "fish mod >(a)> >(b)> <(- >(a)> >(* >(b)> >(floor >(/ >(a)> >(b)>)>)>)>)<\n",
        function: "fish {0} >(fuel)> >(a)> >(b)> <(fin >(== >(fuel)> >(0)>)> >(a)> >(\n{1})>)<\n",
        trial: ">(trout >({0} >(3)> >({1})> >({2})>)>)>\n",
        whole: "{0}swim\n{1}<()<\n",
        negative: "-{0}",
        arithmetic: [
            "+ >({0})> >({1})>",
            "- >({0})> >({1})>",
            "* >({0})> >({1})>",
            "/ >({0})> >({1})>",
            "mod >({0})> >({1})>",
        ],
        call: "{name} >(- >(fuel)> >(1)>)> >({0})> >({1})>",
        conditions: [
            "< >({0})> >({1})>",
            "== >({0})> >({1})>",
            "fin >({0})> >({1})> >(False)>",
            "fin >({0})> >(True)> >({1})>",
            "fin >({0})> >(False)> >(True)>",
        ],
        choice: "fin >({0})> >(\n{1})> >(\n{2})>",
        result: "{0}",
        ..JOSH
    },
];
