//! The docks: the tree at the left, tabbed panes below, and stacked panes at the right.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::canvas::{Canvas, line_width, split_columns, split_rows};
use crate::ide::Ide;
use crate::ide::docks::DockState;
use crate::ide::mouse::Target;
use crate::ide::panes::{Dock, Pane};

/// What docks leave to the editor, unless one has the focus. On a narrow screen the left one gives way first.
const COLUMNS_BESIDE_LEFT: u16 = 50;
const COLUMNS_BESIDE_RIGHT: u16 = 36;
const COLUMNS_BETWEEN_BOTH: u16 = 72;
const EDITOR_ROWS: u16 = 4;

/// Draws the docks, and returns the area that is left for the editor.
pub fn draw(ide: &mut Ide, canvas: &mut Canvas, area: Rect) -> Rect {
    let theme = ide.theme();
    let is_focused = |dock| ide.docks.focus.is_some_and(|pane| pane.dock() == dock);
    let has_right = ide.docks.right.is_open && !ide.panes_in(Dock::Right).is_empty();
    let beside_left = if has_right { COLUMNS_BETWEEN_BOTH } else { COLUMNS_BESIDE_LEFT };
    let [left_reserve, right_reserve] = [(Dock::Left, beside_left), (Dock::Right, COLUMNS_BESIDE_RIGHT)]
        .map(|(dock, columns)| if is_focused(dock) { 8 } else { columns });
    let (left_panes, right_panes) = (ide.panes_in(Dock::Left), ide.panes_in(Dock::Right));

    let room = if right_panes.is_empty() { 0 } else { area.width.saturating_sub(right_reserve) };
    let twentieths = if right_panes.len() > 1 { 7 } else { 5 };
    let width = size(&mut ide.docks.right, (area.width / 4 * twentieths / 5).clamp(28, 56), 14, room);
    let (rest, right) = split_columns(area, area.width - width);
    let (right_edge, right) = split_columns(right, 1);

    let width = size(
        &mut ide.docks.left,
        (area.width / 5).clamp(20, 32),
        14,
        rest.width.saturating_sub(left_reserve),
    );
    let (left, rest) = split_columns(rest, width);
    let (left, left_edge) = split_columns(left, width.saturating_sub(1));

    for (dock, panes, body, edge, origin) in [
        (Dock::Left, left_panes, left, left_edge, 0),
        (Dock::Right, right_panes, right, right_edge, area.right()),
    ] {
        if !body.is_empty() {
            canvas.fill(body.union(edge), theme.panel);
            canvas.repeat(edge, '│', theme.border);
            canvas.targets.push((edge, Target::DockEdge { dock, origin }));
            draw_stack(ide, canvas, body, &panes);
        }
    }

    let height = size(
        &mut ide.docks.bottom,
        (area.height * 3 / 10).clamp(7, 16),
        2,
        rest.height.saturating_sub(EDITOR_ROWS),
    );
    let (editor, bottom) =
        split_rows(rest, rest.height - height.max(u16::from(rest.height > 2 * EDITOR_ROWS)));
    draw_tabbed(ide, canvas, bottom);
    editor
}

fn size(state: &mut DockState, usual: u16, least: u16, room: u16) -> u16 {
    let is_shown = state.is_open && room >= least;
    state.size = if is_shown { state.chosen_size.unwrap_or(usual).clamp(least, room) } else { 0 };
    state.size
}

fn title(ide: &Ide, pane: &dyn Pane) -> Line<'static> {
    let theme = ide.theme();
    let style = match (ide.docks.has_focus(pane), ide.is_visible(pane)) {
        (true, _) => theme.accent.bold().reversed(),
        (false, true) => theme.accent.bold(),
        (false, false) => theme.muted,
    };
    Span::styled(format!(" {} ", pane.title(ide)), style).into()
}

fn draw_pane(ide: &mut Ide, canvas: &mut Canvas, area: Rect, pane: &'static dyn Pane) {
    if !area.is_empty() {
        canvas.targets.push((area, Target::Pane(pane)));
        pane.draw(ide, canvas, area);
    }
}

fn draw_tabbed(ide: &mut Ide, canvas: &mut Canvas, area: Rect) {
    let (theme, (header, body)) = (ide.theme(), split_rows(area, 1));
    canvas.fill(body, theme.editor);
    canvas.repeat(header, '─', theme.border);
    canvas.targets.push((header, Target::DockEdge { dock: Dock::Bottom, origin: area.bottom() }));
    let panes = ide.panes_in(Dock::Bottom);
    let titles: Vec<_> = panes.iter().map(|pane| title(ide, *pane)).collect();
    // If they do not all fit, the chosen tab stays whole and the others give way evenly.
    let wishes = panes.iter().zip(&titles).map(|(pane, title)| {
        let wanted = line_width(title) + 1;
        (ide.is_visible(*pane).then_some(wanted), wanted)
    });
    let wishes: Vec<_> = wishes.collect();
    let widths = share(&wishes, header.width.min(wishes.iter().map(|(_, wanted)| wanted).sum()));
    let mut rest = header;
    for ((pane, title), width) in panes.into_iter().zip(titles).zip(widths) {
        let own;
        (own, rest) = split_columns(rest, width);
        canvas.button(split_columns(own, 1).1, title, Target::PaneTitle(pane));
    }
    draw_pane(ide, canvas, body, ide.docks.bottom_pane);
}

fn draw_stack(ide: &mut Ide, canvas: &mut Canvas, area: Rect, panes: &[&'static dyn Pane]) {
    let (theme, mut rest, mut above) = (ide.theme(), area, None);
    let wishes = panes
        .iter()
        .map(|pane| (ide.docks.heights.get(pane.name()).copied(), pane.height(ide).saturating_add(1)));
    for (&pane, height) in panes.iter().zip(share(&wishes.collect::<Vec<_>>(), area.height)) {
        let own;
        (own, rest) = split_rows(rest, height);
        let (header, body) = split_rows(own, 1);
        if pane.dock() == Dock::Right {
            canvas.repeat(header, '─', theme.border);
        }
        canvas.targets.extend(above.map(|(above, top)| (header, Target::PaneEdge { above, top })));
        canvas.button(header, title(ide, pane), Target::PaneTitle(pane));
        draw_pane(ide, canvas, body, pane);
        above = Some((pane, own.y));
    }
}

/// Deals out rows, or columns: a title each, the heights the user chose, what each pane wants, a gap, and then the rest evenly.
fn share(wishes: &[(Option<u16>, u16)], mut rows: u16) -> Vec<u16> {
    let mut heights = vec![0; wishes.len()];
    let rounds: [fn(Option<u16>, u16) -> u16; 5] = [
        |_, _| 1,
        |chosen, _| chosen.unwrap_or(0),
        |chosen, wanted| chosen.unwrap_or(wanted),
        |chosen, wanted| chosen.unwrap_or(wanted.saturating_add(1)),
        |chosen, _| chosen.unwrap_or(u16::MAX),
    ];
    for limit in rounds {
        let is_short =
            |index: &usize, heights: &[u16]| heights[*index] < limit(wishes[*index].0, wishes[*index].1);
        while rows > 0
            && let Some(index) = (0..wishes.len())
                .filter(|index| is_short(index, &heights))
                .min_by_key(|&index| heights[index])
        {
            heights[index] += 1;
            rows -= 1;
        }
    }
    heights
}
