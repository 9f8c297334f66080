//! Written types, records, and how an empty list comes by its type.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::analysis::{Definition, DefinitionKind, Visibility};
use crate::diagnostic::Diagnostic;
use crate::lang::josh::tree::{self, TypeName};
use crate::lang::managed::tree::{Expression, Kind};
use crate::lang::managed::types::{Form, Record, Type};
use crate::limits;
use crate::source::Span;
use crate::syntax::Id;

/// The records that have no layout yet, each with its name and whether that is being worked out.
type Unfinished = FxHashMap<Id<Record>, (Span, bool)>;

impl<'a> Checker<'a> {
    pub(super) fn resolve(&mut self, name: Id<TypeName>) -> Type {
        let form = match self.tree.types[name] {
            TypeName::Basic(basic) => return basic,
            TypeName::Record(name) => return self.record_named(name),
            TypeName::List(element, _, span) => Form::List(self.stored_type(element, "an element", span)),
            TypeName::Function(ref parameters, result, span) => {
                let parameters =
                    parameters.iter().map(|&parameter| self.stored_type(parameter, "a parameter", span));
                Form::Function(parameters.collect(), self.resolve(result))
            }
        };
        self.base.module.types.intern(form)
    }

    /// The type of `what`, which holds a value.
    pub(super) fn stored_type(&mut self, name: Id<TypeName>, what: &str, span: Span) -> Type {
        match self.resolve(name) {
            Type::VOID => {
                self.base.findings.error(span, format!("{what} cannot be `void`"));
                Type::ERROR
            }
            of => of,
        }
    }

    pub(super) fn record_named(&mut self, name: Span) -> Type {
        let text = self.text(name);
        if let Some(&(record, _)) = self.records.find(text) {
            self.base.findings.refer(name, self.base.module.types.records[record].definition);
            return self.base.module.types.intern(Form::Record(record));
        }
        if self.base.findings.is_worth_reporting(name) {
            let error = Diagnostic::error(name, format!("unknown type `{text}`"));
            let known = self
                .records
                .names()
                .chain(["int", "float", "bool", "char", "string", "void", "return", "record"]);
            self.base.findings.report(match text {
                "str" => error.hint("did you mean `string`?"),
                "double" => error.hint("did you mean `float`?"),
                "boolean" => error.hint("did you mean `bool`?"),
                _ => error.suggest(text, known),
            });
        }
        Type::ERROR
    }

    /// The sizes that end a type, outermost first.
    pub(super) fn sizes(&self, mut name: Id<TypeName>) -> Vec<Id<tree::Expression>> {
        let mut sizes = Vec::new();
        while let TypeName::List(inner, Some(size), _) = self.tree.types[name] {
            sizes.push(size);
            name = inner;
        }
        sizes.reverse();
        sizes
    }

