//! Building, running and debugging in the IDE.

mod ages;
mod breakpoints;
mod building;
mod faults;
mod inspecting;
mod output;
mod screenshots;
mod stepping;
mod time_travel;
mod tutorial;

use nix::unistd::Pid;

use super::harness::{Desk, Terminal};

const FACTORIAL: &str =
    "stdlib\nint factorial int\n  if $1 mul $1 factorial sub $1 1 1\nvoid main int\n  factorial 5\n";

const SUMS: &str = "\
int square(int x) {
    return x * x;
}
int main() {
    int total = 0;
    for (i in range(1, 6)) {
        total = total + square(i);
        echo(\"sum \" + int_to_string(total));
    }
    return 0;
}
";

const ENDLESS: &str = "int turns = 0;\nwhile (true) {\n    turns = turns + 1;\n}\n";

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

    /// The same for any place on a line.
    #[track_caller]
    fn pauses_on(&mut self, line: u32) -> &mut Terminal {
        let mark = format!("▶{line:>3}  ");
        self.until(&format!("a pause on line {line}"), |terminal| {
            terminal.contents().contains(&mark) && terminal.contents().contains("\n paused")
        })
    }

    /// The rows of a pane of the right dock, without blank ones, and with single spaces.
    fn pane(&self, title: &str) -> Vec<String> {
        let rows = self.rows();
        let cells = rows.iter().filter_map(|row| {
            let edge = rows[0].chars().position(|character| character == '│')?;
            Some(row.chars().skip(edge + 1).filter(|&character| character != '▐').collect::<String>())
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

    /// The processes that the IDE has started and not yet reaped.
    fn children(&self) -> Vec<Pid> {
        let threads = std::fs::read_dir(format!("/proc/{}/task", self.pid())).unwrap().flatten();
        let lists = threads.filter_map(|thread| std::fs::read_to_string(thread.path().join("children")).ok());
        lists.collect::<String>().split_whitespace().map(|id| Pid::from_raw(id.parse().unwrap())).collect()
    }

    /// Types a line into whatever has the focus.
    fn enter(&mut self, line: &str) -> &mut Terminal {
        self.text(line).keys("Enter")
    }
}
