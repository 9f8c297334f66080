//! The collector, under the loads that break simple ones.

use crate::support::{Finished, Project, finish, program};

const NODE: &str = "Uat { Node next  str label } Ufn { }";

/// Runs a build that has far less address space than the program allocates.
fn confined(name: &str, source: &str) -> Finished {
    let project = Project::with(name, source);
    project.write("Node.fish", NODE);
    assert_eq!(project.shoal(&["build", name, "-o", "program"]).status, Some(0));
    finish(project.command("sh").args(["-c", "ulimit -v 200000 && exec ./program"]), "")
}

#[test]
fn cycles_are_reclaimed() {
    let source = r#"import Node : "Node.fish"
        (fun churn(int n, Node kept)(str) {
            Tree ((| n == 0 | { return kept.next.next.label }))
            dec Node ring = new Node { next: ring, label: concatStr(kept.label, kept.label) }
            ring.next = new Node { next: ring, label: "" }
            return churn(n - 1, kept)
        })
        (fun long(int n)(str) { Tree ((| n == 0 | { return "x" })) return concatStr(long(n - 1), long(n - 1)) })
        start { dec Node kept = new Node { next: kept, label: long(8) } printInt(lengthStr(churn(1000000, kept))) }"#;
    assert_eq!(confined("a.fish", source).stdout, "256\n");
}

#[test]
fn large_objects_of_changing_sizes_are_reclaimed() {
    let source = "int total; for (n in range(1, 1500)) { [int] xs = range(0, n * 97); total = total + xs[n]; } echoi(total);";
    assert_eq!(confined("a.josh", source).stdout, "1124250\n");
}

#[test]
fn running_out_is_a_run_time_error() {
    let run = confined("a.josh", "[[int]] all;\nwhile (true) append(all, range(0, 100000));");
    assert_eq!(run.status, Some(70));
    assert!(run.stderr.starts_with("a.josh:2:26: out of memory"), "{}", run.stderr);
    // Small chunks leave the system's allocator nothing for the report.
    let run = confined(
        "a.scaly",
        "mutable all: string[] = []\nwhile (true) { all.push(all.length as string + \"........................................\") }",
    );
    assert!(run.status == Some(70) && run.stderr.contains("a.scaly:2:"), "{run:?}");
}

#[test]
fn a_chain_of_millions_survives() {
    let source = r#"import Node : "Node.fish"
        (fun grow(int n, Node rest)(Node) {
            Tree ((| n == 0 | { return rest })) return grow(n - 1, new Node { next: rest, label: "" })
        })
        (fun count(Node n, int sofar)(int) { Tree ((| n == empty | { return sofar })) return count(n.next, sofar + 1) })
        start { printInt(count(grow(4000000, empty), 0)) }"#;
    program("fish", source).file("Node.fish", NODE).prints("4000000\n");
}

#[test]
fn boxed_strings_survive_in_a_million_frames() {
    let source = r#"fish same >(x)> <(x)<
        fish dive >(n)> swim
            >(mine <(same >(+ >("ab")> >("cd")>)>)<)>
            >(below <(fin >(== >(n)> >(0)>)> >(same >(0)>)> >(dive >(- >(n)> >(1)>)>)>)<)>
            >(+ >("wx")> >("yz")>)>
            <(fin >(== >(mine)> >("abcd")>)> >(+ >(below)> >(1)>)> >(below)>)<
        <(dive >(1000000)>)<"#;
    program("skn", source).prints("1000001.0\n");
}

#[test]
fn globals_fields_and_elements_are_roots() {
    let source = r#"record Row { char mark, string label, [string] cells }
        [Row] table; string last;
        void fill(int n) {
            last = "row " + int_to_string(n);
            append(table, Row{'r', last + "!", split(last + " a bb " + last, " ")});
        }
        void main() {
            for (n in range(0, 300)) fill(n);
            string[3000] wide; wide[2999] = last + "?";
            for (n in range(0, 300)) {
                if (table[n].label + join(table[n].cells, "") != "row " + join(split("@!row@abbrow@", "@"), int_to_string(n))) echoi(n);
            }
            echo(last + wide[2999]);
        }"#;
    program("josh", source).environment("SHOAL_COLLECT_ALWAYS", "1").prints("row 299row 299?\n");
}
