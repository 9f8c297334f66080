//! The regions of a paused program, nested from the oldest to the youngest, with their objects.

use std::ops::Range;

use ratatui::style::Style;
use ratatui::text::Span;
use shoal_debugger::ages::{Ages, Object, Region};

use super::{badge, color, corner, rails};
use crate::ide::view::status::counted;
use crate::ide::workbench::nodes::Node;
use crate::ide::workbench::panes::listing::{Row, Subject};
use crate::ide::{Buffer, Ide};

/// An object that owns more than this starts out folded.
const MOST_PARTS_SHOWN: usize = 3;

fn is_empty(region: &Region) -> bool {
    region.bytes == 0 && region.objects.is_empty()
}

fn name(ide: &Ide, region: &Region) -> String {
    match &region.start {
        _ if !ide.is_right_dock_narrow() => region.to_string(),
        Some(start) if !region.is_body => format!("line {}", start.line),
        _ => region.function.to_string(),
    }
}

pub fn rows(ide: &Ide, ages: &Ages) -> Vec<Row> {
    let (theme, mut rows, mut around) = (ide.theme(), Vec::new(), Vec::new());
    let runs = ages.regions.chunk_by(|one, next| is_empty(one) && is_empty(next) && next.omitted_before == 0);
    for run in runs {
        let (first, last) = (&run[0], &run[run.len() - 1]);
        if first.omitted_before > 0 {
            let text = format!("… {} more", counted(first.omitted_before, "block"));
            rows.push(Row::of(rails(ide, &around).into_iter().chain([Span::styled(text, theme.muted)])));
        }
        around.push(last.age);
        let mut left = corner(ide, &around);
        if run.len() > 1 {
            left.push(Span::styled(format!(" {}–{}", first.age, last.age), color(ide, last.age)));
            left.push(Span::styled(" hold nothing", theme.muted));
            rows.push(Row::of(left));
            continue;
        }
        let style = if is_empty(first) { theme.muted } else { color(ide, first.age).bold() };
        left.extend([badge(ide, first.age), Span::styled(format!(" {}", name(ide, first)), style)]);
        let right = vec![Span::styled(size(first.bytes), theme.muted)];
        rows.push(Row {
            right,
            subject: first.start.clone().map_or(Subject::Nothing, Subject::Place),
            ..Row::of(left)
        });
        add_objects(ide, &first.objects, &rails(ide, &around), &mut rows);
    }
    for region in &ages.recycled {
        let outer = &around[..around.partition_point(|&age| age < region.age)];
        let row = |text: String, style: Style| {
            Row::of(rails(ide, outer).into_iter().chain([Span::styled(text, style)]))
        };
        let heading = row(format!("✕ {} {}", region.age, name(ide, region)), theme.error);
        rows.push(Row { right: vec![Span::styled("recycled", theme.error.bold())], ..heading });
        for Object { variable, .. } in
            region.objects.iter().filter(|object| object.depth == 0).take(MOST_PARTS_SHOWN)
        {
            let mut gone = row("  ".into(), Style::new());
            gone.left.push(Span::styled(
                format!("{} {}", variable.name, variable.text),
                theme.muted.crossed_out(),
            ));
            rows.push(gone);
        }
    }
    rows
}

/// Each comes before those that it owns.
fn add_objects(ide: &Ide, mut objects: &[Object], rails: &[Span<'static>], rows: &mut Vec<Row>) {
    let theme = ide.theme();
    while let [object, rest @ ..] = objects {
        let (parts, later) = rest.split_at(rest.iter().take_while(|part| part.depth > object.depth).count());
        let path = format!("ages/{}/{}", object.address, object.variable.name);
        let is_unfolded = (parts.len() <= MOST_PARTS_SHOWN) != ide.workbench.panes.toggled.contains(&path);
        let is_new = object.is_new || !is_unfolded && parts.iter().any(|part| part.is_new);
        let node = Node {
            path,
            depth: object.depth,
            variable: object.variable.clone(),
            expression: object.variable.name.clone(),
            is_unfolded: (!parts.is_empty()).then_some(is_unfolded),
            age: None,
        };
        let mark = match node.is_unfolded {
            Some(false) => "▸",
            _ if is_new => "+",
            _ => " ",
        };
        let name_style = if object.is_new { theme.success.bold() } else { Style::new().bold() };
        let name = without_start(&object.variable.name, usize::from(ide.right_dock_columns()) / 2);
        let spans = [
            Span::styled(mark, if is_new { theme.success.bold() } else { theme.muted }),
            Span::styled(
                format!("{name} "),
                if object.depth == 0 { name_style } else { name_style.not_bold() },
            ),
            Span::styled(
                object.variable.text.clone(),
                if object.is_new { theme.success } else { Style::new() },
            ),
        ];
        let subject = Subject::Value(Box::new(node));
        rows.push(Row {
            left: rails.iter().cloned().chain(spans).collect(),
            aside: vec![Span::styled(object.variable.type_name.clone(), theme.muted)],
            right: is_new.then(|| Span::styled("born", theme.success.bold())).into_iter().collect(),
            subject: subject.clone(),
        });
        rows.extend(
            remarks(ide, object)
                .map(|remark| Row { subject: subject.clone(), ..Row::of([rails, &remark].concat()) }),
        );
        objects = if is_unfolded { rest } else { later };
    }
}

/// Its other names, and its links in the colour of the age that they lead to.
fn remarks(ide: &Ide, object: &Object) -> impl Iterator<Item = Vec<Span<'static>>> {
    let muted = ide.theme().muted;
    let plain = |text: String| vec![Span::styled(format!("   {text}"), muted)];
    let aliases = (!object.aliases.is_empty()).then(|| plain(format!("also {}", object.aliases.join(", "))));
    let more = object.has_more.then(|| plain("owns more than is listed".into()));
    let links =
        object.parent.iter().map(|link| (link, "↑")).chain(object.refers_to.iter().map(|link| (link, "→")));
    let links = links.map(move |(link, arrow)| {
        let through = Span::styled(format!("   {} {arrow} ", link.through), muted);
        vec![through, Span::styled(link.target.clone(), color(ide, link.age))]
    });
    aliases.into_iter().chain(links).chain(more)
}

/// The end of a path tells it from its neighbours.
fn without_start(path: &str, most: usize) -> String {
    match path.chars().count().checked_sub(most).filter(|&excess| excess > 0) {
        Some(excess) => std::iter::once('…').chain(path.chars().skip(excess + 1)).collect(),
        None => path.into(),
    }
}

fn size(bytes: u64) -> String {
    match bytes {
        0..10_000 => format!("{bytes} B"),
        10_000..10_000_000 => format!("{} KB", bytes / 1_000),
        _ => format!("{} MB", bytes / 1_000_000),
    }
}

/// The lines of a buffer that each live block covers, and its age; the oldest first.
pub fn blocks(ide: &Ide, buffer: &Buffer) -> Vec<(Range<usize>, usize)> {
    let block = |region: &Region| {
        let (drift, start) =
            (&ide.workbench.debugging()?.drift, region.start.as_ref().filter(|_| region.age > 0)?);
        let line = |line| {
            let range = drift.range(&shoal_debugger::Location { line, ..start.clone() }, buffer)?;
            Some(buffer.text().char_to_line(range.start))
        };
        Some((line(start.line)?..line(region.end_line)? + 1, region.age))
    };
    let ages = ide.workbench.scene().and_then(|scene| scene.ages.as_ref());
    ages.into_iter().flat_map(|ages| &ages.regions).filter_map(block).collect()
}
