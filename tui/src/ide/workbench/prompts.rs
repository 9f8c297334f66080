//! The commands that ask something: about a breakpoint, a watch or a variable.

use super::Activity;
use super::breakpoints::Handle;
use super::nodes::Node;
use super::order::Order;
use super::panes::{BREAKPOINTS, WATCHES};
use crate::editor::breakpoint::BreakpointOptions;
use crate::editor::text::Text;
use crate::ide::Ide;
use crate::ide::popups::{Item, Picker, Prompt};

#[derive(Clone, Copy)]
pub enum Setting {
    Condition,
    Count,
    Log,
    Temporary,
    Enabled,
}

/// Which breakpoint a setting is for.
#[derive(Clone)]
pub enum Which {
    This(Handle),
    /// The one at the cursor, or else on its line, or else a new one there.
    AtCursor,
}

impl Ide {
    fn breakpoint_at_cursor(&self) -> Option<Handle> {
        let buffer = self.buffer()?;
        let (text, head) = (buffer.text(), buffer.document.head());
        let line = text.line_range(text.char_to_line(head));
        let on_line =
            buffer.document.breakpoints.iter().filter(|own| (line.start..=line.end).contains(&own.position));
        on_line.min_by_key(|own| own.position.abs_diff(head)).map(|own| Handle::Line(buffer.id, own.id))
    }

    fn find_breakpoint(&self, which: &Which) -> Option<(Handle, BreakpointOptions)> {
        let handle = match which {
            Which::This(handle) => handle.clone(),
            Which::AtCursor => self.breakpoint_at_cursor()?,
        };
        self.breakpoints().into_iter().find(|(own, _)| *own == handle)
    }

    fn change_options(&mut self, which: &Which, change: impl FnOnce(&mut BreakpointOptions)) {
        if matches!(which, Which::AtCursor) && self.breakpoint_at_cursor().is_none() {
            self.toggle_breakpoint(false);
        }
        if let Some((handle, mut options)) = self.find_breakpoint(which) {
            change(&mut options);
            self.set_breakpoint(&handle, Some(options));
        }
    }

    pub(super) fn pick_breakpoint_setting(&mut self, which: Which) {
        let options = self.find_breakpoint(&which).map(|(_, options)| options).unwrap_or_default();
        let count = Some(options.ignore_count).filter(|&count| count > 0).map(|count| count.to_string());
        let items = [
            ("Condition: stop only if…", options.condition, Setting::Condition),
            ("Count: let the first hits pass…", count, Setting::Count),
            ("Log: print a message and go on…", options.log, Setting::Log),
            ("Temporary: stop only once", options.temporary.then(|| "on".into()), Setting::Temporary),
            (if options.enabled { "Disable" } else { "Enable" }, None, Setting::Enabled),
        ];
        let item = |(label, value, setting): (&str, Option<String>, _)| {
            Item::new(label, (which.clone(), setting)).aside(value.unwrap_or_default())
        };
        let accept =
            |ide: &mut Ide, (which, setting): &(Which, Setting)| ide.edit_breakpoint(which.clone(), *setting);
        self.popup(Picker::new("Breakpoint", items.map(item).into(), accept));
    }

    pub(super) fn edit_breakpoint(&mut self, which: Which, setting: Setting) {
        let options = self.find_breakpoint(&which).map(|(_, options)| options).unwrap_or_default();
        let (title, text, placeholder) = match setting {
            Setting::Temporary => return self.change_options(&which, |options| options.temporary ^= true),
            Setting::Enabled => return self.change_options(&which, |options| options.enabled ^= true),
            Setting::Condition => ("Stop only if", options.condition, "an expression; nothing for always"),
            Setting::Count => ("Hits to let pass", Some(options.ignore_count.to_string()), "a number"),
            Setting::Log => ("Print this and go on", options.log, "text with {expressions}; nothing to stop"),
        };
        let answer = move |ide: &mut Ide, text: String| {
            let given = Some(text.trim().to_owned()).filter(|text| !text.is_empty());
            match (setting, given.as_deref().map_or(Ok(0), str::parse)) {
                (Setting::Count, Ok(count)) => {
                    ide.change_options(&which, |options| options.ignore_count = count)
                }
                (Setting::Count, Err(_)) => ide.fail(format!("`{text}` is not a count")),
                (Setting::Log, _) => ide.change_options(&which, |options| options.log = given),
                _ => ide.change_options(&which, |options| options.condition = given),
            }
        };
        self.popup(Prompt::new(title, &text.unwrap_or_default(), answer).placeholder(placeholder));
    }

