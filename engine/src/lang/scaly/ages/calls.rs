//! The ages of a call's arguments: that they agree with its tags, and which regions it passes.

use super::*;

impl Ages<'_, '_> {
    fn argument(&mut self, argument: NodeId, parameter: &Parameter) -> Age {
        match parameter.name.text {
            _ if !parameter.is_mutable || !self.typed.types.is_aged(parameter.of) => self.place(argument).age,
            "this" => self.writable(argument, "the receiver of a `mutable method`"),
            _ => self.writable(argument, "passed to a `mutable` parameter"),
        }
    }

    pub(super) fn construct(
        &mut self,
        node: NodeId,
        constructor: FunctionId,
        arguments: &[NodeId],
        slot: Slot,
    ) {
        let pairs = arguments.iter().zip(&self.typed[constructor].parameters[1..]);
        let mut ages = vec![(node, slot.age)];
        ages.extend(pairs.map(|(&argument, parameter)| (argument, self.argument(argument, parameter))));
        let regions = self.regions_for(constructor, &ages);
        self.findings.decisions.push(Decision::Pass(node, Some(constructor), regions));
    }

    /// Gives the age of the result. One that is fresh goes into `slot`.
    pub(super) fn call(
        &mut self,
        node: NodeId,
        callee: Callee,
        arguments: &[NodeId],
        slot: Option<Slot>,
    ) -> Age {
        let typed = self.typed;
        // A recursive call that counted as void may have a result all the same.
        let fresh = slot.map(|slot| if typed[node].of == Type::VOID { self.block } else { slot.age });
        let (function, value) = match callee {
            Callee::Direct(function) | Callee::Method(function) => (function, Age::Root),
            Callee::Closure(value, function) => (function, self.place(value).age),
            Callee::Indirect(value) => {
                return self.indirect_call(node, value, arguments, fresh.unwrap_or(self.block));
            }
        };
        let pairs = arguments.iter().zip(&typed[function].parameters);
        let ages: Vec<(NodeId, Age)> =
            pairs.map(|(&argument, parameter)| (argument, self.argument(argument, parameter))).collect();
        let mut regions = self.regions_for(function, &ages);
        let region =
            |input: Age| regions.iter().find(|pair| pair.0 == input).map_or(Age::Root, |pair| pair.1);
        let result = match typed[function].result_age {
            // A tag may stand for an age younger than all of its arguments, and the result may be built there.
            ResultAge::Fresh => fresh.unwrap_or_else(|| {
                self.youngest(&regions.iter().map(|pair| pair.1).chain([value]).collect::<Vec<_>>())
            }),
            ResultAge::Root => Age::Root,
            ResultAge::Tag(tag) => region(Age::Tag(tag)),
            ResultAge::Parameter(index) => region(Age::Parameter(index)),
            ResultAge::Capture(_) => value,
        };
        regions.iter_mut().filter(|pair| pair.0 == Age::Result).for_each(|pair| pair.1 = result);

        self.findings.decisions.push(Decision::Pass(node, Some(function), regions));
        result
    }

    fn indirect_call(&mut self, node: NodeId, value: NodeId, arguments: &[NodeId], result: Age) -> Age {
        let typed = self.typed;
        self.place(value);
        let mut regions = Vec::new();
        for (index, &argument) in arguments.iter().enumerate() {
            let age = self.place(argument).age;
            regions.extend(
                typed.types.is_aged(typed[argument].of).then_some((Age::Parameter(index as u32), age)),
            );
        }
        regions.extend(typed.types.needs_region(typed[node].of).then_some((Age::Result, result)));
        self.findings.decisions.push(Decision::Pass(node, None, regions));
        result
    }

    /// Each of the callee's region inputs with the age that it stands for here. That of the result is left at 0.
    fn regions_for(&mut self, function: FunctionId, arguments: &[(NodeId, Age)]) -> Vec<(Age, Age)> {
        let inputs = region_inputs(self.typed, function);
        let age_of = |input: Age| match input {
            Age::Tag(tag) => (input, self.tag_age(function, tag, arguments)),
            Age::Parameter(index) => (input, arguments[index as usize].1),
            _ => (input, Age::Root),
        };
        inputs.into_iter().map(age_of).collect()
    }

    fn tag_age(&mut self, function: FunctionId, tag: u32, arguments: &[(NodeId, Age)]) -> Age {
        let all = self.typed[function].parameters.iter().zip(arguments);
        let tagged = all.clone().filter(|(parameter, _)| parameter.tag == Some(tag));
        let youngest = self.youngest(&tagged.clone().map(|(_, argument)| argument.1).collect::<Vec<_>>());
        let must_be_younger = |parameter: &Parameter| {
            parameter.tag > Some(tag) || (parameter.tag == Some(tag) && parameter.is_mutable)
        };
        if let Some(older) = all
            .clone()
            .find(|(parameter, argument)| must_be_younger(parameter) && !self.is_as_old(youngest, argument.1))
        {
            let culprit = tagged.clone().find(|(_, argument)| !self.is_as_old(argument.1, older.1.1));
            self.against_tags(culprit.or(tagged.clone().next_back()).unwrap_or(older), older);
        }
        youngest
    }
}
