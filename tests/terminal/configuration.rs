//! The configuration file, themes and colour depths.

use vt100::Color;

use super::harness::{Desk, Terminal};

const REEF: Color = Color::Rgb(0x0f, 0x17, 0x20);
const SAND: Color = Color::Rgb(0xfb, 0xf5, 0xe6);

#[track_caller]
fn has_background(ide: &mut Terminal, color: Color) -> &mut Terminal {
    ide.until(&format!("a background of {color:?}"), |ide| {
        ide.screen().cell(24, 3).unwrap().bgcolor() == color
    })
}

#[test]
fn keys_theme_and_indentation_are_reloaded_live() {
    let desk = Desk::with("a.txt", "");
    desk.configure("");
    let mut ide = desk.open(&["a.txt"]);
    has_background(&mut ide, REEF).sees("Ctrl-Q quit");
    desk.configure("theme = 'sand'\n[editor]\nindent_width = 3\n[keys]\n'alt-y' = 'quit'\n'ctrl-q' = 'none'");
    has_background(&mut ide, SAND).sees("Alt-Y quit").keys("Ctrl-Q Tab Ctrl-S").sees("Saved");
    assert!(ide.keys("Alt-Y").ends().success() && desk.read("a.txt") == "   ");
}

#[test]
fn a_mistake_names_its_line_and_the_ide_still_starts() {
    let desk = Desk::with("a.txt", "text");
    desk.configure("theme = 'sand'\n\n[keys]\n'alt-y' = 'qiut'\n");
    let mut ide = desk.open(&["a.txt"]);
    has_background(&mut ide, SAND).sees("config.toml:4: there is no command `qiut`; did you mean `quit`?");
    ide.keys("Alt-,").is_at("4:1").keys("Ctrl-K Ctrl-S").sees("The configuration is in order");
    desk.configure("theme = 'reef'\n[editor\n");
    has_background(ide.sees("config.toml:2: "), SAND);
    desk.configure("\ntheme = 'coral'");
    ide.sees("config.toml:2: there is no theme `coral`");
}

#[test]
fn the_configuration_may_be_saved_as_people_save_files() {
    let utf16 = "\u{feff}theme = 'sand'\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16, b"\xef\xbb\xbftheme = 'Sand'".to_vec(), b"# caf\xe9\r\ntheme = 'sand'\r\n".to_vec()]
    {
        let desk = Desk::with("a.txt", "");
        desk.configure(bytes);
        has_background(&mut desk.open(&["a.txt"]), SAND);
    }
}

#[test]
fn the_theme_picker_previews_and_remembers() {
    let desk = Desk::with("a.txt", "");
    let mut ide = desk.open(&["a.txt"]);
    has_background(ide.keys("Alt-T").text("sand"), SAND);
    has_background(ide.keys("Esc"), REEF).keys("Alt-T").text("sand").keys("Enter").quit();
    has_background(&mut desk.open(&["a.txt"]), SAND);
}

#[test]
fn a_users_own_theme_colours_the_text_and_the_panes() {
    let theme = |color: &str| {
        format!(
            "<plist><dict><key>settings</key><array>\
             <dict><key>settings</key><dict><key>background</key><string>#102030</string></dict></dict>\
             <dict><key>scope</key><string>constant</string>\
             <key>settings</key><dict><key>foreground</key><string>{color}</string></dict></dict>\
             </array></dict></plist>"
        )
    };
    let desk = Desk::with("a.sal", "void main int 777");
    desk.home.write("config/shoal/themes/mine.tmTheme", theme("#ff0001"));
    desk.configure("theme = 'mine'");
    let mut ide = desk.open(&["a.sal"]);
    assert_eq!(
        has_background(&mut ide, Color::Rgb(0x10, 0x20, 0x30)).cell("777").unwrap().fgcolor(),
        Color::Rgb(255, 0, 1)
    );
    assert_eq!(ide.cell("commands").unwrap().bgcolor(), Color::Rgb(24, 39, 54));
    desk.home.write("config/shoal/themes/mine.tmTheme", theme("#00ff01"));
    ide.until("the new colour", |ide| ide.cell("777").unwrap().fgcolor() == Color::Rgb(0, 255, 1));
    desk.home.write("config/shoal/themes/mine.tmTheme", "<plist>");
    ide.sees("cannot read the theme `mine`");
}

#[test]
fn colours_fit_the_terminal_and_the_selection_always_shows() {
    type Allowed = fn(Color) -> bool;
    let terminals: [(&str, &str, Allowed); 3] = [
        ("xterm-256color", "", |color| matches!(color, Color::Idx(16..))),
        ("xterm", "", |color| matches!(color, Color::Default | Color::Idx(..16))),
        ("xterm-256color", "1", |color| color == Color::Default),
    ];
    for (term, no_color, is_allowed) in terminals {
        let mut desk = Desk::with("a.sal", "void main int 777");
        desk.environment = vec![("TERM", term.into()), ("NO_COLOR", no_color.into())];
        let mut ide = desk.open(&["a.sal"]);
        ide.keys("Ctrl-Shift-Right").sees("4 selected");
        let cells = (0..30)
            .flat_map(|row| (0..100).map(move |column| (row, column)))
            .flat_map(|(row, column)| ide.screen().cell(row, column));
        assert!(cells.flat_map(|cell| [cell.fgcolor(), cell.bgcolor()]).all(is_allowed), "{term}");
        let [selected, plain, other] = ["void", "777", "main"].map(|text| ide.cell(text).unwrap());
        assert_ne!((selected.bgcolor(), selected.inverse()), (plain.bgcolor(), plain.inverse()));
        assert_eq!(other.fgcolor() == plain.fgcolor(), no_color == "1", "{term}");
        assert!(
            term != "xterm" || !String::from_utf8_lossy(&ide.output).contains("38;5;"),
            "16 colours have codes of their own"
        );
    }
}
