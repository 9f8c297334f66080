//! Who calls whom, and what a call may change.

use super::memory::{Accesses, Classes};
use crate::ir::{Callee, Function, FunctionId, Instruction, Program, Symbol, Terminator};

pub struct CallGraph {
    /// The functions that the program can reach, each after those it calls, as far as recursion allows.
    pub callees_first: Vec<FunctionId>,
    /// How often each function is called or has its address taken, by those.
    pub uses: Vec<usize>,
    /// Whether each is where some cycle of calls closes.
    pub is_recursive: Vec<bool>,
    pub written: Vec<Classes>,
}

/// Each mention of a function in another's code.
fn mentions(function: &Function) -> Vec<FunctionId> {
    let mut found = Vec::new();
    for block in &function.body.blocks {
        found.extend(block.instructions.iter().filter_map(|(_, instruction)| match instruction {
            Instruction::Call(call) => function.target(call.callee),
            Instruction::Address { symbol, .. } => function.symbols[symbol.index()].function(),
            _ => None,
        }));
        if let Terminator::TailCall(callee, _) = block.terminator.1 {
            found.extend(function.target(callee));
        }
    }
    found
}

impl CallGraph {
    pub fn of(program: &Program) -> CallGraph {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            NotYet,
            UnderWay,
            Done,
        }
        let count = program.functions.len();
        let (uses, is_recursive, written) = (vec![0; count], vec![false; count], vec![Classes::NONE; count]);
        let mut graph = CallGraph { callees_first: Vec::new(), uses, is_recursive, written };
        let mut visits = vec![Visit::NotYet; count];
        // Taken from the end: what tables hold comes before the entry, in case a call through one becomes direct.
        let in_data = program
            .data
            .iter()
            .flat_map(|data| &data.addresses)
            .filter_map(|&(_, symbol)| Symbol::function(symbol));
        let mut path: Vec<(Option<FunctionId>, Vec<FunctionId>)> =
            vec![(None, [Program::ENTRY].into_iter().chain(in_data).collect())];
        while let Some((current, pending)) = path.last_mut() {
            let Some(next) = pending.pop() else {
                current.iter().for_each(|id| visits[id.index()] = Visit::Done);
                graph.callees_first.extend(*current);
                path.pop();
                continue;
            };
            graph.uses[next.index()] += 1;
            match visits[next.index()] {
                Visit::UnderWay => graph.is_recursive[next.index()] = true,
                Visit::Done => {}
                Visit::NotYet => {
                    visits[next.index()] = Visit::UnderWay;
                    path.push((Some(next), mentions(&program.functions[next.index()])));
                }
            }
        }
        graph.find_writes(program);
        graph
    }

    fn find_writes(&mut self, program: &Program) {
        let mut callers = vec![Vec::new(); program.functions.len()];
        for &id in &self.callees_first {
            let function = &program.functions[id.index()];
            let accesses = Accesses::of(function);
            let by_call =
                |callee: Callee| if function.target(callee).is_some() { Classes::NONE } else { Classes::ALL };
            let own = function.body.blocks.iter().map(|block| accesses.written(block, function, by_call));
            self.written[id.index()] = own.fold(Classes::NONE, std::ops::BitOr::bitor);
            mentions(function).into_iter().for_each(|callee| callers[callee.index()].push(id));
        }
        let mut pending = self.callees_first.clone();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee.index()] {
                let both = self.written[caller.index()] | self.written[callee.index()];
                if std::mem::replace(&mut self.written[caller.index()], both) != both {
                    pending.push(caller);
                }
            }
        }
    }
}
