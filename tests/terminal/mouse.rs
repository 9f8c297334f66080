//! Clicking, dragging and scrolling.

use super::harness::Desk;

#[test]
fn clicks_and_drags_select_add_cursors_and_set_breakpoints() {
    let desk = Desk::with("a.txt", "alpha beta\ngamma delta\n");
    let mut ide = desk.open(&["a.txt"]);
    let (beta, gamma, delta) = (ide.locate("beta"), ide.locate("gamma"), ide.locate("delta"));
    ide.click(beta)
        .is_at("1:7")
        .mouse(8, delta)
        .sees("2 cursors")
        .text("+")
        .sees("alpha +beta")
        .sees("gamma +delta");
    ide.click((1, gamma.1)).sees_row(&["●", "gamma"]).click((1, gamma.1)).sees_no("●");
    ide.drag(beta, gamma).sees("6 selected").keys("Backspace").sees("alpha gamma +delta");
    // Sent together, so that no load on the machine can part them.
    ide.text(&format!("\x1b[<0;{};{}M", beta.0 + 2, beta.1 + 1).repeat(2))
        .text("one")
        .sees("alpha one +delta");
}

#[test]
fn the_wheel_and_the_scrollbar_move_the_view_but_not_the_cursor() {
    let desk = Desk::with("a.txt", (1..=200).map(|number| format!("line {number}.\n")).collect::<String>());
    let mut ide = desk.open(&["a.txt"]);
    ide.mouse(65, (20, 5)).sees_no("line 3.").sees("line 4.").mouse(64, (20, 5)).sees("line 1.");
    ide.drag((99, 1), (99, 28)).sees("line 200.").is_at("1:1").keys("Right").sees("line 1.");
}

#[test]
fn dividers_resize_panes() {
    let desk = Desk::with("a.txt", "text");
    let mut ide = desk.open(&[".", "a.txt"]);
    let edge = ide.keys("Ctrl-B").locate("│");
    ide.drag(edge, (40, edge.1)).until("a wider tree", |ide| ide.find("│") == Some((40, 0)));
    let (_, row) = ide.locate("Problems");
    ide.drag((95, row), (95, 10)).until("a taller dock", |ide| ide.find("Problems").unwrap().1 == 10);
    ide.keys("Alt-2 Alt-0").until("a still taller dock", |ide| ide.find("Problems").unwrap().1 == 8);
    let split = ide
        .keys("Ctrl-B Ctrl-B Ctrl-\\")
        .until("two sides", |ide| ide.contents().matches("1  text").count() == 2)
        .locate("│");
    ide.drag(split, (30, split.1)).until("a narrower side", |ide| ide.find("│") == Some((30, 0)));
}

#[test]
fn tabs_hints_lists_and_buttons_are_clickable() {
    let desk = Desk::with("a.txt", "first");
    desk.write("b.txt", "second");
    let mut ide = desk.open(&["a.txt", "b.txt"]);
    ide.click_on("b.txt").sees("second").click_on("×").sees_no("b.txt");
    ide.click_on("Ctrl-P open")
        .click_on("b.txt")
        .sees("second")
        .text("x")
        .click_on("•")
        .click_on("Discard")
        .sees("first");
}
