//! The console and the DAP server. They only ever run the programs in `fuzz/programs`, which compute and print.

use std::io::{self, BufReader, Read, Write};
use std::path::Path;
use std::sync::LazyLock;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::Duration;

use shoal_debugger::{Debugger, Image, Launch, Reply};
use shoal_engine::{Compiler, Profile, Request};

use crate::exercise::Memory;

/// Changing a variable can make a program endless.
const PATIENCE: Duration = Duration::from_secs(2);

pub struct Program {
    pub executable: Vec<u8>,
    pub files: Memory,
}

pub static PROGRAMS: LazyLock<[Program; 5]> = LazyLock::new(|| {
    macro_rules! programs {
        ($($name:literal),*) => { [$(Program::build($name, include_str!(concat!("../programs/", $name)))),*] };
    }
    programs!("main.sal", "main.scaly", "main.fish", "main.josh", "main.skn")
});

impl Program {
    fn build(name: &str, text: &str) -> Program {
        let files = Memory::default().with(name, text);
        let request = Request { path: Path::new(name), language: None, loader: &files };
        let build = Compiler::default().build(request, Profile::Debug).expect("the file is there");
        let executable = build.executable.unwrap_or_else(|| panic!("{:?}", build.report.diagnostics));
        Program { executable, files }
    }

    /// The one that a digit at the start of the input picks, and the rest of the input.
    fn picked(input: &[u8]) -> Option<(&'static Program, &[u8])> {
        let (digit, rest) = input.split_first()?;
        Some((PROGRAMS.get(usize::from(digit.checked_sub(b'0')?))?, rest))
    }

    fn image(&self) -> Image {
        Image::load(self.executable.clone(), &self.files).expect("shoal built it")
    }
}

/// Each line is a command.
pub fn console(input: &[u8]) {
    let Some((program, script)) = Program::picked(input) else { return };
    let mut debugger = Debugger::new(program.image(), Launch::default(), |_| {});
    let (remote, (_alive, ended)) = (debugger.remote(), channel::<()>());
    std::thread::spawn(move || {
        while ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
            remote.kill();
        }
    });
    // Without a slash, a redirection stays in the scratch folder.
    let stays_inside = |line: &&str| !(line.contains('/') && line.contains(['<', '>']));
    for line in String::from_utf8_lossy(script).lines().filter(stays_inside) {
        let text = match debugger.command(line) {
            Ok(Reply::Quit) => return,
            Ok(Reply::Text(text)) => text,
            Err(error) => error.to_string(),
        };
        assert!(!text.contains(|own: char| own.is_control() && own != '\n'), "unsafe to print: {text:?}");
    }
}

/// Each line is a message, which is framed unless it starts with `!`. There, `|` stands for a line ending.
pub fn adapter(input: &[u8]) {
    let Some((program, script)) = Program::picked(input) else { return };
    let script = String::from_utf8_lossy(script);
    // No path may leave the scratch folder, however it is spelled, and no variable may instruct the dynamic loader.
    if ["/", "..", "\\u", "LD_"].iter().any(|part| script.contains(part)) {
        return;
    }
    let (sender, replies) = channel();
    let client =
        Client { lines: script.trim_start().lines(), unsent: io::Cursor::default(), replies, waits: false };
    let load = |_: &Path| Ok(program.image());
    _ = shoal_debugger::dap::serve(BufReader::new(client), Replies(sender), &load);
}

struct Replies(Sender<String>);

impl Write for Replies {
    fn write(&mut self, message: &[u8]) -> io::Result<usize> {
        _ = self.0.send(String::from_utf8(message.into()).expect("replies are text"));
        Ok(message.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Waits for each answer, and for the program to stop, as an editor does. Otherwise most requests would be refused.
struct Client<'a> {
    lines: std::str::Lines<'a>,
    unsent: io::Cursor<String>,
    replies: Receiver<String>,
    waits: bool,
}

impl Client<'_> {
    fn await_reply(&self, patience: Duration, signs: &[&str]) -> Option<String> {
        std::iter::from_fn(|| self.replies.recv_timeout(patience).ok())
            .take(1000)
            .find(|reply| signs.iter().any(|sign| reply.contains(sign)))
    }
}

impl Read for Client<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        const MOTIONS: &[&str] = &["\"configurationDone", "ontinue\"", "\"next", "\"step"];
        if self.unsent.position() == self.unsent.get_ref().len() as u64 {
            if self.waits
                && let Some(reply) = self.await_reply(PATIENCE, &["\"request_seq\"", "could not read"])
                && reply.contains("\"success\":true")
                && MOTIONS.iter().any(|motion| reply.contains(motion))
            {
                self.await_reply(PATIENCE / 40, &["\"stopped\"", "\"terminated\""]);
            }
            let Some(line) = self.lines.next() else { return Ok(0) };
            let raw = line.strip_prefix('!').map(|raw| raw.replace('|', "\r\n"));
            self.waits = raw.is_none();
            let framed = || format!("Content-Length: {}\r\n\r\n{line}", line.len());
            self.unsent = io::Cursor::new(raw.unwrap_or_else(framed));
        }
        self.unsent.read(buffer)
    }
}
