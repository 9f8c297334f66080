//! Whatever the executable, the command or the message, the answer is a clear error and never a panic.
//! `SHOAL_FUZZ_ROUNDS` multiplies the number of mutations, and `SHOAL_FUZZ_SEED` chooses others.

use std::path::Path;

use fastrand::Rng;
use serde_json::{Value as Json, json};
use shoal_debugger::{COMMANDS, Image, Target};
use shoal_engine::source::Disk;

use crate::support::{Project, SHOAL, finish};

const PROGRAM: &str = "record P { int x, [string] names }
int f(P p, float scale) {
    for (int i = 0; i < 3; i = i + 1) { int inner = i; p.x = p.x + inner; }
    return p.x;
}
P p = P{1, [\"a\", \"é\"]};
echoi(f(p, 0.5) / (f(p, 1.5) - 4));";

/// A generator, and how many mutations to try.
fn rounds(usual: u64) -> (Rng, u64) {
    let setting = |name: &str| std::env::var(name).ok().and_then(|number| number.parse().ok()).unwrap_or(1);
    (Rng::with_seed(setting("SHOAL_FUZZ_SEED")), usual * setting("SHOAL_FUZZ_ROUNDS"))
}

#[test]
fn executables_that_cannot_be_debugged_say_why() {
    let project = Project::with("main.josh", PROGRAM);
    project.shoal(&["build", "--release", "main.josh", "-o", "release"]);
    let whole = super::executable(&project.path("main.josh"));
    project.write("cut", &whole[..whole.len() / 2]);
    let mut stripped = whole.clone();
    let name = stripped.windows(11).rposition(|window| window == b".debug_info").unwrap();
    stripped[name] = b'_';
    project.write("stripped", stripped);
    for (file, message) in [
        ("release", "no debug information; build it without --release"),
        ("stripped", "do not strip it"),
        ("cut", "damaged"),
        ("/bin/sh", "shoal did not build it"),
        ("missing.josh", "no such file"),
    ] {
        let finished = project.shoal(&["debug", file]);
        assert!(finished.status == Some(2) && finished.stderr.contains(message), "{file}: {finished:?}");
    }
}

#[test]
fn mutated_executables_are_read_or_refused() {
    let project = Project::with("main.josh", PROGRAM);
    let whole = super::executable(&project.path("main.josh"));
    // The debug sections and the tables of symbols and sections follow the program's data.
    let notes = whole.windows(9).rposition(|window| window == b"\x01\0\0\0\x04Josh").unwrap();
    let (mut random, count) = rounds(300);
    let mut refused = 0;
    for _ in 0..count {
        let mut bytes = whole.clone();
        for _ in 0..random.usize(1..4) {
            let ranges = [0..64, notes..notes + 2000, notes..notes + 2000, whole.len() - 1000..whole.len()];
            let range = random.choice(ranges).unwrap();
            let (index, any) = (random.usize(range), random.u8(..));
            bytes[index] =
                random.choice([0, 1, 0x7f, 0x80, 0xff, bytes[index].wrapping_add(1), any]).unwrap();
        }
        match Image::load(bytes, &Disk) {
            Err(_) => refused += 1,
            Ok(image) => {
                _ = image.locate(&Target::Function("f".into()));
                _ = image.locate(&Target::Line {
                    file: "main.josh".into(),
                    line: 3,
                    column: random.bool().then_some(9),
                });
            }
        }
    }
    assert!(refused > count / 5 && refused < count, "{refused} of {count}");
}

#[test]
fn any_command_gets_an_answer() {
    #[rustfmt::skip]
    const WORDS: &[&str] = &[
        "1", "2", "3", "0", "-1", "4294967295", "99999999999999999999", "3:9", "main.josh:3", ":", "f", "p", "p.x", "p.names[1]",
        "i", "scale", "if", "var", "=", "==", "/", "(", ")", "[", "\"", "\"{p} {\"", "\"{i}\"", "é", "\u{1b}[2J", "\0", "locals", ", 5", "1.5",
    ];
    let project = Project::with("main.josh", PROGRAM);
    let mut debugger = super::debugger(&project.path("main.josh"));
    let (mut random, count) = rounds(1500);
    let mut answered = 0;
    for _ in 0..count {
        let mut line =
            if debugger.view().is_ok() { random.choice(COMMANDS).unwrap().name } else { "start" }.to_owned();
        for _ in 0..random.usize(..4) {
            line = line + " " + random.choice(WORDS).unwrap();
        }
        let reply = debugger.command(&line);
        answered += u64::from(reply.is_ok());
        let text = reply.map_or_else(|error| error.to_string(), |reply| format!("{reply:?}"));
        assert!(
            !text.contains(['\u{1b}', '\0']) && !text.contains("\\u{1b}") && !text.contains("lost control"),
            "{line}: {text}"
        );
    }
    assert!(answered > count / 5);
    debugger.start().unwrap();
    for hostile in
        ["(".repeat(2000) + "1" + &")".repeat(2000) + ".x", "1+".repeat(2000) + "1", "x".repeat(100_000)]
    {
        assert!(debugger.command(&format!("print {hostile}")).is_err());
    }
}

fn framed(messages: &[Json]) -> Vec<u8> {
    let frame = |message: String| format!("Content-Length: {}\r\n\r\n{message}", message.len());
    messages.iter().map(Json::to_string).map(frame).collect::<String>().into_bytes()
}

fn requests(program: &Path) -> Vec<Json> {
    let source = json!({ "path": program });
    let requests = [
        ("initialize", json!({ "adapterID": "shoal", "columnsStartAt1": false })),
        ("launch", json!({ "program": program, "args": ["a"], "stopOnEntry": true })),
        (
            "setBreakpoints",
            json!({ "source": source, "breakpoints": [{ "line": 3, "column": 9, "hitCondition": "2" }] }),
        ),
        ("configurationDone", json!({})),
        ("breakpointLocations", json!({ "source": source, "line": 3, "endLine": 4 })),
        ("continue", json!({ "threadId": 1 })),
        ("stackTrace", json!({ "threadId": 1, "startFrame": 0, "levels": 5 })),
        ("scopes", json!({ "frameId": 1 })),
        ("variables", json!({ "variablesReference": 1, "start": 0, "count": 3 })),
        ("evaluate", json!({ "expression": "p.names", "frameId": 1 })),
        ("setVariable", json!({ "variablesReference": 1, "name": "scale", "value": "2" })),
        ("setDataBreakpoints", json!({ "breakpoints": [{ "dataId": "0:p.x" }] })),
        ("stepBack", json!({ "threadId": 1 })),
    ];
    let request = |(seq, (command, arguments))| json!({ "seq": seq, "type": "request", "command": command, "arguments": arguments });
    (1..).zip(requests).map(request).collect()
}

fn mutate(value: &mut Json, random: &mut Rng) {
    let part = match value {
        Json::Object(fields) => random.choice(fields.values_mut()),
        Json::Array(items) => random.choice(items.iter_mut()),
        _ => None,
    };
    match part.filter(|_| random.u8(..8) > 0) {
        Some(part) => mutate(part, random),
        None => {
            let odd = [
                json!(null),
                json!(0),
                json!(-1),
                json!(u32::MAX),
                json!(u64::MAX),
                json!(""),
                json!("é\0"),
                json!([]),
                json!({}),
            ];
            *value = random.choice(odd).unwrap();
        }
    }
}

#[test]
fn mutated_protocol_messages_are_answered_or_refused() {
    let project = Project::with("main.josh", PROGRAM);
    let (program, (mut random, count)) = (project.path("main.josh"), rounds(40));
    let executable = super::executable(&program);
    let load = |_: &Path| Image::load(executable.clone(), &Disk).map_err(|error| error.to_string());
    for _ in 0..count {
        let mut messages = requests(&program);
        for _ in 0..4 {
            let index = random.usize(..messages.len());
            mutate(&mut messages[index]["arguments"], &mut random);
        }
        let mut bytes = framed(&messages);
        if random.bool() {
            let index = random.usize(..bytes.len());
            bytes[index] = random.u8(..);
        }
        let served = shoal_debugger::dap::serve(
            &bytes[..],
            std::fs::File::create(project.path("replies")).unwrap(),
            &load,
        );
        let replies = std::fs::read_to_string(project.path("replies")).unwrap();
        assert!(
            !replies.contains("bug in shoal") && (served.is_err() || replies.contains("\"response\"")),
            "{messages:?}"
        );
    }
}

#[test]
fn the_adapter_names_what_is_wrong_with_its_input() {
    let serve = |input: &[u8]| finish(Project::new().command(SHOAL).arg("dap"), input);
    for (input, message) in [
        ("hello\n", "must start with a Content-Length header"),
        ("Content-Length: 99999999999\r\n\r\n", "larger than the limit"),
        ("Content-Length: 9\r\n\r\n{}", "ends inside a message"),
    ] {
        let finished = serve(input.as_bytes());
        assert!(finished.status == Some(2) && finished.stderr.contains(message), "{finished:?}");
    }
    let finished = serve(&framed(&[
        json!([1]),
        json!({ "seq": 1, "command": "threads" }),
        json!({ "seq": 2, "command": "next" }),
    ]));
    for part in ["could not read a request", "\"name\":\"main\"", "no program has been launched"] {
        assert!(finished.status == Some(0) && finished.stdout.contains(part), "{finished:?}");
    }
}
