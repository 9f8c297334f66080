//! Requests about a stopped program. They run on the debugger's thread.

use serde::Deserialize;
use serde_json::{Value as Json, json};
use shoal_engine::lang::Inspector;

use super::positions::{Counting, joined};
use super::wire::Request;
use crate::breakpoints::Watch;
use crate::error::invalid;
use crate::view::Detail;
use crate::{Children, Debugger, Reason, Result, Value, Variable, View};

/// The most frames or variables in one response.
const LARGEST_PAGE: usize = 10_000;

/// What a `variablesReference` stands for.
#[derive(Clone)]
enum Container {
    Locals,
    Globals,
    TypeStack,
    ObjectAges,
    Registers,
    /// With an expression that may name it.
    Parts(Value, Option<String>),
}

/// Its references are good until the program next runs.
#[derive(Default)]
pub struct Inspection {
    pub counting: Counting,
    containers: Vec<(usize, Container)>,
}

/// The arguments of all these requests. A frame's id is its index plus one.
#[derive(Default, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Arguments {
    frame_id: Option<usize>,
    variables_reference: Option<usize>,
    #[serde(alias = "startFrame")]
    start: Option<usize>,
    #[serde(alias = "levels")]
    count: Option<usize>,
    filter: Option<String>,
    #[serde(alias = "expression")]
    name: String,
    value: String,
}

impl Arguments {
    fn page(&self) -> std::ops::Range<usize> {
        let count =
            self.count.filter(|&count| count > 0).map_or(LARGEST_PAGE, |count| count.min(LARGEST_PAGE));
        self.start.unwrap_or(0)..self.start.unwrap_or(0).saturating_add(count)
    }

    fn frame(&self) -> usize {
        self.frame_id.unwrap_or(0).saturating_sub(1)
    }
}

impl Inspection {
    pub fn forget(&mut self) {
        self.containers.clear();
    }

    pub fn answer(&mut self, request: &Request, debugger: &mut Debugger) -> Result<Json> {
        let arguments = || request.arguments::<Arguments>();
        match request.command.as_str() {
            "stackTrace" => Ok(self.stack_trace(&arguments()?, debugger.view()?)),
            "scopes" => self.scopes(arguments()?.frame(), debugger.view()?),
            "variables" => self.variables(&arguments()?, debugger.view()?),
            "evaluate" => {
                let (arguments, view) = (arguments()?, debugger.view()?);
                let variable = view.evaluate(arguments.frame(), &arguments.name, Detail::Full)?;
                let described = self.describe(arguments.frame(), &variable, Some(arguments.name));
                Ok(joined(described, json!({ "result": variable.text })))
            }
            "setVariable" | "setExpression" => {
                let arguments = arguments()?;
                let (frame, variable, path) = self.find(&arguments, debugger.view()?)?;
                let target =
                    variable.value.ok_or_else(|| invalid!("that is not something that can be set"))?;
                let variable = debugger.assign(frame, target, &arguments.value)?;
                Ok(joined(self.describe(frame, &variable, path), json!({ "value": variable.text })))
            }
            "dataBreakpointInfo" => Ok(self
                .watchable(&arguments()?, debugger)
                .unwrap_or_else(|error| json!({ "dataId": null, "description": error.to_string() }))),
            "exceptionInfo" => match debugger.stop().map(|stop| &stop.reason) {
                Some(Reason::Fault(message)) => Ok(
                    json!({ "exceptionId": "run-time error", "description": message, "breakMode": "always" }),
                ),
                _ => Err(invalid!("the program is not stopped at a run-time error")),
            },
            other => Err(invalid!("shoal does not support the request `{other:.60}`")),
        }
    }

    fn stack_trace(&self, arguments: &Arguments, view: &View) -> Json {
        let frames = view.frames(arguments.page()).into_iter().map(|frame| {
            let mut place = self.counting.describe(view.image(), &frame.location);
            place["source"]["origin"] = json!(frame.elision());
            joined(place, json!({ "id": frame.index + 1, "name": *frame.function }))
        });
        // A total that keeps growing tells the client to ask for more, without unwinding it all now.
        let total = view.depth(arguments.page().end.saturating_add(LARGEST_PAGE));
        json!({ "stackFrames": frames.collect::<Vec<_>>(), "totalFrames": total })
    }

    fn reference(&mut self, frame: usize, container: Container) -> usize {
        self.containers.push((frame, container));
        self.containers.len()
    }

    fn scopes(&mut self, frame: usize, view: &View) -> Result<Json> {
        view.raw_frame(frame)?;
        let image = view.image();
        let scopes = [
            Some(("Locals", Some("locals"), Container::Locals)),
            (image.language.inspector == Some(Inspector::TypeStack)).then_some((
                "Type stack",
                None,
                Container::TypeStack,
            )),
            (image.language.inspector == Some(Inspector::ObjectAges)).then_some((
                "Object ages",
                None,
                Container::ObjectAges,
            )),
            (!image.globals.is_empty()).then_some(("Globals", None, Container::Globals)),
            Some(("Registers", Some("registers"), Container::Registers)),
        ];
        let scopes = scopes.into_iter().flatten().map(|(name, hint, container)| {
            let reference = self.reference(frame, container);
            json!({ "name": name, "presentationHint": hint, "variablesReference": reference, "expensive": false })
        });
        Ok(json!({ "scopes": scopes.collect::<Vec<_>>() }))
    }

    fn container(&self, arguments: &Arguments) -> Result<(usize, Container)> {
        let index = arguments.variables_reference.and_then(|reference| reference.checked_sub(1));
        let found = index.and_then(|index| self.containers.get(index));
        found.cloned().ok_or_else(|| invalid!("that variablesReference is not from this stop"))
    }

