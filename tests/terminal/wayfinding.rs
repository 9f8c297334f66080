//! The palette, help, hints, the welcome page and `shoal new`.

use shoal_engine::lang::LANGUAGES;

use super::harness::Desk;

#[test]
fn the_palette_and_the_help_page_list_commands_with_their_keys() {
    let desk = Desk::with("a.txt", "one");
    let mut ide = desk.open(&["a.txt"]);
    ide.keys("F1").text("dupl").sees_row(&["Duplicate lines", "Alt-D"]).keys("Enter").sees("2  one");
    ide.keys("Alt-H")
        .sees_row(&["Ctrl-Q", "Quit"])
        .keys("End")
        .sees("Click in the gutter")
        .keys("Esc")
        .sees("2  one");
}

#[test]
fn the_hints_follow_the_state() {
    let desk = Desk::with("a.txt", "one");
    let mut ide = desk.open(&["a.txt"]);
    ide.sees("Ctrl-P open").sees_no("Ctrl-S save").text("x").sees("Ctrl-S save");
    ide.keys("Ctrl-F").sees("Alt-R regex").sees_no("Ctrl-S save").keys("Esc Ctrl-B").sees("r rename");
}

#[test]
fn the_welcome_page_offers_samples_that_the_binary_carries() {
    let desk = Desk::new();
    let mut ide = desk.open(&[]);
    LANGUAGES.iter().for_each(|language| _ = ide.sees(language.name));
    ide.click_on("factorial")
        .sees("factorial.sal")
        .sees("no problems")
        .text("\"mine\" ")
        .keys("Ctrl-S Ctrl-W");
    ide.command("open-sample").text("factorial.sal").keys("Enter").sees("\"mine\"").keys("Ctrl-W");
    ide.sees("Try a sample").keys("Down Right Enter").sees("no problems").quit();
    assert!(desk.home.path("data/shoal/samples/sally/factorial.sal").exists());
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 0);
}

#[test]
fn a_starter_runs_and_replaces_nothing() {
    for language in LANGUAGES {
        let (desk, file) = (Desk::new(), format!("demo/main.{}", language.extensions[0]));
        assert!(desk.shoal(&["new", language.name, "demo"]).stdout.starts_with(&format!("Created {file}\n")));
        let run = desk.shoal(&["run", &file]);
        assert!(run.status == Some(0) && !run.stdout.is_empty(), "{run:?}");
        desk.write(&file, "mine");
        let again = desk.shoal(&["new", language.name, "demo"]);
        assert!(
            again.status == Some(2) && again.stderr.contains("exists already") && desk.read(&file) == "mine"
        );
    }
    let desk = Desk::new();
    desk.open(&[])
        .command("new-program")
        .text("sally")
        .keys("Enter Enter")
        .sees("main.sal")
        .sees("no problems");
}
