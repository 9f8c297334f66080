//! Breakpoints, log points and watchpoints: what the user asked for, the probes that serve it, and what a hit means.

use std::sync::Arc;

use shoal_engine::notation::Expression;

use crate::error::invalid;
use crate::image::{Point, printable};
use crate::machine::{Probe, Test};
use crate::view::{Detail, RawFrame, parse};
use crate::{Error, Image, Location, Reason, Result, Target, View};

/// From 1, and never used twice by one debugger.
pub type BreakpointId = u32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trigger {
    Reach(Target),
    /// The value of an expression changes. Its names are those of a frame of the present stop, and it lasts as long
    /// as they do.
    Change {
        expression: String,
        frame: usize,
    },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Breakpoint {
    pub trigger: Trigger,
    pub condition: Option<String>,
    /// Reported in place of stopping, with each `{EXPRESSION}` in it evaluated. `{{` and `}}` stand for braces.
    pub message: Option<String>,
    /// How many more hits to let pass.
    pub ignore: u64,
    /// Deleted once it has stopped the program, or given its message.
    pub is_temporary: bool,
    pub is_enabled: bool,
    /// The debugger fills in these three. The location is where it really stops, if it does anywhere.
    pub id: BreakpointId,
    pub location: Option<Location>,
    pub hits: u64,
}

impl Breakpoint {
    pub fn new(trigger: Trigger) -> Breakpoint {
        let (condition, message, location) = (None, None, None);
        Breakpoint {
            trigger,
            condition,
            message,
            ignore: 0,
            is_temporary: false,
            is_enabled: true,
            id: 0,
            location,
            hits: 0,
        }
    }

    pub fn at(target: Target) -> Breakpoint {
        Breakpoint::new(Trigger::Reach(target))
    }
}

enum Piece {
    Text(String),
    Value(Expression),
}

/// A breakpoint, made ready for one image.
pub(crate) struct Armed {
    pub public: Breakpoint,
    sites: Vec<Point>,
    condition: Option<Arc<Expression>>,
    message: Option<Vec<Piece>>,
    pub watch: Option<Watch>,
}

/// What becomes of a breakpoint at a site.
pub(crate) enum Outcome {
    Nothing,
    Log(String),
    Stop(Reason),
}

impl Armed {
    /// `view` is needed for a watchpoint only.
    pub fn new(mut public: Breakpoint, image: &Image, view: Result<&View>) -> Result<Armed> {
        let (sites, watch) = match &public.trigger {
            Trigger::Reach(target) => (image.resolve(target)?, None),
            Trigger::Change { expression, frame } => {
                (Vec::new(), Some(Watch::new(expression, *frame, view?)?))
            }
        };
        public.location = sites.first().map(|&site| image.location(image.place(site)));
        let mut armed = Armed { sites, watch, ..Armed::dormant(public.clone()) };
        armed.reword(public, image).map(|()| armed)
    }

    /// Takes a new condition and message, for the same trigger.
    pub fn reword(&mut self, public: Breakpoint, image: &Image) -> Result<()> {
        let read = |text: &str| {
            let watched = self.watch.as_ref().and_then(|watch| Some(watch.frame?.point));
            let points = || self.sites.iter().copied().chain(watched);
            let expression = parse(image, points().next(), text)?;
            // A watchpoint on globals makes its test in whichever function has changed them.
            let is_anywhere = |name: &str| {
                let mut variables = image.functions.iter().flat_map(|function| &function.variables);
                self.watch.is_some() && watched.is_none() && variables.any(|variable| variable.name == name)
            };
            let is_known = |name: &&str| {
                image.global(name).is_some()
                    || points().any(|point| image.local(point, name).is_some())
                    || is_anywhere(name)
            };
            match (names(&expression).into_iter().find(|name| !is_known(name)), &public.location) {
                (Some(name), Some(location)) => {
                    Err(invalid!("there is no variable `{}` at {location}", printable(name)))
                }
                (Some(name), None) if self.watch.is_some() => {
                    Err(invalid!("there is no variable `{}` here", printable(name)))
                }
                _ => Ok(expression),
            }
        };
        let condition = public.condition.as_deref().map(read).transpose()?.map(Arc::new);
        let message = public.message.as_deref().map(|message| pieces(message, read)).transpose()?;
        (self.public, self.condition, self.message) = (public, condition, message);
        Ok(())
    }

    /// One that has no place in the present image, but may in a later one.
    pub fn dormant(public: Breakpoint) -> Armed {
        let public = Breakpoint { location: None, ..public };
        Armed { public, sites: Vec::new(), condition: None, message: None, watch: None }
    }

    pub fn is_log_point(&self) -> bool {
        self.message.is_some()
    }

    /// The first matches at each hit.
    pub fn probes(&self, image: &Image) -> Vec<Probe> {
        match &self.watch {
            Some(watch) => [Probe::everywhere(Test::Differs(watch.memory.clone()))]
                .into_iter()
                .chain(watch.ends(image))
                .collect(),
            None => {
                let test = self.condition.clone().map_or(Test::Always, Test::Condition);
                vec![Probe { allowance: self.public.ignore, ..Probe::at(self.sites.iter().copied(), test) }]
            }
        }
    }

    /// Going backwards, hits are neither counted nor ignored.
    pub fn visit(&mut self, site: Point, view: &View, is_forward: bool) -> Outcome {
        let id = self.public.id;
        let reason = match &mut self.watch {
            None if self.sites.contains(&site) => Reason::Breakpoint(id),
            None => return Outcome::Nothing,
            Some(watch) if watch.is_over(site, view) => {
                return Outcome::Stop(Reason::OutOfScope { id, expression: watch.text.clone() });
            }
            Some(watch) => {
                let Some(before) = watch.refresh(view) else { return Outcome::Nothing };
                let (old, new) =
                    if is_forward { (before, watch.value.clone()) } else { (watch.value.clone(), before) };
                Reason::Changed { id, expression: watch.text.clone(), old, new }
            }
        };
        let frame = self.watch.as_ref().and_then(|watch| watch.frame).or_else(|| view.scope(0).ok()?);
        match self.condition.as_ref().map(|condition| view.truth(frame.as_ref(), condition)) {
            Some(Ok(false)) => return Outcome::Nothing,
            Some(Err(error)) => {
                return Outcome::Stop(Reason::BadCondition { id, message: error.to_string() });
            }
            _ => {}
        }
        if is_forward {
            self.public.hits += 1;
            if self.public.ignore > 0 {
                self.public.ignore -= 1;
                return Outcome::Nothing;
            }
        }
        let write = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Value(expression) => {
                view.show_bare(expression).unwrap_or_else(|error| format!("<{error}>"))
            }
        };
        match &self.message {
            Some(pieces) if is_forward => Outcome::Log(pieces.iter().map(write).collect()),
            Some(_) => Outcome::Nothing,
            None => Outcome::Stop(reason),
        }
    }
}

