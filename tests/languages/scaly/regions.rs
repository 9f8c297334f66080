use super::scaly;
use crate::support::program;

/// Prints whether the process has ever had more than so many megabytes in memory.
fn with_peak(megabytes: u32, source: &str) -> String {
    format!(
        "{source}
        external fopen(name: pointer, mode: pointer): pointer
        external fgetc(file: pointer): int
        let status = fopen(\"/proc/self/status\", \"r\")
        var report = \"\"
        while (true) {{ let c = fgetc(status) if (c < 0) break; report += c as char }}
        for (line in report.split('\\n')) {{
            let words = line.split(' ')
            if (words[0] == \"VmHWM:\\t\") {{ println(parseInt(words[words.length - 2])! < {}) }}
        }}",
        megabytes * 1024
    )
}

/// Pointers are outside the age rules, so one can be kept for too long.
#[test]
fn touching_poisoned_memory_is_a_run_time_error() {
    let source = "external strchr(text: pointer, c: int): pointer\nlet dangling = { strchr(\"abc\", 98) }\nprintln(dangling as byte)";
    for run in scaly(source).runs() {
        assert!(run.status == Some(70) && run.stderr.contains("invalid memory access"), "{run:?}");
    }
}

#[test]
fn every_way_out_of_a_block_recycles_it() {
    let source = "function early(n: int): int throws int {
            let big = array(2000, n)
            { let more = array(2000, n) if (n % 3 == 0) return more[0] if (n % 3 == 1) throw big[0] }
            0
        }
        var n = 0
        while (array(2000, n)[0] < 20000) {
            n += 1
            do { let inner = array(2000, n) if (n % 2 == 0) break; continue } while (array(2000, n).length == 0)
            early(n) catch _ { continue }
            { throw array(2000, n) } catch (thrown) thrown.length
        }";
    program("scaly", &with_peak(24, source)).prints("true\n");
}

#[test]
fn a_million_frames_that_each_allocate_are_cheap() {
    let source = "class Box(n: int)
        function down(n: int, above: Box): long { let own = Box(above.n + 1) if (n == 0) own.n else down(n - 1, own) + own.n }
        println(down(1000000, Box(0)))";
    program("scaly", &with_peak(256, source)).prints("500001500001\ntrue\n");
}

#[test]
fn growing_a_string_or_an_array_leaves_little_behind() {
    let source = "var text = \"\" var early = \"\" mutable numbers: long[]
        for (i in range(0, 2000000)) {
            text += 'x'
            if (text.length == 100) { early = text }
            numbers.push(i)
        }
        println(text.length, early.length, numbers[1999999])";
    program("scaly", &with_peak(32, source)).prints("(2000000,100,1999999)\ntrue\n");
}

#[test]
fn strings_last_as_long_as_their_slot() {
    let source = "class Note(text: string) { mutable method set_to(s: string) { text = s } }
        function same(s: string): string { s }
        function pair(n: int): (string, string?) { let s = n as string (s, s) }
        mutable note = Note(\"\") mutable list: string[] mutable table: string[string]
        var tuple = pair(0) var f = function (): string { \"\" } var most = \"\" var grown = \"a\" var held = grown
        for (i in range(1, 3)) {
            let local = \"s\" + i as string
            note.set_to(local) list.push(same(local)) table[local] = local
            let inner = pair(i); tuple = inner
            f = function (): string { local }
            most = max(most, local)
            grown += local; held = grown; grown += \"!\" grown += grown
        }
        println(note, list, table, tuple, f(), most, held, { let s = most + \"?\" s })";
    scaly(source).prints("(Note(text=\"s2\"),[\"s1\",\"s2\"],[\"s1\":\"s1\",\"s2\":\"s2\"],(\"2\",\"2\"),\"s2\",\"s2\",\"as1!as1!s2\",\"s2?\")\n");
}

#[test]
fn a_long_chain_is_copied_and_printed_without_a_deep_stack() {
    let source = "class Link { mutable next: Link? }
        mutable head: Link?
        for (i in range(0, 200000)) { mutable link: Link?$ = Link() link!.next =! head; head =! link }
        println((copy(head) as string).length)";
    scaly(source).prints("2200004\n");
}

#[test]
fn a_crash_inside_c_is_placed_at_the_call() {
    scaly("external strlen(text: long): int\nfunction f() {\n  println(strlen(8))\n}\nf()")
        .fails("", "main.scaly:3:11: invalid memory access");
}
