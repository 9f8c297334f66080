//! However a source or an import was saved, it runs the same, with the same lines and columns.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use shoal_engine::source::Encoding;

use crate::support::{Project, SHOAL, finish};

/// It fails on line 3, beside `777` and after letters outside ASCII.
struct Source {
    name: &'static str,
    text: &'static str,
    /// The text of a main file that imports it, unless it is one.
    importer: Option<&'static str>,
    prints: &'static str,
}

#[rustfmt::skip]
const SOURCES: &[Source] = &[
    Source { name: "main.sal", importer: None, prints: "a",
        text: "\nstdlib sidefxio\n\"größe €\" void main int print 'a div 777 0\n" },
    Source { name: "main.scaly", importer: None, prints: "größe €\n",
        text: "\nvar zero = 0\nprintln(\"größe €\"); println(777 / zero)\n" },
    Source { name: "main.fish", importer: None, prints: "größe €\n",
        text: "\nstart { dec int zero = 0\nprintStr(\"größe €\") printInt(777 / zero) }\n" },
    Source { name: "main.josh", importer: None, prints: "größe €\n",
        text: "\nint zero = 0;\necho(\"größe €\"); echoi(777 / zero);\n" },
    Source { name: "main.skn", importer: None, prints: "größe €\n",
        text: "\nswim\n>(trout >(\"größe €\")>)> <(+ >(777)> >(\"a\")>)<\n" },
    Source { name: "part.sal", importer: Some("part void main int share 0"), prints: "",
        text: "\nstdlib\n\"größe €\" int share int div 777 $1\n" },
    Source { name: "part.scaly", importer: Some("using part\nshare(0)"), prints: "größe €\n",
        text: "\nfunction share(n: int): int {\nprintln(\"größe €\"); 777 / n }\n" },
    Source { name: "Part.fish", prints: "größe €\n",
        importer: Some("import Part : \"Part.fish\" start { dec Part part = new Part { n: 0 } part...share() }"),
        text: "\nUat { int n } Ufn { (fun share(void)(int) {\nprintStr(\"größe €\") return 777 / own.n }) }\n" },
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Form {
    Clean,
    Marked(Encoding),
    Unmarked(Encoding),
    LineEnding(&'static str),
    NoFinalNewline,
    UpperCaseExtension,
    InFolder(&'static str),
    Shebang,
}

const FORMS: [Form; 11] = [
    Form::Marked(Encoding::Utf8),
    Form::Marked(Encoding::Utf16LittleEndian),
    Form::Marked(Encoding::Utf16BigEndian),
    Form::Unmarked(Encoding::Utf16LittleEndian),
    Form::Unmarked(Encoding::Windows1252),
    Form::LineEnding("\r\n"),
    Form::LineEnding("\r"),
    Form::NoFinalNewline,
    Form::UpperCaseExtension,
    Form::InFolder("Mes données (copie 2)/"),
    Form::Shebang,
];

impl Source {
    /// All that shoal prints for a command, with `777` replaced, and with the file named as the clean one is.
    fn shows(&self, form: Form, number: &str, command: &str) -> String {
        let (text, (stem, extension)) =
            (self.text.replace("777", number), self.name.split_once('.').unwrap());
        let bytes = match form {
            Form::Marked(encoding) => encoding.encode(&text, true).unwrap(),
            Form::Unmarked(encoding) => encoding.encode(&text, false).unwrap(),
            Form::LineEnding(ending) => text.replace('\n', ending).into(),
            Form::NoFinalNewline => text.trim_end().into(),
            Form::Shebang => format!("#!/usr/bin/env -S shoal run{text}").into(),
            _ => text.into(),
        };
        let folder = if let Form::InFolder(folder) = form { folder } else { "" };
        let name = match form {
            Form::UpperCaseExtension => format!("{stem}.{}", extension.to_uppercase()),
            _ => format!("{folder}{}", self.name),
        };
        let (project, mut main) = (Project::with(&name, bytes), name.clone());
        if let Some(importer) = self.importer {
            main = format!("{folder}main.{extension}");
            project.write(&main, importer);
        }
        let script = format!("break {name}:3\nrun\ncontinue\n");
        let finished = finish(project.command(SHOAL).args([command, &main]), script);
        (finished.stdout + &finished.stderr).replace(&name, self.name).replace(folder, "")
    }
}

#[test]
fn every_form_runs_fails_and_stops_as_the_clean_file_does() {
    for source in SOURCES {
        let (name, line) = (source.name, source.text.lines().nth(2).unwrap());
        let column = line.split("777").next().unwrap().chars().count() + 1;
        for (number, command, start) in [
            ("777", "run", format!("{}{name}:3:", source.prints)),
            ("nope", "check", format!("{name}:3:{column}: error: ")),
            ("777", "debug", format!("breakpoint 1 set at {name}:3:")),
        ] {
            let clean = source.shows(Form::Clean, number, command);
            assert!(clean.starts_with(&start), "expected {start:?}, got:\n{clean}");
            for form in FORMS {
                assert_eq!(source.shows(form, number, command), clean, "{command} {name}, {form:?}");
            }
        }
    }
}

#[test]
fn pasted_characters_are_named() {
    for source in SOURCES {
        for (number, name) in
            [("\u{a0}777", "no-break space"), ("“a”", "curly quote"), ("‘a’", "curly quote")]
        {
            let shown = source.shows(Form::Clean, number, "check");
            assert!(
                shown.lines().next().is_some_and(|first| first.contains(name)),
                "{}: {shown}",
                source.name
            );
        }
    }
}

#[test]
fn a_doubtful_encoding_is_pointed_out() {
    for (bytes, warning) in [
        (&b"echo(\"\xc3\xa9\");\necho(\"\xe9\");"[..], "main.josh:2:1: warning: the byte 0xE9"),
        (b"echo(\"\xcf\xf0\xe8\xe2\xe5\xf2\");", "main.josh:1:1: warning: the file is not UTF-8"),
    ] {
        let run = Project::with("main.josh", bytes).shoal(&["run", "main.josh"]);
        assert!(run.status == Some(0) && run.stderr.starts_with(warning), "{run:?}");
    }
}

#[test]
fn an_executable_script_runs_through_its_first_line() {
    let path = format!("{}:{}", Path::new(SHOAL).parent().unwrap().display(), std::env::var("PATH").unwrap());
    for (name, first_line) in [
        ("greet.josh", "#!/usr/bin/env -S shoal run\n"),
        ("greet.josh", "#!/usr/bin/env -S shoal run\r\n"),
        ("greet", "#!/usr/bin/env -S shoal run --lang josh\n"),
    ] {
        let project =
            Project::with("text", format!("{first_line}int main(string all) {{ echo(all); return 3; }}"));
        std::fs::set_permissions(project.path("text"), PermissionsExt::from_mode(0o755)).unwrap();
        // Another test's child could inherit a file that this process wrote, which would make it "busy".
        let script = format!("cp text {name} && ./{name} --help 'a b'");
        let run = finish(project.command("sh").args(["-c", &script]).env("PATH", &path), "");
        assert_eq!((run.status, run.stdout.as_str()), (Some(3), "--help a b\n"), "{}", run.stderr);
    }
}
