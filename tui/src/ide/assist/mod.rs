//! Language help: asking the engine about the place under the cursor.

mod completion;
mod references;

use std::ops::Range;
use std::sync::Arc;
use std::time::Duration;

use ratatui::text::Span;
use shoal_engine::Analysis;
use shoal_engine::analysis::Location;
use shoal_engine::source::{FileId, LineColumn};

use super::popups::{Item, Picker, Tooltip};
use super::view::Decorations;
use super::{Buffer, BufferId, Ide, Notice};
use crate::editor::text::Text;

/// The cursor must rest this long before the status line describes its place.
const REST: Duration = Duration::from_millis(90);

/// A buffer, its version and the cursor's position.
type Moment = (BufferId, u64, usize);

#[derive(Default)]
pub struct Assist {
    /// The moment last asked about, and the answer once it has come.
    asked: Option<Moment>,
    summary: Option<String>,
    /// The mentions in this file of the name under the cursor.
    mentions: Vec<Location>,
}

fn moment(buffer: &Buffer) -> Moment {
    (buffer.id, buffer.document.version(), buffer.document.head())
}

pub fn observe(ide: &mut Ide, notice: Notice) {
    let now = ide.buffer().filter(|buffer| buffer.current_analysis().is_some()).map(moment);
    if notice == Notice::Settled && now != ide.assist.asked {
        ide.assist = Assist { asked: now, ..Assist::default() };
        ide.timers.restart("summary", REST, Ide::summarize);
    }
}

pub fn decorate(ide: &Ide, buffer: &Buffer, lines: Range<usize>, decorations: &mut Decorations) {
    let mentions = &ide.assist.mentions;
    if ide.assist.asked == Some(moment(buffer))
        && mentions.len() > 1
        && buffer.document.selection().primary().is_empty()
    {
        let first = mentions.partition_point(|mention| (mention.start.line as usize) <= lines.start);
        let shown = mentions[first..].iter().take_while(|mention| mention.start.line as usize <= lines.end);
        decorations
            .ranges
            .extend(shown.take(500).map(|mention| (buffer.text().range_of(mention), ide.theme().related)));
    }
}

/// The declaration of the name at a place; else the signature of the call around it; else the type there.
fn summary(analysis: &Analysis, place: LineColumn) -> Option<String> {
    let definition =
        analysis.symbol(place).map(|(_, definition)| definition).or_else(|| analysis.signature(place));
    match definition {
        Some(definition) => Some(match &definition.documentation {
            Some(documentation) => format!("{}  · {documentation}", definition.detail),
            None => definition.detail.clone(),
        }),
        None => analysis.hover(place).map(|hover| hover.detail.to_owned()),
    }
}

impl Ide {
    /// For the status line.
    pub fn cursor_summary(&self) -> Option<&str> {
        self.assist.summary.as_deref()
    }

    fn summarize(&mut self) {
        let Some((buffer, analysis)) =
            self.buffer().and_then(|buffer| Some((buffer, buffer.current_analysis()?.clone())))
        else {
            return;
        };
        let (asked, place) = (Some(moment(buffer)), buffer.place());
        let work = move || {
            let mut mentions = analysis.references(place);
            mentions.retain(|mention| mention.path == analysis.report.sources.file(FileId::MAIN).identity);
            Assist { asked, summary: summary(&analysis, place), mentions }
        };
        self.mailbox.spawn(work, |ide, answer| {
            if answer.asked == ide.assist.asked {
                ide.assist = answer;
            }
        });
    }

    /// Asks a question about the cursor's place, once the analysis is up to date.
    fn ask(&mut self, question: impl FnOnce(&mut Ide, &Arc<Analysis>, LineColumn) + 'static) {
        self.with_analysis(|ide, analysis| {
            if let Some(place) = ide.buffer().map(Buffer::place) {
                question(ide, analysis, place);
            }
        });
    }

    pub fn describe(&mut self) {
        self.ask(|ide, analysis, place| {
            let (theme, Some(buffer)) = (ide.theme(), ide.buffer()) else { return };
            let is_here = |range: &Range<usize>| (range.start..=range.end).contains(&buffer.document.head());
            let problems =
                buffer.findings.problems.iter().filter(|problem| problem.range.as_ref().is_some_and(is_here));
            let mut paragraphs: Vec<_> = problems.flat_map(|problem| ide.explain(problem)).collect();
            let hover = analysis.hover(place);
            if let Some(hover) = hover {
                paragraphs.push(Span::styled(hover.detail.to_owned(), theme.accent.bold()));
                paragraphs.extend(hover.documentation.map(|text| Span::raw(text.to_owned())));
            }
            paragraphs
                .extend(analysis.age_at(place).map(|age| Span::raw(format!("age: {}", age.description))));
            let call = analysis
                .signature(place)
                .filter(|call| hover.is_none_or(|hover| hover.detail != call.detail));
            paragraphs
                .extend(call.map(|call| Span::styled(format!("in a call of {}", call.detail), theme.muted)));
            if paragraphs.is_empty() {
                ide.inform("Nothing is known about this place")
            } else {
                ide.popup(Tooltip { paragraphs })
            }
        });
    }

    pub fn go_to_definition(&mut self) {
        self.ask(|ide, analysis, place| match (analysis.definition(place), analysis.symbol(place)) {
            (Some(location), _) => ide.go_to(&location),
            (None, Some((_, definition))) => {
                ide.inform(format!("`{}` is built in: {}", definition.name, definition.detail))
            }
            (None, None) => ide.inform("No definition is known for this place"),
        });
    }

    pub fn outline(&mut self) {
        self.ask(|ide, analysis, here| {
            let outline = analysis.outline();
            let items = outline.iter().map(|item| {
                let label = "  ".repeat(item.depth) + &item.definition.name;
                Item::new(label, item.place).aside(&item.definition.detail)
            });
            let current = outline.iter().rposition(|item| item.place.line <= here.line).unwrap_or(0);
            let go = |ide: &mut Ide, place: &LineColumn| ide.go_to_line(place.line, Some(place.column));
            ide.remember_jump();
            ide.popup(
                Picker::new("Outline", items.collect(), go)
                    .starting_at(current)
                    .previewing(go, move |ide| go(ide, &here)),
            );
        });
    }
}
