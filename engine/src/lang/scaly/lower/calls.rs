//! Calls of the program's functions, and of C's.

use super::descriptors::CLASS_METHODS;
use super::function::Lowering;
use super::*;

impl Lowering<'_, '_, '_> {
    pub(super) fn call(&mut self, node: NodeId, callee: Callee, arguments: &[NodeId]) -> Values {
        let mut values = match callee {
            Callee::Closure(value, function) => {
                let closure = self.expression(value);
                let takes_it = self.typed[self.typed[function].routine].kind == RoutineKind::Expression;
                if takes_it { closure } else { Values::new() }
            }
            Callee::Indirect(value) => self.expression(value),
            Callee::Direct(_) | Callee::Method(_) => Values::new(),
        };
        values.extend(self.all(arguments));
        match callee {
            Callee::Direct(function) | Callee::Closure(_, function) => {
                self.invoke(node, function, None, values)
            }
            Callee::Method(function) => {
                let code = self
                    .typed
                    .dispatch_slot(function)
                    .map(|slot| self.code_in_table(values[0], CLASS_METHODS + 8 * slot as i32));
                self.invoke(node, function, code, values)
            }
            Callee::Indirect(value) => {
                let offset = self.module.code_offset(self.typed.types.referent(self.typed[value].of));
                self.builder.info().is_tied = true;
                let code = self.code_in_table(values[0], offset);
                values.extend(self.plan.passed[&node].iter().map(|&age| self.region(age)));
                let results: Vec<Scalar> = self.module.layout(self.typed[node].of).scalars().collect();
                self.builder.at(self.typed[node].span);
                self.builder.call(ir::Callee::Indirect(code), &values, &results)
            }
        }
    }

    fn code_in_table(&mut self, object: Value, offset: i32) -> Value {
        let table = self.builder.load_from(Memory::Field, POINTER, object, 0);
        self.builder.load_from(Memory::Constant, POINTER, table, offset)
    }

    /// Calls a function, or the `code` of whichever overrides it.
    pub(super) fn invoke(
        &mut self,
        node: NodeId,
        id: FunctionId,
        code: Option<Value>,
        mut arguments: Values,
    ) -> Values {
        let (function, span) = (&self.typed[id], self.typed[node].span);
        for (input, &age) in region_inputs(self.typed, id).into_iter().zip(&self.plan.passed[&node]) {
            if self.plan.needs(id, input) {
                arguments.push(self.region(age));
            }
        }
        arguments.extend(function.throws.map(|thrown| self.guard_for(thrown)));
        let scalars: smallvec::SmallVec<[Scalar; 8]> =
            self.module.layout(function.result).scalars().chain(function.throws.map(|_| POINTER)).collect();
        let callee = code.map_or_else(|| self.builder.callee(ir::FunctionId(id.0)), ir::Callee::Indirect);
        self.builder.at(span);
        let mut results = self.builder.call(callee, &arguments, &scalars);
        if let Some((of, thrown)) = function.throws.and_then(|of| Some((of, results.pop()?))) {
            let (failed, rest) = (self.builder.cold_block(), self.builder.block());
            self.builder.branch(thrown, failed, rest);
            self.builder.switch_to(failed);
            self.pass_on(thrown, of, span);
            self.builder.switch_to(rest);
        }
        // A recursive call counts as void while its result is being inferred.
        if self.typed[node].of == Type::VOID { Values::new() } else { results }
    }

    pub(super) fn foreign_call(
        &mut self,
        name: &str,
        arguments: &[NodeId],
        result: Type,
        span: Span,
    ) -> Values {
        let mut values = Values::new();
        for &argument in arguments {
            let is_integer = self.typed.types.integer(self.typed[argument].of).is_some();
            values.push(if is_integer { self.index(argument) } else { self.scalar(argument) });
        }
        let cache = self.module.program.add_data(Data::zeroed(8).copyable());
        let lookup = [self.text(name), self.data(cache)];
        self.builder.at(span);
        let code = self.builder.runtime_value("shoal_foreign_prepare", &lookup, POINTER);
        let scalars: Vec<Scalar> = self.module.layout(result).scalars().collect();
        let results = self.builder.call(ir::Callee::Foreign(code), &values, &scalars);
        self.builder.runtime("shoal_foreign_finish", &[]);
        results
    }
}
