//! Breakpoints of every kind, with their settings and their hits.

use crossterm::event::KeyCode;
use ratatui::text::Span;
use shoal_debugger::Trigger;

use super::listing::{Listing, Row, Subject, is_click_on_mark, key_of};
use crate::editor::breakpoint::BreakpointOptions;
use crate::editor::text::Text;
use crate::ide::panes::Dock;
use crate::ide::view::status::counted;
use crate::ide::view::{Hint, breakpoint_symbol};
use crate::ide::workbench::breakpoints::Handle;
use crate::ide::workbench::prompts::{Setting, Which};
use crate::ide::{Ide, Input};

pub static BREAKPOINTS: Listing = Listing {
    name: "Breakpoints",
    dock: Dock::Bottom,
    is_available: |_| true,
    rows,
    hints: &[
        Hint::Key("Enter", "go there"),
        Hint::Key("Space", "on or off"),
        Hint::Key("e", "edit"),
        Hint::Key("Delete", "remove"),
        Hint::Key("a", "add on a function"),
    ],
    input,
};

fn rows(ide: &Ide) -> Vec<Row> {
    let rows: Vec<Row> =
        ide.breakpoints().into_iter().map(|(handle, options)| row(ide, handle, &options)).collect();
    if rows.is_empty() {
        let text = format!(
            " None yet: press {}, or click in the gutter",
            ide.settings.keymap.label("toggle-breakpoint")
        );
        return vec![Row::text(text, ide.theme().muted)];
    }
    rows
}

fn row(ide: &Ide, handle: Handle, options: &BreakpointOptions) -> Row {
    let (theme, mut code) = (ide.theme(), String::new());
    let state = ide.workbench.debugging().and_then(|debugging| debugging.breakpoints.state(&handle));
    let place = match (&handle, ide.line_breakpoint(&handle), state.as_ref().map(|(own, _)| &own.trigger)) {
        (_, Some((buffer, breakpoint)), _) => {
            let (text, (line, column)) = (buffer.text(), breakpoint.place(buffer.text()));
            let end = text.line_range(line as usize - 1).end.max(breakpoint.position);
            code = text.slice(breakpoint.position..end).chars().take(200).collect();
            format!(
                "{}:{line}{}",
                buffer.name(),
                column.map(|column| format!(":{column}")).unwrap_or_default()
            )
        }
        (Handle::Function(name), ..) => format!("in {name}"),
        (.., Some(Trigger::Change { expression, .. })) => format!("when {expression} changes"),
        _ => String::new(),
    };
    let number = state.as_ref().map(|(own, _)| format!("{} ", own.id)).unwrap_or_default();
    let mut left = vec![
        breakpoint_symbol(options, &theme),
        Span::styled(format!(" {number}"), theme.muted),
        place.into(),
    ];
    let settings = [
        options.condition.as_ref().map(|condition| format!("if {condition}")),
        (options.ignore_count > 0)
            .then(|| format!("after {}", counted(options.ignore_count as usize, "hit"))),
        options.log.as_ref().map(|message| format!("log \"{message}\"")),
        options.temporary.then(|| "once".into()),
    ];
    left.extend(
        settings.into_iter().flatten().map(|setting| Span::styled(format!("  {setting}"), theme.information)),
    );
    let (hits, problem) = state.map_or((0, None), |(own, problem)| {
        let is_dormant = own.location.is_none() && matches!(own.trigger, Trigger::Reach(_));
        (own.hits, problem.or(is_dormant.then(|| "this build has no place for it".into())))
    });
    left.push(match problem {
        Some(problem) => Span::styled(format!("  {problem}"), theme.error),
        None => Span::styled(format!("  {code}"), theme.muted),
    });
    let right =
        (hits > 0).then(|| Span::styled(counted(hits as usize, "hit"), theme.warning)).into_iter().collect();
    Row { right, subject: Subject::Breakpoint(handle), ..Row::of(left) }
}

fn input(ide: &mut Ide, subject: &Subject, input: &Input) -> bool {
    if key_of(input) == Some(KeyCode::Char('a')) {
        ide.ask_for_function_breakpoint();
        return true;
    }
    let Subject::Breakpoint(handle) = subject else { return false };
    let which = Which::This(handle.clone());
    match (key_of(input), input) {
        (Some(KeyCode::Char(' ')), _) => ide.edit_breakpoint(which, Setting::Enabled),
        _ if is_click_on_mark(input) => ide.edit_breakpoint(which, Setting::Enabled),
        (Some(KeyCode::Char('e')), _) => ide.pick_breakpoint_setting(which),
        (Some(KeyCode::Delete | KeyCode::Backspace), _) => ide.set_breakpoint(handle, None),
        (Some(KeyCode::Enter), _) | (_, Input::Mouse(_)) => go_to(ide, handle),
        _ => return false,
    }
    true
}

fn go_to(ide: &mut Ide, handle: &Handle) {
    let located = || ide.workbench.debugging()?.breakpoints.state(handle)?.0.location.clone();
    if let Some((id, (line, column))) =
        ide.line_breakpoint(handle).map(|(buffer, own)| (buffer.id, own.place(buffer.text())))
    {
        ide.remember_jump();
        ide.show(id);
        ide.go_to_line(line, column);
    } else if let Some(location) = located() {
        ide.visit(&location);
    }
}
