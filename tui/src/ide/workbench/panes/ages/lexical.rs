//! The ages that the checker gives to the item at the cursor, and to the others that can be named there.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::Span;
use shoal_engine::Analysis;
use shoal_engine::analysis::{AgeFact, Definition, Visibility};
use shoal_engine::source::{FileId, LineColumn};

use super::{color, corner, rails};
use crate::ide::workbench::panes::listing::Row;
use crate::ide::{Buffer, Ide};

const MOST_ITEMS: usize = 200;

/// Items that have one age.
struct Group<'a> {
    age: &'a AgeFact,
    items: Vec<&'a Definition>,
}

/// The oldest first: the top level, what the caller decides, and then the function's blocks.
fn groups(analysis: &Analysis, place: LineColumn) -> Vec<Group<'_>> {
    let offset = analysis.report.sources.file(FileId::MAIN).offset(place);
    let sees = |visibility: &Visibility| match visibility {
        Visibility::Everywhere => true,
        Visibility::Within(span) => span.touches(FileId::MAIN, offset),
        Visibility::Member(_) => false,
    };
    let is_visible = |item: &&Definition| {
        item.visibility.iter().any(sees) || item.span.is_some_and(|span| span.touches(FileId::MAIN, offset))
    };
    let visible = analysis.facts.definitions.iter().filter(is_visible);
    let mut unplaced: HashMap<_, _> = visible.filter_map(|item| Some((item.span?, item))).collect();
    let declared =
        analysis.facts.ages.iter().filter_map(|age| Some((age, Some(unplaced.remove(&age.span)?))));
    let mut groups = BTreeMap::new();
    for (age, item) in declared.take(MOST_ITEMS).chain(analysis.age_at(place).map(|age| (age, None))) {
        let order = (age.depth != Some(0), age.depth, age.origin, &age.description);
        groups.entry(order).or_insert(Group { age, items: Vec::new() }).items.extend(item);
    }
    groups.into_values().collect()
}

pub fn rows(ide: &Ide) -> Option<Vec<Row>> {
    let (theme, buffer) = (ide.theme(), ide.buffer()?);
    let (analysis, place) = (buffer.findings.analysis.as_ref()?, buffer.place());
    let (groups, here, mut rows) = (groups(analysis, place), analysis.age_at(place), Vec::new());
    if let Some(here) = here {
        let index = groups.iter().position(|group| group.age.description == here.description)?;
        let item = analysis.report.sources.text(here.span).lines().next().unwrap_or_default();
        rows.push(Row::text(format!(" {item} "), color(ide, index).bold().reversed()));
        let verb = if here.depth.is_some() { "lives as long as" } else { "has" };
        rows.extend(Row::paragraph(ide, &format!("{verb} {}", here.description), Style::new()));
        rows.push(Row::default());
    }
    let chosen = analysis.symbol(place).and_then(|(_, definition)| definition.span);
    let mut around = Vec::new();
    for (index, Group { age, items }) in groups.iter().enumerate() {
        around.push(index);
        let name = age.description.trim_start_matches("the age of ").trim_start_matches("the ");
        rows.push(Row::of(
            corner(ide, &around)
                .into_iter()
                .chain([Span::styled(format!(" {name}"), color(ide, index).bold())]),
        ));
        for item in items {
            let is_chosen = item.span == chosen;
            let mark = Span::styled(if is_chosen { "▸" } else { " " }, color(ide, index));
            let name =
                Span::styled(item.name.clone(), if is_chosen { Style::new().bold() } else { Style::new() });
            let type_name = item.detail.split_once(": ").map_or("", |(_, type_name)| type_name);
            let aside = vec![Span::styled(type_name.to_owned(), theme.muted)];
            rows.push(Row { aside, ..Row::of(rails(ide, &around).into_iter().chain([mark, name])) });
        }
        // Of the ages that the caller decides, none is known to be inside another.
        around.pop_if(|_| age.depth.is_none());
    }
    (!rows.is_empty()).then_some(rows)
}

/// The lines of each block that the pane shows, and the number of its colour.
pub fn blocks(ide: &Ide, buffer: &Buffer) -> Vec<(Range<usize>, usize)> {
    let is_in_front = ide.buffer().is_some_and(|front| front.id == buffer.id);
    let Some(analysis) = buffer.findings.analysis.as_ref().filter(|_| is_in_front) else { return Vec::new() };
    let block = |(index, Group { age, .. }): (usize, Group)| {
        let block = analysis
            .location(age.origin.filter(|origin| origin.file == FileId::MAIN && age.depth.is_some())?);
        Some((block.start.line as usize - 1..block.end.line as usize, index))
    };
    groups(analysis, buffer.place()).into_iter().enumerate().filter_map(block).collect()
}
