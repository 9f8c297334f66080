//! Typing, moving, selecting and the line commands.

use super::harness::Desk;

/// Opens a file that holds `before`, presses keys, saves, and expects `after`. `«text»` is typed as it stands.
#[track_caller]
pub fn check(name: &str, before: &str, script: &str, after: &str) {
    let desk = Desk::with(name, before);
    desk.configure("[editor]\nauto_complete = false");
    let mut ide = desk.open(&[name]);
    for (index, part) in
        script.split(['«', '»']).enumerate().filter(|(_, part)| !part.trim_matches(' ').is_empty())
    {
        if index % 2 == 0 {
            ide.keys(part.trim())
        } else {
            ide.text(part)
        };
    }
    ide.keys("Ctrl-S").sees("Saved").quit();
    assert_eq!(desk.read(name), after, "after {script}");
}

#[test]
fn text_is_typed_and_saved() {
    check("a.txt", "one\n", "End «, two» Enter «three»", "one, two\nthree\n");
}
