//! The system clipboard: through the terminal (OSC 52), which works over ssh, and through a desktop's own tool.

use std::io::{Read, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Ide;
use crate::editor::typing::{self, Clip};

/// A desktop's variable, the command that copies, and the one that pastes.
const TOOLS: [(&str, &[&str], &[&str]); 3] = [
    ("WAYLAND_DISPLAY", &["wl-copy"], &["wl-paste", "--no-newline"]),
    ("DISPLAY", &["xclip", "-selection", "clipboard"], &["xclip", "-selection", "clipboard", "-out"]),
    ("DISPLAY", &["xsel", "--clipboard", "--input"], &["xsel", "--clipboard", "--output"]),
];

/// A tool that takes longer to paste is given up on.
const PATIENCE: Duration = Duration::from_millis(500);

#[derive(Default)]
pub struct Clipboard {
    /// Whether the desktop's tools may be run.
    pub uses_desktop: bool,
    last: Clip,
    /// The hand-over of the last copy to the desktop, which a paste must not overtake.
    copying: Option<std::thread::JoinHandle<()>>,
}

fn start_tool(is_copy: bool) -> Option<std::process::Child> {
    let is_set = |variable| std::env::var_os(variable).is_some_and(|value| !value.is_empty());
    TOOLS.iter().filter(|(variable, ..)| is_set(variable) && !is_set(&"SSH_CONNECTION")).find_map(
        |(_, copy, paste)| {
            let (words, input, output) = match is_copy {
                true => (copy, Stdio::piped(), Stdio::null()),
                false => (paste, Stdio::null(), Stdio::piped()),
            };
            // From the root, so that a relative entry in PATH finds nothing in the open folder.
            Command::new(words[0])
                .args(&words[1..])
                .current_dir("/")
                .stdin(input)
                .stdout(output)
                .stderr(Stdio::null())
                .spawn()
                .ok()
        },
    )
}

fn read_desktop() -> Option<String> {
    let mut tool = start_tool(false)?;
    let (mut output, (sender, receiver)) = (tool.stdout.take()?, crossbeam_channel::bounded(1));
    std::thread::spawn(move || {
        let mut text = String::new();
        let _ = sender.send(output.read_to_string(&mut text).map(|_| text));
    });
    let text = receiver.recv_timeout(PATIENCE).ok().and_then(Result::ok);
    let _ = tool.kill().and_then(|()| tool.wait());
    text.filter(|text| !text.is_empty())
}

impl Ide {
    pub fn copy(&mut self) {
        if let Some(clip) = self.buffer().map(|buffer| typing::copy(&buffer.document)) {
            self.inform(if clip.whole_lines { "Copied the line" } else { "Copied" });
            self.set_clipboard(clip);
        }
    }

    pub fn cut(&mut self) {
        if let Some(clip) = self.buffer_mut().map(|buffer| typing::cut(&mut buffer.document)) {
            self.set_clipboard(clip);
        }
    }

    pub fn paste(&mut self) {
        let clip = self.clipboard_contents();
        self.edit(|document| typing::paste(document, &clip));
    }

    pub fn set_clipboard(&mut self, clip: Clip) {
        self.terminal_requests += &format!("\x1b]52;c;{}\x07", BASE64_STANDARD.encode(&clip.text));
        let text = clip.text.clone();
        self.clipboard.last = clip;
        self.clipboard.copying =
            self.clipboard.uses_desktop.then(|| start_tool(true)).flatten().map(|mut tool| {
                std::thread::spawn(move || {
                    let _ = tool.stdin.take().map(|mut input| input.write_all(text.as_bytes()));
                    let _ = tool.wait();
                })
            });
    }

    /// The desktop's clipboard where it can be read, and otherwise what was last copied here.
    pub fn clipboard_contents(&self) -> Clip {
        let is_settled = self.clipboard.copying.as_ref().is_none_or(|copying| copying.is_finished());
        match (is_settled && self.clipboard.uses_desktop).then(read_desktop).flatten() {
            Some(text) if text != self.clipboard.last.text => Clip { text, whole_lines: false },
            _ => self.clipboard.last.clone(),
        }
    }
}
