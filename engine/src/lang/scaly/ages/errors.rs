//! Says what is wrong with an age or an owner, where that comes from, and what to change.

use super::*;
use crate::analysis::AgeFact;

type Argument<'p, 'a> = (&'p Parameter<'a>, &'p (NodeId, Age));

impl<'a> Ages<'_, 'a> {
    fn report(&mut self, error: Diagnostic) {
        self.findings.errors.push(error);
    }

    /// An expression's source, if that is short.
    fn code(&self, node: NodeId) -> Option<&str> {
        let span = self.typed[node].span;
        let text = if span.start == span.end { "this" } else { self.sources.text(span) };
        (text.len() <= 40 && !text.contains('\n')).then(|| text.trim_start_matches('&'))
    }

    fn quoted(&self, node: NodeId) -> String {
        self.code(node).map_or("this object".into(), |code| format!("`{code}`"))
    }

    /// The step before the last of a path.
    fn previous_step(&self, node: NodeId) -> Option<NodeId> {
        use NodeKind::*;
        match self.typed[node].kind {
            Member(inner, _)
            | Index(inner, _)
            | Component(inner, _)
            | Borrow(inner)
            | Unwrap(inner)
            | Convert(inner)
            | Downcast(inner) => Some(inner),
            Library(super::Library::Pop, ref arguments) => Some(arguments[0]),
            _ => None,
        }
    }

    fn captured(&self, index: u32) -> ItemId {
        self.typed[self.typed[self.function].routine].captures[index as usize]
    }

    /// The named item that a path starts at.
    fn root(&self, node: NodeId) -> Option<&Item<'a>> {
        let item = match self.typed
            [std::iter::successors(Some(node), |&step| self.previous_step(step)).last()?]
        .kind
        {
            NodeKind::Item(item) => item,
            NodeKind::Capture(index) => self.captured(index),
            _ => return None,
        };
        Some(&self.typed[item]).filter(|item| !item.name.text.is_empty())
    }

    fn describe(&self, age: Age) -> String {
        match age {
            Age::Root => "the top level".into(),
            _ if age == self.body => "the function's body".into(),
            Age::Block(block) => {
                format!("the block at line {}", self.sources.line_column(self.typed.block_span(block)).line)
            }
            Age::Parameter(index) => {
                format!("the parameter `{}`", self.typed[self.function].parameters[index as usize].name.text)
            }
            Age::Tag(0)
                if self.typed[self.function]
                    .parameters
                    .first()
                    .is_some_and(|first| first.name.text == "this") =>
            {
                "`this`".into()
            }
            Age::Tag(tag) => format!("the tag {tag}"),
            Age::Capture(index) => format!("the captured `{}`", self.typed[self.captured(index)].name.text),
            Age::Result => "the result".into(),
        }
    }

    fn origin(&self, age: Age) -> Option<Span> {
        let function = &self.typed[self.function];
        match age {
            Age::Root => None,
            Age::Block(block) => Some(self.typed.block_span(block)),
            Age::Parameter(index) => Some(function.parameters[index as usize].name.span),
            Age::Tag(tag) => function
                .parameters
                .iter()
                .find(|parameter| parameter.tag == Some(tag))
                .map(|parameter| parameter.name.span),
            Age::Capture(index) => Some(self.typed[self.captured(index)].name.span),
            Age::Result => Some(function.result_span.unwrap_or(self.typed[function.routine].name.span)),
        }
    }

    pub(super) fn fact(&self, span: Span, age: Age) -> AgeFact {
        let description = if self.depth(age).is_some() {
            self.describe(age)
        } else {
            format!("the age of {}", self.describe(age))
        };
        AgeFact { span, depth: self.depth(age), origin: self.origin(age), description }
    }

    fn holder_name(&self, holder: Holder) -> String {
        match holder {
            Holder::Item(item) if !self.typed[item].name.text.is_empty() => {
                format!("`{}`", self.typed[item].name.text)
            }
            Holder::Item(_) => "this pattern".into(),
            Holder::Part(owner) => self.quoted(owner),
            Holder::Result => "the result".into(),
            Holder::Thrown => "what is thrown".into(),
            Holder::Placed => "an object with this lifetime".into(),
            Holder::Temporary => "the value of the expression around it".into(),
        }
    }

    fn holder_item(&self, holder: Holder) -> Option<&Item<'a>> {
        match holder {
            Holder::Item(item) => Some(&self.typed[item]).filter(|item| !item.name.text.is_empty()),
            Holder::Part(owner) => self.root(owner),
            _ => None,
        }
    }

    /// Points at where an item's age comes from.
    fn with_age(&self, error: Diagnostic, item: Option<&Item>, age: Age, contrast: &str) -> Diagnostic {
        match item {
            Some(item) if matches!((item.kind, age), (ItemKind::Parameter { .. }, Age::Parameter(_))) => {
                error.related(
                    item.name.span,
                    format!("`{}` has no tag, so nothing says how old it is", item.name.text),
                )
            }
            Some(item) => error.related(
                item.name.span,
                format!("`{}` {contrast}has the age of {}", item.name.text, self.describe(age)),
            ),
            None => error,
        }
    }

    fn with_end(&self, error: Diagnostic, age: Age) -> Diagnostic {
        let Age::Block(block) = age else { return error };
        let span = self.typed.block_span(block);
        let end = if self.sources.text(span).ends_with('}') {
            Span { start: span.end - 1, ..span }
        } else {
            span.after()
        };
        error.related(end, format!("{} ends here, and its objects are recycled", self.describe(age)))
    }

    pub(super) fn too_young(&mut self, node: NodeId, age: Age, slot: Slot) {
        let (object, holder) = (self.quoted(node), self.holder_name(slot.holder));
        let (root, keeper) = (self.root(node), self.holder_item(slot.holder));
        let is_certain = self.is_as_old(slot.age, age);
        let verdict = if is_certain { "does not" } else { "may not" };
        let mut error =
            Diagnostic::error(self.typed[node].span, format!("{object} {verdict} live as long as {holder}"));
        error =
            self.with_age(error.label(format!("this has the age of {}", self.describe(age))), root, age, "");
        error = self.with_age(error, keeper, slot.age, if is_certain { "is older: it " } else { "" });
        if let (Holder::Result, Some(span)) = (slot.holder, self.origin(Age::Result)) {
            error = error.related(
                span,
                if slot.age == Age::Result {
                    "the result outlives this call".into()
                } else {
                    format!("the result has the age of {}", self.describe(slot.age))
                },
            );
        }
        if let Holder::Thrown = slot.holder {
            error =
                error.note("what is thrown may travel to the top level, so all it refers to must have age 0");
        }
        let types = &self.typed.types;
        let of = types.referent(types.innermost(self.typed[node].of));
        let or_copy = if self.plan.traits.holds_views(of) { "" } else { ", or store a `copy` of it" };
        let lifetime = if slot.age == Age::Root {
            Some("$".into())
        } else {
            keeper.map(|keeper| format!("@{}", keeper.name.text))
        };
        let hint = match (age, root, lifetime) {
            (Age::Block(_), Some(item @ Item { kind: ItemKind::Declared(keyword), .. }), Some(lifetime)) => {
                let (name, written) = (item.name.text, self.typed.type_name(item.of));
                format!(
                    "declare `{name}` in an outer block, or make it older with `{} {name}: {written}{lifetime}`{or_copy}",
                    keyword.text()
                )
            }
            (Age::Block(_), ..) => format!("build the object where it is stored{or_copy}"),
            (.., None) if slot.age == Age::Result => format!(
                "say which parameters the result may refer to with a tag, as in `(a: T&1): R&1`{or_copy}"
            ),
            _ if slot.age == Age::Root => format!(
                "only objects of the top level are sure to last that long; build one with `T$(...)`{or_copy}"
            ),
            _ => format!(
                "give the parameter that is stored a tag no higher than its keeper's, as in `T&1` and `T&2` (`this` has 0){or_copy}"
            ),
        };
        self.report(self.with_end(error, age).hint(hint));
    }

    pub(super) fn second_owner(&mut self, node: NodeId, slot: Slot) {
        let (object, holder) = (self.quoted(node), self.holder_name(slot.holder));
        let copy = format!("`copy({})`", self.code(node).unwrap_or("..."));
        let is_result = matches!(slot.holder, Holder::Result);
        let message = match is_result {
            true => format!("the result must be fresh, but {object} exists already"),
            false => format!(
                "{holder} owns what it holds, so it takes only fresh objects, but {object} exists already"
            ),
        };
        let mut error = Diagnostic::error(self.typed[node].span, message);
        if let Some(root) = self.root(node) {
            error = error.related(root.name.span, format!("it is reached through `{}`", root.name.text));
        }
        let hint = match (slot.holder, self.root(node).map(|root| root.kind)) {
            (Holder::Result, Some(ItemKind::Parameter { .. }))
                if self.root(node).is_some_and(|root| root.name.text == "this") =>
            {
                format!("return {copy}, or give the result the age of `this` with the tag `&0`")
            }
            (Holder::Result, Some(ItemKind::Parameter { .. })) => format!(
                "return {copy}, or put one tag on the parameter and the result, as in `(a: T&1): T&1`"
            ),
            (Holder::Result, _) => format!(
                "return {copy}, or build it in place; only an item whose bare name is returned is built in the result's region"
            ),
            (Holder::Item(item), _) if self.owns_result(item) => {
                error = error.related(
                    self.typed[item].name.span,
                    "this item is returned, so it owns its object whatever its keyword",
                );
                format!("store {copy}, or give the result a tag or a lifetime")
            }
            _ => format!(
                "store {copy}, move an optional with `=!`, or keep a reference by giving the slot the type `T&`"
            ),
        };
        self.report(error.hint(hint));
    }

    pub(super) fn shared_while_changing(&mut self, node: NodeId, slot: Slot) {
        let message = format!(
            "{} can still be changed by its owner, so {} cannot share it",
            self.quoted(node),
            self.holder_name(slot.holder)
        );
        let mut error = Diagnostic::error(self.typed[node].span, message)
            .note("a `var`, or a `let` that is assigned late, holds only objects that never change");
        if let Some(root) = self.root(node) {
            error = error.related(root.name.span, format!("it is reached through `{}`", root.name.text));
        }
        self.report(error.hint(format!(
            "store `copy({})`, or keep a reference by giving the slot the type `T&`",
            self.code(node).unwrap_or("...")
        )));
    }

    pub(super) fn not_writable(&mut self, node: NodeId, action: &str) {
        let typed = self.typed;
        let error = Diagnostic::error(
            typed[node].span,
            format!("{} is read-only, so it cannot be {action}", self.quoted(node)),
        );
        let explain = |step: NodeId| match typed[step].kind {
            NodeKind::Member(_, member) if matches!(typed[member].kind, MemberKind::Parent(_)) => Some((
                Some(typed[member].name),
                "a parent is read-only",
                "change it from above, through its owner",
            )),
            NodeKind::Convert(_) | NodeKind::Unwrap(_) | NodeKind::Downcast(_) => None,
            _ if typed.types.is_reference(typed[step].of) => {
                Some((None, "a reference can change nothing", "change the object through its owner"))
            }
            NodeKind::Member(_, member) if typed[member].kind == MemberKind::Declared(Keyword::Var) => {
                Some((
                    Some(typed[member].name),
                    "what a `var` holds never changes",
                    "declare the member with `mutable`",
                ))
            }
            NodeKind::Library(Library::Pop, _) => {
                Some((None, "the result of `pop` is read-only", "put a `copy` of it in a `mutable` item"))
            }
            NodeKind::Capture(_) => Some((
                None,
                "a function expression cannot change what it captures",
                "pass the object as a `mutable` parameter",
            )),
            NodeKind::Item(item) => Some(match typed[item].kind {
                ItemKind::Parameter { .. } if typed[item].name.text == "this" => (
                    Some(typed[item].name),
                    "this method is not `mutable`",
                    "declare it as a `mutable method`",
                ),
                ItemKind::Parameter { .. } => (
                    Some(typed[item].name),
                    "a plain parameter is read-only",
                    "put `mutable` before the parameter",
                ),
                ItemKind::Declared(_) => (
                    Some(typed[item].name),
                    "only `mutable` and `thread` items can change their objects",
                    "declare it with `mutable`",
                ),
                _ => (
                    Some(typed[item].name),
                    "this name can only look at its object",
                    "reach the object from its owner, by an index or a member",
                ),
            }),
            _ => None,
        };
        let found = std::iter::successors(Some(node), |&step| self.previous_step(step)).find_map(explain);
        let (name, why, hint) = found.unwrap_or((
            None,
            "a temporary, or a result that is not fresh, is read-only",
            "put a fresh object or a `copy` in a `mutable` item",
        ));
        self.report(
            if let Some(name) = name { error.related(name.span, why) } else { error.note(why) }.hint(hint),
        );
    }

    pub(super) fn not_assignable(&mut self, place: NodeId) -> Option<Slot> {
        let typed = self.typed;
        let (name, why, hint) = match typed[place].kind {
            NodeKind::Item(item) => match typed[item].kind {
                ItemKind::Parameter { .. } if typed.types.is_aged(typed[item].of) => (
                    Some(typed[item].name),
                    "it is a parameter that holds an object",
                    "assign its members, or use a new item",
                ),
                ItemKind::Parameter { .. } => (
                    Some(typed[item].name),
                    "it is a parameter",
                    "put `mutable` before it, to get a local copy",
                ),
                ItemKind::Declared(_) => {
                    (Some(typed[item].name), "it is a `let`", "declare it with `var` or `mutable`")
                }
                _ => (Some(typed[item].name), "it is bound by a loop, a case or a handler", "use a new item"),
            },
            NodeKind::Member(_, member) if matches!(typed[member].kind, MemberKind::Parent(_)) => (
                Some(typed[member].name),
                "a parent follows the object's owner",
                "store or move the object into the new parent",
            ),
            NodeKind::Member(_, member) => (
                Some(typed[member].name),
                "only a constructor assigns a `let` member",
                "declare the member with `mutable` or `var`",
            ),
            NodeKind::Capture(index) => (
                Some(typed[self.captured(index)].name),
                "a function expression has only a copy of it",
                "return the new value, or use a top-level `thread` item",
            ),
            NodeKind::Component(..) => {
                (None, "the components of a tuple never change", "assign a whole new tuple")
            }
            NodeKind::Index(..) => {
                (None, "a string never changes", "build a new one with `substring` and `+`")
            }
            _ => {
                (None, "it is not an item, a member or an element", "declare an item with `var` or `mutable`")
            }
        };
        let mut error =
            Diagnostic::error(typed[place].span, format!("{} cannot be assigned: {why}", self.quoted(place)));
        error.related.extend(name.map(|name| (name.span, "declared here".into())));
        self.report(error.hint(hint));
        None
    }

    pub(super) fn parent_of_changing(&mut self, node: NodeId) {
        let mut error = Diagnostic::error(
            self.typed[node].span,
            "a parent cannot be read from an object that can still change",
        );
        if let Some(root) = self.root(node) {
            error = error.related(
                root.name.span,
                format!("`{}` is writable, or a view of something that is", root.name.text),
            );
        }
        self.report(error.hint("put the tree in a `let`, or pass the object to a plain parameter"));
    }

    pub(super) fn moved_without_owning(&mut self, place: NodeId, direction: &str) {
        let error = Diagnostic::error(
            self.typed[place].span,
            format!("nothing can be moved {direction} {}, since it owns nothing", self.quoted(place)),
        );
        let note = "a move goes from a `mutable` or `thread` item, an element or an owning member, to another such place or a `var` item";
        self.report(
            error
                .note(note)
                .hint("declare it with `mutable`, and with a type that is no reference or function"),
        );
    }

    pub(super) fn swapped_var(&mut self, place: NodeId) {
        let error = Diagnostic::error(
            self.typed[place].span,
            format!("{} is a `var`, which cannot be swapped", self.quoted(place)),
        );
        self.report(
            error
                .note("what a `var` holds may be shared, so it cannot pass to an owner")
                .hint("declare it with `mutable`"),
        );
    }

    pub(super) fn different_ages(&mut self, places: [(NodeId, Age); 2], what: &str) {
        let [first, second] = places.map(|(place, _)| self.quoted(place));
        let span = self.typed[places[0].0].span.to(self.typed[places[1].0].span);
        let mut error = Diagnostic::error(
            span,
            format!("{what} needs two places of the same age, and {first} and {second} differ"),
        );
        for (place, age) in places {
            error = self.with_age(error, self.root(place), age, "");
        }
        let [old, young] =
            if self.is_as_old(places[1].1, places[0].1) { [places[1], places[0]] } else { places };
        let hint = match (young.1, self.root(young.0), self.root(old.0)) {
            (Age::Block(_), Some(young), Some(old)) => format!(
                "declare `{}` with the other's age, by ending its type in `@{}`",
                young.name.text, old.name.text
            ),
            _ => "give both parameters one tag, or store a `copy`".into(),
        };
        self.report(self.with_end(error, young.1).note("no object ever changes region").hint(hint));
    }

    pub(super) fn against_tags(
        &mut self,
        (early, &(young, young_age)): Argument,
        (late, &(old, old_age)): Argument,
    ) {
        let (first, second) = (
            self.quoted(young),
            if matches!(self.typed[old].kind, NodeKind::Construct { constructor: Some(_), .. })
                && late.name.text == "this"
            {
                "the new object".into()
            } else {
                self.quoted(old)
            },
        );
        let message = match self.is_as_old(young_age, old_age) {
            true => format!(
                "the arguments that share a tag with {first} have unrelated ages, so they count as younger than {second}"
            ),
            false => format!("this call needs {first} to be at least as old as {second}"),
        };
        let mut error = Diagnostic::error(self.typed[young].span, message)
            .label(format!("this has the age of {}", self.describe(young_age)));
        error =
            error.related(self.typed[old].span, format!("this has the age of {}", self.describe(old_age)));
        let [early_tag, late_tag] = [early, late].map(|parameter| parameter.tag.unwrap_or(0));
        let rule = match early_tag == late_tag {
            true => format!(
                "`{}` has the tag {early_tag}, so it may be stored in the `mutable` `{}`, which has it too",
                early.name.text, late.name.text
            ),
            false => format!(
                "`{}` has the tag {early_tag}, which is older than the tag {late_tag} of `{}`",
                early.name.text, late.name.text
            ),
        };
        error = self.with_end(error.related(early.name.span, rule), young_age);
        self.report(error.hint("declare the younger object further out, give it a lifetime such as `T@x`, or relate the parameters with tags"));
    }

    pub(super) fn reference_result(&mut self) {
        let span = self.origin(Age::Result).unwrap_or_default();
        let error =
            Diagnostic::error(span, "a fresh result cannot be a reference, since it would refer to nothing");
        self.report(error.hint("say how old it is: put a tag on a parameter and the result, as in `(a: T&1): T&1`, or write `T$`"));
    }
}
