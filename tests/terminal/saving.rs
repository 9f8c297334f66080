//! What a save keeps, and what a failed one leaves.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};

use rustix::fs::{XattrFlags, getxattr, setxattr};

use super::harness::{Desk, Terminal};
use crate::support::SHOAL;

fn prepend_x(desk: &Desk, name: &str) {
    desk.open(&[name]).text("x").keys("Ctrl-S").sees("Saved").quit();
}

/// Files cannot grow past a few thousand bytes, as on a full disk.
fn open_on_a_full_disk(desk: &Desk, name: &str) -> Terminal {
    desk.open_with("sh", &["-c", "ulimit -f 8; exec \"$0\" \"$1\"", SHOAL, name])
}

#[test]
fn through_a_chain_of_relative_links_the_target_changes_and_the_links_survive() {
    let desk = Desk::with("real/target.txt", "old");
    fs::create_dir(desk.path("links")).unwrap();
    symlink("../real/target.txt", desk.path("links/second")).unwrap();
    symlink("links/second", desk.path("first")).unwrap();
    prepend_x(&desk, "first");
    assert_eq!(desk.read("real/target.txt"), "xold");
    symlink("real/later.txt", desk.path("dangling")).unwrap();
    prepend_x(&desk, "dangling");
    assert_eq!(desk.read("real/later.txt"), "x");
    assert!(["first", "links/second", "dangling"].iter().all(|name| desk.path(name).is_symlink()));
}

#[test]
fn both_names_of_a_hard_link_show_the_new_text() {
    let desk = Desk::with("a.txt", "a longer old text");
    fs::hard_link(desk.path("a.txt"), desk.path("b.txt")).unwrap();
    desk.open(&["a.txt"]).keys("Ctrl-A").text("new").keys("Ctrl-S").sees("Saved").quit();
    assert_eq!([desk.read("a.txt"), desk.read("b.txt")], ["new", "new"]);
    assert_eq!(fs::read_dir(desk.home.path("state/shoal/backups")).unwrap().count(), 0);
}

#[test]
fn mode_owner_and_attributes_survive() {
    for mode in [0o600, 0o640, 0o4755] {
        let desk = Desk::with("a.txt", "old");
        // Only root can give a file away; for others, the owner to keep is themselves.
        _ = chown(desk.path("a.txt"), Some(1234), Some(5678));
        fs::set_permissions(desk.path("a.txt"), PermissionsExt::from_mode(mode)).unwrap();
        let attributes =
            || fs::metadata(desk.path("a.txt")).map(|file| (file.mode(), file.uid(), file.gid())).unwrap();
        let attributes = || (attributes(), getxattr(desk.path("a.txt"), "user.note", &mut [0; 8]));
        _ = setxattr(desk.path("a.txt"), "user.note", b"kept", XattrFlags::empty());
        let before = attributes();
        prepend_x(&desk, "a.txt");
        assert_eq!((attributes(), desk.read("a.txt")), (before, "xold".into()));
    }
}

#[test]
fn after_a_full_disk_the_old_text_is_whole_and_quitting_still_asks() {
    for is_linked in [false, true] {
        let desk = Desk::with("a.txt", "old text");
        if is_linked {
            fs::hard_link(desk.path("a.txt"), desk.home.path("link")).unwrap();
        }
        let mut ide = open_on_a_full_disk(&desk, "a.txt");
        ide.paste(&"new\r".repeat(10_000))
            .keys("Ctrl-S")
            .sees("Cannot save a.txt: File too large")
            .sees("a.txt •");
        ide.keys("Ctrl-Q").sees("a.txt has unsaved changes").keys("s").sees("Cannot save a.txt");
        assert_eq!(desk.read("a.txt"), "old text");
        assert_eq!(fs::read_dir(desk.path("")).unwrap().count(), 1, "no temporary file is left");
        assert!(ide.keys("Ctrl-Q d").ends().success());
    }
}

#[test]
fn a_save_never_writes_into_the_old_file_so_a_kill_cannot_tear_it() {
    let desk = Desk::with("a.txt", "old");
    let reader = fs::File::open(desk.path("a.txt")).unwrap();
    prepend_x(&desk, "a.txt");
    assert_eq!([std::io::read_to_string(reader).unwrap(), desk.read("a.txt")], ["old", "xold"]);
}

#[test]
fn untouched_bytes_round_trip() {
    for (before, after) in [
        (&b"\xef\xbb\xbfa\n"[..], &b"\xef\xbb\xbfxa\n"[..]),
        (b"\xff\xfea\0\r\0\n\0", b"\xff\xfex\0a\0\r\0\n\0"),
        (b"\xfe\xff\0a\0\n", b"\xfe\xff\0x\0a\0\n"),
        (b"caf\xe9 \x80\n", b"xcaf\xe9 \x80\n"),
        (b"a\r\nb\nc\rd\r\n\n  no final newline", b"xa\r\nb\nc\rd\r\n\n  no final newline"),
        (b"a\rb\r", b"xa\rb\r"),
    ] {
        let desk = Desk::with("a.txt", before);
        prepend_x(&desk, "a.txt");
        assert_eq!(fs::read(desk.path("a.txt")).unwrap(), after);
    }
    super::editing::check("a.txt", "a\r\nb", "End Enter «c» Right Backspace", "a\r\ncb");
}

#[test]
fn a_character_that_the_encoding_lacks_is_not_dropped() {
    let desk = Desk::with("a.txt", b"caf\xe9");
    let mut ide = desk.open(&["a.txt"]);
    ide.sees("Windows-1252").text("→").keys("Ctrl-S").sees("has no `→`").keys("u").sees("Saved");
    assert_eq!(desk.read("a.txt"), "→café");
}

#[test]
fn two_instances_do_not_overwrite_each_other_silently() {
    let desk = Desk::with("a.txt", "base");
    let (mut first, mut second) = (desk.open(&["a.txt"]), desk.open(&["a.txt"]));
    second.text("second ").sees("second base");
    first.text("first ").keys("Ctrl-S").sees("Saved");
    second.keys("Ctrl-S").sees("Another program has changed a.txt").keys("Enter").sees_no("Another program");
    assert_eq!(desk.read("a.txt"), "first base");
    second.keys("Ctrl-S o").sees("Saved");
    first.sees("second base").keys("Ctrl-Z").sees("first base");
}