fn names(expression: &Expression) -> Vec<&str> {
    match expression {
        Expression::Name(name) => vec![name],
        _ => expression.operands().into_iter().flat_map(names).collect(),
    }
}

fn pieces(mut message: &str, read: impl Fn(&str) -> Result<Expression>) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    while let Some(start) = message.find(['{', '}']) {
        let (brace, rest) = message[start..].split_at(1);
        pieces.push(Piece::Text(printable(&message[..start])));
        message = if brace == "}" || rest.starts_with(brace) {
            pieces.push(Piece::Text(brace.into()));
            rest.strip_prefix(brace).unwrap_or(rest)
        } else {
            let (inside, rest) =
                rest.split_once('}').ok_or_else(|| invalid!("a `{{` in the message is never closed"))?;
            pieces.push(Piece::Value(read(inside)?));
            rest
        };
    }
    pieces.push(Piece::Text(printable(message)));
    Ok(pieces)
}

/// An expression's value can change only if the memory that it was read from does, so that is what is watched.
pub(crate) struct Watch {
    text: String,
    expression: Expression,
    /// None if it names only globals.
    pub frame: Option<RawFrame>,
    pub value: String,
    pub memory: Arc<[(u64, Vec<u8>)]>,
}

impl Watch {
    pub fn new(text: &str, frame: usize, view: &View) -> Result<Watch> {
        let expression = parse(view.image(), view.scope(frame)?.map(|frame| frame.point), text)?;
        let names_local = |frame: &RawFrame| {
            names(&expression).iter().any(|name| view.image().local(frame.point, name).is_some())
        };
        let frame = view.scope(frame)?.filter(names_local);
        view.datum(frame.as_ref(), &expression)?;
        let mut watch = Watch {
            text: printable(text.trim()),
            expression,
            frame,
            value: String::new(),
            memory: [].into(),
        };
        watch.refresh(view);
        if watch.memory.is_empty() { Err(invalid!("`{}` can never change", watch.text)) } else { Ok(watch) }
    }

    pub fn current_value(&self, view: &View) -> String {
        let datum = view.datum(self.frame.as_ref(), &self.expression);
        datum.map_or_else(|error: Error| format!("<{error}>"), |datum| view.show_datum(&datum, Detail::Full))
    }

    /// Gives the old value if it has changed.
    pub fn refresh(&mut self, view: &View) -> Option<String> {
        let (value, memory) = view.traced(|| self.current_value(view));
        if *self.memory != *memory {
            self.memory = memory.into();
        }
        (value != self.value).then(|| std::mem::replace(&mut self.value, value))
    }

    /// Probes for the sites where its variables are gone: outside their frame, at the start of another that has taken
    /// its place, and outside their blocks.
    fn ends(&self, image: &Image) -> Vec<Probe> {
        let Some(frame) = self.frame else { return Vec::new() };
        let used = names(&self.expression).into_iter().filter_map(|name| image.local(frame.point, name));
        let used: Vec<u32> = used.map(|variable| variable.order).collect();
        let sees_all =
            |site| used.iter().all(|&order| image.visible(site).any(|variable| variable.order == order));
        let outside_blocks = image.sites_of(frame.point.function).filter(|&site| !sees_all(site));
        let entries = image.sites().filter(|&site| image.is_entry(site));
        let mut ends = vec![Probe::at(entries.chain(outside_blocks), Test::CalledFrom(frame.caller_base))];
        // The outermost frame has no caller to return to.
        if frame.caller_base != 0 {
            ends.push(Probe::everywhere(Test::CalledFromAbove(frame.caller_base)));
        }
        ends
    }

    fn is_over(&self, site: Point, view: &View) -> bool {
        self.ends(view.image()).iter().any(|probe| probe.matches(site, view).unwrap_or(true))
    }
}
