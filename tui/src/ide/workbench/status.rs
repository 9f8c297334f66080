//! The workbench's parts of the status line and the hint bar.

use ratatui::style::Style;
use shoal_debugger::{Ending, Reason};

use super::Activity;
use crate::ide::Ide;
use crate::ide::view::{Hint, Segment};

pub fn segments(ide: &Ide) -> Vec<Segment> {
    let (theme, workbench) = (ide.theme(), &ide.workbench);
    let badge = |text: &str, style: Style| Segment::left(text, style.bold().reversed());
    let mut segments = match workbench.activity() {
        Activity::Idle => Vec::new(),
        Activity::Running => vec![badge("running", theme.success).running("toggle-output")],
        Activity::Paused => vec![badge("paused", theme.warning).running("debug")],
        Activity::Exited(ending) => {
            let style = if ending.status() == 0 { theme.muted } else { theme.error };
            let how = match ending {
                Ending::Exited(status) => format!("status {status}"),
                Ending::Killed(_) => ending.to_string(),
            };
            vec![badge("exited", style).running("toggle-output"), Segment::left(how, style)]
        }
    };
    if let Some(stop) = workbench.inspection().map(|inspection| &inspection.stop) {
        segments.extend(match &stop.reason {
            Reason::Fault(_) => Some(Segment::left("run-time error", theme.error.bold())),
            Reason::Changed { id, .. } => Some(Segment::left(format!("watchpoint {id}"), theme.warning)),
            Reason::Breakpoint(_) => Some(Segment::left(stop.reason.to_string(), theme.warning)),
            _ => None,
        });
        segments.extend(stop.in_past.then(|| Segment::left("◀ in the past", theme.information)));
    }
    if is_edited(ide) {
        segments.push(Segment::left("edited", theme.warning.italic()).running("edit-and-resume"));
    }
    segments.extend(
        workbench
            .builds
            .runs_on_save
            .then(|| Segment::right("run on save", theme.information).running("toggle-run-on-save")),
    );
    segments.extend(build(ide));
    segments
}

fn is_edited(ide: &Ide) -> bool {
    ide.workbench.is_debugging()
        && ide.workbench.debugging().is_some_and(|debugging| debugging.drift.is_edited())
}

fn build(ide: &Ide) -> Option<Segment> {
    let (theme, builds) = (ide.theme(), &ide.workbench.builds);
    let front = ide.buffer().filter(|buffer| buffer.language.is_some())?;
    let program = ide.front_program().filter(|program| program.path != ide.analysis_path(front));
    let name = program
        .and_then(|program| Some(format!("{} ", program.path.file_name()?.display())))
        .unwrap_or_default();
    let (text, style) = match &builds.outcome {
        _ if builds.is_busy() => ("building".into(), theme.muted),
        Some(Ok(duration)) => (format!("built in {} ms", duration.as_millis().max(1)), theme.muted),
        Some(Err(_)) => ("not built".into(), theme.warning),
        None => return None,
    };
    Some(Segment::right(name + &text, style).running("run"))
}

pub fn hints(ide: &Ide) -> Vec<Hint> {
    let (workbench, is_debugged) = (&ide.workbench, ide.workbench.debugging().is_some());
    let reason = workbench.inspection().map(|inspection| &inspection.stop.reason);
    let (is_fault, has_program) = (matches!(reason, Some(Reason::Fault(_))), ide.front_program().is_some());
    let is_clean = ide.buffer().is_some_and(|buffer| buffer.findings.problems.is_empty());
    let hints: &[_] = match workbench.activity() {
        Activity::Running => &[(is_debugged, "pause", "pause"), (true, "stop", "stop")],
        Activity::Paused => &[
            (is_edited(ide), "edit-and-resume", "resume edited"),
            (!is_fault, "debug", "continue"),
            (!is_fault, "step-over", "over"),
            (!is_fault, "step-into", "into"),
            (true, "step-back", "back"),
            (!is_fault, "step-out", "out"),
            (true, "stop", "stop"),
            (!is_fault, "run-to-cursor", "to cursor"),
            (true, "continue-backwards", "rewind"),
        ],
        Activity::Exited(_) if is_debugged => {
            &[(true, "debug", "debug"), (true, "step-back", "back"), (true, "run", "run")]
        }
        _ => &[(has_program && is_clean, "debug", "debug"), (has_program && is_clean, "run", "run")],
    };
    hints.iter().filter(|(applies, ..)| *applies).map(|(_, name, word)| Hint::Command(name, word)).collect()
}