    /// The selected text, or else the name at the cursor.
    fn expression_at_cursor(&self) -> String {
        let found = self.buffer().and_then(|buffer| {
            let (cursor, belongs) =
                (buffer.document.selection().primary(), buffer.language?.is_name_character);
            let range = if cursor.is_empty() {
                buffer.text().run_around(cursor.head, belongs)
            } else {
                cursor.range()
            };
            Some(buffer.text().slice(range).chars().take(200).collect())
        });
        found.unwrap_or_default()
    }

    /// An empty answer is none.
    fn ask_for(
        &mut self,
        title: &str,
        text: &str,
        placeholder: &str,
        answer: impl FnOnce(&mut Ide, String) + 'static,
    ) {
        let trimmed = |ide: &mut Ide, text: String| {
            if !text.trim().is_empty() {
                answer(ide, text.trim().into());
            }
        };
        self.popup(Prompt::new(title, text, trimmed).placeholder(placeholder));
    }

    pub(super) fn ask_for_function_breakpoint(&mut self) {
        self.ask_for(
            "Stop in the function",
            &self.expression_at_cursor(),
            "a function's name",
            |ide, name| {
                ide.add_function_breakpoint(&name, BreakpointOptions::default());
                ide.show_pane(&BREAKPOINTS);
            },
        );
    }

    pub(super) fn remove_all_breakpoints(&mut self) {
        self.breakpoints().into_iter().for_each(|(handle, _)| self.set_breakpoint(&handle, None));
    }

    /// For a new watch, or in place of the one at an index.
    pub(super) fn ask_for_watch(&mut self, index: Option<usize>) {
        let old = index.and_then(|index| self.folder_state.stored.watches.get(index).cloned());
        let text = old.unwrap_or_else(|| self.expression_at_cursor());
        self.ask_for(
            "Watch",
            &text,
            "an expression to show at each stop",
            move |ide, expression| match index
                .and_then(|index| ide.folder_state.stored.watches.get_mut(index))
            {
                Some(old) => *old = expression,
                None => ide.add_watch(expression),
            },
        );
    }

    pub(super) fn add_watch(&mut self, expression: String) {
        let watches = &mut self.folder_state.stored.watches;
        if !watches.contains(&expression) {
            watches.push(expression);
        }
        self.show_pane(&WATCHES);
    }

    /// Says so if it is not.
    fn insist_on_pause(&mut self) -> bool {
        let is_paused = self.workbench.activity() == Activity::Paused;
        if !is_paused {
            self.inform("That needs a paused program");
        }
        is_paused
    }

    pub(super) fn ask_for_watchpoint(&mut self, expression: Option<&str>) {
        if self.insist_on_pause() {
            let text = expression.map_or_else(|| self.expression_at_cursor(), str::to_owned);
            self.ask_for(
                "Stop when this changes",
                &text,
                "a variable, a member or an element",
                |ide, expression| {
                    ide.order(Order::Watch(expression));
                    ide.show_pane(&BREAKPOINTS);
                },
            );
        }
    }

    pub(super) fn ask_for_value(&mut self, node: &Node) {
        let Some(target) = node.variable.value else { return self.inform("Only what is stored can be set") };
        let title = format!("Set {} to", node.expression);
        self.ask_for(&title, &node.variable.text, "an expression", move |ide, expression| {
            ide.order(Order::Assign(target, expression))
        });
    }

    pub(super) fn set_variable_at_cursor(&mut self) {
        if self.insist_on_pause() {
            let name = self.expression_at_cursor();
            let mut nodes = self
                .workbench
                .scene()
                .into_iter()
                .flat_map(|scene| scene.locals.iter().chain(&scene.globals));
            match nodes.find(|node| node.expression == name).cloned() {
                Some(node) => self.ask_for_value(&node),
                None => self.inform("Put the cursor on a variable of this frame, or press = in Variables"),
            }
        }
    }
}