    fn variables(&mut self, arguments: &Arguments, view: &View) -> Result<Json> {
        let (frame, container) = self.container(arguments)?;
        let is_indexed = match container {
            Container::Parts(value, _) => {
                matches!(view.variable("", value, Detail::Glance).children, Children::Indexed(_))
            }
            _ => false,
        };
        let is_wanted = arguments.filter.as_deref().is_none_or(|filter| (filter == "indexed") == is_indexed);
        let listed = contents(view, frame, &container, if is_wanted { arguments.page() } else { 0..0 })?;
        let variables = listed.into_iter().map(|variable| {
            let path = path(&container, &variable);
            let fields = json!({ "name": variable.name, "value": variable.text, "evaluateName": path });
            joined(self.describe(frame, &variable, path), fields)
        });
        Ok(json!({ "variables": variables.collect::<Vec<_>>() }))
    }

    /// The fields that a variable, an evaluation and an assignment have in common.
    fn describe(&mut self, frame: usize, variable: &Variable, path: Option<String>) -> Json {
        let unfolds = variable.value.filter(|_| variable.children != Children::None);
        let count = Some(variable.children.count().min(i32::MAX as usize));
        json!({
            "type": Some(&variable.type_name).filter(|name| !name.is_empty()),
            "variablesReference": unfolds.map_or(0, |value| self.reference(frame, Container::Parts(value, path))),
            "indexedVariables": count.filter(|_| matches!(variable.children, Children::Indexed(_))),
            "namedVariables": count.filter(|_| matches!(variable.children, Children::Named(_))),
        })
    }

    /// A variable of a container or else an expression, with its frame and an expression for it.
    fn find(&self, arguments: &Arguments, view: &View) -> Result<(usize, Variable, Option<String>)> {
        let name = &arguments.name;
        if arguments.variables_reference.is_none_or(|reference| reference == 0) {
            return Ok((
                arguments.frame(),
                view.evaluate(arguments.frame(), name, Detail::Glance)?,
                Some(name.clone()),
            ));
        }
        let (frame, container) = self.container(arguments)?;
        let named = |page| {
            Ok(contents(view, frame, &container, page)?.into_iter().find(|variable| variable.name == *name))
        };
        let index = name.trim_matches(['[', ']']).parse::<usize>().unwrap_or(0);
        let found: Result<_> = named(index..index.saturating_add(1));
        let variable = found?.map_or_else(|| named(0..LARGEST_PAGE), |variable| Ok(Some(variable)))?;
        let variable = variable.ok_or_else(|| invalid!("there is no variable `{name:.60}` there"))?;
        let path = path(&container, &variable);
        Ok((frame, variable, path))
    }

    fn watchable(&self, arguments: &Arguments, debugger: &Debugger) -> Result<Json> {
        let view = debugger.view()?;
        let (frame, variable, path) = self.find(arguments, view)?;
        let names_it = |path: &String| {
            view.evaluate(frame, path, Detail::Glance).is_ok_and(|own| own.value == variable.value)
        };
        let path = path.filter(names_it).ok_or_else(|| invalid!("no expression names that value"))?;
        // The client may send this again at a later stop, where the frame has another index but the same base.
        let base = Watch::new(&path, frame, view)?.frame.map_or(0, |frame| frame.base);
        Ok(json!({ "dataId": format!("{base}:{path}"), "description": path, "accessTypes": ["write"] }))
    }
}

fn contents(
    view: &View,
    frame: usize,
    container: &Container,
    page: std::ops::Range<usize>,
) -> Result<Vec<Variable>> {
    let all = match container {
        Container::Parts(value, _) => return view.children(*value, page),
        Container::Locals => view.variables(frame)?,
        Container::Globals => view.globals(),
        Container::Registers => view
            .registers()
            .into_iter()
            .map(|(name, value)| Variable::plain(name, format!("{value:#x}")))
            .collect(),
        Container::ObjectAges => {
            let ages = view.ages();
            let objects = ages.objects().map(|(region, object)| {
                let place = std::iter::once(region.to_string())
                    .chain(object.remarks())
                    .collect::<Vec<_>>()
                    .join("; ");
                Variable {
                    name: format!("age {}: {} ({place})", region.age, object.variable.name),
                    ..object.variable.clone()
                }
            });
            objects.collect()
        }
        Container::TypeStack => {
            let stack = view.operands(frame)?;
            let entries = stack.entries.into_iter().map(|entry| {
                let Variable { name, type_name, .. } = &entry.variable;
                let waiting =
                    if entry.waiting.is_empty() { String::new() } else { format!(" ({})", entry.waiting) };
                // The program may keep a copy of an operand in a register, so a single value is not to be set.
                let value = entry.variable.value.filter(|_| entry.variable.children != Children::None);
                Variable { name: format!("{name}: {type_name}{waiting}"), value, ..entry.variable }
            });
            entries
                .chain(stack.type_arguments.into_iter().map(|(name, meaning)| Variable::plain(name, meaning)))
                .collect()
        }
    };
    Ok(all.into_iter().take(page.end).skip(page.start).collect())
}

fn path(container: &Container, variable: &Variable) -> Option<String> {
    match container {
        Container::Locals | Container::Globals => Some(variable.name.clone()),
        Container::Parts(_, Some(owner)) if variable.name.starts_with('[') => {
            Some(format!("{owner}{}", variable.name))
        }
        Container::Parts(_, Some(owner)) => Some(format!("{owner}.{}", variable.name)),
        _ => None,
    }
}