    /// Defines records that can all name one another. Each comes with its extent.
    pub(super) fn define_records(&mut self, group: &[(&'a tree::Record, Span)], visible: Span) {
        let ids: Vec<Id<Record>> =
            group.iter().map(|&(syntax, extent)| self.declare_record(syntax.name, extent, visible)).collect();
        for (&(syntax, _), &record) in group.iter().zip(&ids) {
            for field in &syntax.fields {
                let of = self.stored_type(field.of, "a field", field.name);
                let sizes =
                    self.sizes(field.of).into_iter().filter_map(|size| self.literal_size(size)).collect();
                self.base.add_field(record, "a field", field.name, of, sizes);
            }
        }
        let mut unfinished =
            group.iter().zip(&ids).map(|(&(syntax, _), &id)| (id, (syntax.name, false))).collect();
        for &record in &ids {
            self.lay_out(record, &mut unfinished, 0);
        }
        let mut ends = ids.iter().map(|&record| (record, None)).collect();
        for record in ids {
            self.end_zero(record, &mut ends);
        }
    }

    /// A field such as `Node[2] children` would make a zero without end, so it starts empty. Gives whether the
    /// zero of the record had an end as written; `ends` has the answers so far for the records being defined.
    fn end_zero(&mut self, record: Id<Record>, ends: &mut FxHashMap<Id<Record>, Option<bool>>) -> bool {
        if let Some(answer) =
            ends.get_mut(&record).map_or(Some(true), |answer| answer.replace(answer.unwrap_or(false)))
        {
            return answer;
        }
        let mut has_end = true;
        for index in 0..self.base.module.types.records[record].fields.len() {
            let types = &self.base.module.types;
            let field = &types.records[record].fields[index];
            let held =
                field.sizes.iter().try_fold(field.of, |list, &size| types.element(list).filter(|_| size > 0));
            if held.and_then(|held| types.record(held)).is_some_and(|inner| !self.end_zero(inner, ends)) {
                self.base.module.types.records[record].fields[index].sizes.clear();
                has_end = false;
            }
        }
        ends.insert(record, Some(has_end));
        has_end
    }

    fn declare_record(&mut self, name: Span, extent: Span, visible: Span) -> Id<Record> {
        let text = self.text(name);
        let record = self.base.new_record(text, || Definition {
            extent: Some(extent),
            ..Definition::new(
                text,
                DefinitionKind::Type,
                name,
                format!("record {text}"),
                Visibility::Within(visible),
            )
        });
        match self.records.find_in_block(text) {
            Some(&(_, first)) => self.base.findings.repeated("a record", name, first),
            None => self.records.declare(text, (record, name)),
        }
        record
    }

    fn literal_size(&mut self, size: Id<tree::Expression>) -> Option<i32> {
        let size = &self.tree.expressions[size];
        if let tree::Form::Integer(value) = size.form {
            return Some(value as i32);
        }
        self.base.findings.error(size.span, "the size of a field must be an integer literal");
        None
    }

    /// Lays out the records that it holds, and then the record itself.
    fn lay_out(&mut self, record: Id<Record>, unfinished: &mut Unfinished, depth: usize) {
        let Some((name, is_begun)) = unfinished.get_mut(&record) else { return };
        *is_begun = true;
        let name = *name;
        for index in 0..self.base.module.types.records[record].fields.len() {
            let field = &self.base.module.types.records[record].fields[index];
            let Some(inner) = self.base.module.types.record(field.of) else { continue };
            let error = match unfinished.get(&inner) {
                Some(&(inner, true)) => {
                    Diagnostic::error(field.name, format!("`{}` would contain itself", self.text(inner)))
                        .hint(format!("hold it through a list: `[{}]`", self.text(inner)))
                }
                Some(_) if depth == limits::NESTING => Diagnostic::nested_too_deeply(field.name),
                _ => {
                    self.lay_out(inner, unfinished, depth + 1);
                    continue;
                }
            };
            self.base.findings.report(error);
            self.base.module.types.records[record].fields[index].of = Type::ERROR;
        }
        unfinished.remove(&record);
        self.base.lay_out(record, name);
    }

    /// Whether `==` can compare it: nothing in it is a function.
    pub(super) fn is_comparable(&mut self, of: Type) -> bool {
        let (types, mut pending, mut seen) = (&self.base.module.types, vec![of], FxHashSet::default());
        while let Some(next) = pending.pop() {
            match *types.form(next) {
                Form::Function(..) | Form::Basic(Type::VOID) => return false,
                Form::List(element) if !self.comparable.contains(&next) && seen.insert(next) => {
                    pending.push(element)
                }
                Form::Record(record) if !self.comparable.contains(&next) && seen.insert(next) => {
                    pending.extend(types.records[record].fields.iter().map(|field| field.of));
                }
                _ => {}
            }
        }
        self.comparable.extend(seen);
        true
    }

    pub(super) fn list_of(&mut self, element: Type) -> Type {
        self.base.module.types.intern(Form::List(element))
    }

    /// The type that fits both, where what one leaves open the other may settle.
    pub(super) fn unify(&mut self, one: Type, other: Type) -> Option<Type> {
        match (one, other) {
            (Type::ERROR, _) | (_, Type::ERROR) => Some(Type::ERROR),
            (Type::OPEN, known) | (known, Type::OPEN) => Some(known),
            _ if one == other => Some(one),
            _ => {
                let element =
                    self.unify(self.base.module.types.element(one)?, self.base.module.types.element(other)?)?;
                Some(self.list_of(element))
            }
        }
    }

    /// Gives the empty lists in an expression their types, now that the whole has one.
    pub(super) fn settle(&mut self, value: Id<Expression>, of: Type) {
        let (types, node) = (&self.base.module.types, &mut self.base.module.expressions[value]);
        if !types.is_open(node.of) || types.is_open(of) {
            return;
        }
        node.of = of;
        let (inner, of) = match &node.kind {
            Kind::Sequence(items) => (items.clone(), types.element(of).unwrap_or(Type::ERROR)),
            // Only `concat` and `subset` leave a type open, and their lists have the type of their result.
            Kind::Library(_, arguments) => (arguments.clone(), of),
            _ => return,
        };
        inner.into_iter().for_each(|inner| self.settle(inner, of));
    }

    /// Reports the value unless it can be a `wanted`, and gives the type that it then has.
    pub(super) fn expect(&mut self, value: Id<Expression>, wanted: Type) -> Type {
        let found = self.base.type_of(value);
        let Some(of) = self.unify(found, wanted) else {
            let mut error = self.base.mismatch(value, wanted);
            error.hint = self.conversion_hint(found, wanted);
            self.base.findings.report(error);
            return Type::ERROR;
        };
        self.settle(value, of);
        of
    }

    pub(super) fn conversion_hint(&self, found: Type, wanted: Type) -> Option<String> {
        let function =
            format!("{}_to_{}", self.base.module.types.name(found), self.base.module.types.name(wanted));
        self.library.contains_key(&*function).then(|| format!("nothing converts by itself; use `{function}`"))
    }

    /// The type of a value whose place can tell no more about it.
    pub(super) fn known_type(&mut self, value: Id<Expression>) -> Type {
        let of = self.base.type_of(value);
        if !self.base.module.types.is_open(of) {
            return of;
        }
        let error =
            Diagnostic::error(self.base.span_of(value), "nothing here tells the type of this empty list");
        self.base.findings.report(error.hint("put it in a variable first, as in `[int] none = [];`"));
        Type::ERROR
    }
}
