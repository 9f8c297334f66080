//! Building, running and debugging in the IDE.

mod stepping;

use super::harness::{Desk, Terminal};

const FACTORIAL: &str =
    "stdlib\nint factorial int\n  if $1 mul $1 factorial sub $1 1 1\nvoid main int\n  factorial 5\n";

/// Opens a file, perhaps at a place, on a screen with room for every pane.
fn open(target: &str, text: &str) -> (Desk, Terminal) {
    let mut desk = Desk::with(target.split(':').next().unwrap(), text);
    desk.size = (130, 44);
    desk.configure("[editor]\nauto_complete = false");
    let ide = desk.open(&[target]);
    (desk, ide)
}

impl Terminal {
    /// Waits for the program to be paused with the cursor at a place.
    #[track_caller]
    fn pauses_at(&mut self, place: &str) -> &mut Terminal {
        let (ending, mark) = (format!(" {place}"), format!(" {}  ", place.split(':').next().unwrap()));
        self.until(&format!("a pause at {place}"), |terminal| {
            let rows = terminal.rows();
            let status = &rows[rows.len() - 2];
            let is_marked = |row: &String| {
                row.chars().nth(1).is_some_and(|own| "▶▷".contains(own)) && row.contains(&mark)
            };
            status.starts_with(" paused") && status.ends_with(&ending) && rows.iter().any(is_marked)
        })
    }

    /// The rows of a pane of the right dock, without blank ones, and with single spaces.
    fn pane(&self, title: &str) -> Vec<String> {
        let rows = self.rows();
        let cells = rows.iter().filter_map(|row| {
            let edge = rows[0].chars().position(|character| character == '│')?;
            Some(row.chars().skip(edge + 1).collect::<String>())
        });
        let is_title = |row: &String| row.ends_with("──");
        let own =
            cells.take(rows.len() - 2).skip_while(|row| !(is_title(row) && row.contains(title))).skip(1);
        let spaced = own
            .take_while(|row| !is_title(row))
            .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "));
        spaced.filter(|row| !row.is_empty()).collect()
    }

    /// Waits for a pane of the right dock to start with these rows.
    #[track_caller]
    fn pane_shows(&mut self, title: &str, expected: &[&str]) -> &mut Terminal {
        self.until(&format!("{title} to show {expected:#?}"), |terminal| {
            terminal.pane(title).iter().take(expected.len()).eq(expected)
        })
    }

    /// Types a line into the console, which must have the focus.
    fn enter(&mut self, line: &str) -> &mut Terminal {
        self.text(line).keys("Enter")
    }
}
