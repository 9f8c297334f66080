//! Events in, changed state out.

use crossterm::event::{KeyCode, KeyModifiers};

use super::commands::{Command, Scope};
use super::popups::Outcome;
use super::registry::{Notice, OBSERVERS};
use super::{Event, Ide, Input};
use crate::config::Key;

/// Shown until the next key or click.
pub struct Message {
    pub text: String,
    pub is_failure: bool,
}

impl Ide {
    pub fn update(&mut self, event: Event) {
        self.mouse.is_outdated |= !matches!(event, Event::Input(Input::Mouse(_)));
        match &event {
            Event::Timer(_) | Event::Call(_) => {}
            Event::Input(input) if self.is_typing(input) => {}
            _ => self.finish_writing(),
        }
        match event {
            Event::Input(input) => self.input(input),
            Event::Resized | Event::Continued => self.reveal_cursor(),
            Event::Terminated => self.is_done = true,
            Event::Timer(call) => call(self),
            Event::Call(call) => self.call_after_writing(call),
        }
        self.absorb_edits();
        let mut popups = std::mem::take(&mut self.popups);
        popups.retain_mut(|popup| popup.refresh(self));
        self.popups = popups;
        self.settle_docks();
        self.notify(Notice::Settled);
    }

    pub fn notify(&mut self, notice: Notice) {
        OBSERVERS.iter().for_each(|observe| observe(self, notice));
    }

    pub fn inform(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_failure: false });
    }

    /// Tells of something that the user did not ask for, unless a failure is being shown.
    pub fn mention(&mut self, text: impl Into<String>) {
        if !self.message.as_ref().is_some_and(|message| message.is_failure) {
            self.inform(text);
        }
    }

    pub fn fail(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_failure: true });
    }

    pub fn execute(&mut self, command: &Command) {
        if command.scope == Scope::Editor {
            if self.buffer().is_none() {
                return self.inform("Open a file first");
            }
            self.focus_editor();
            self.reveal_cursor();
        }
        (command.run)(self);
    }

    /// Lets all that follows the text of a buffer catch up with it.
    pub fn absorb_edits(&mut self) {
        let edited =
            self.buffers.values_mut().filter_map(|buffer| buffer.absorb_edits().then_some(buffer.id));
        for id in edited.collect::<Vec<_>>() {
            self.notify(Notice::Edited(id));
        }
    }

    /// Whether it can do no more than change the text in front, or move in it.
    fn is_typing(&self, input: &Input) -> bool {
        let is_for_text =
            self.docks.focus.is_none() && self.popups.len() <= usize::from(self.is_completing());
        let is_plain = |key: Key| match self.settings.keymap.command(key) {
            Some(command) => command.is_typing(),
            None => !key.modifiers.contains(KeyModifiers::ALT),
        };
        is_for_text && self.buffer().is_some() && matches!(*input, Input::Key(key) if is_plain(key))
    }

    fn input(&mut self, input: Input) {
        // Lets tests see what a bug would do to the terminal and to unsaved text.
        #[cfg(debug_assertions)]
        if let (Input::Key(key), Ok(name)) = (&input, std::env::var("SHOAL_PANIC_ON_KEY")) {
            assert!(!key.is(&name), "SHOAL_PANIC_ON_KEY is set");
        }
        // Esc and a control key in quick succession arrive as one chord with Alt.
        if let Input::Key(key @ Key { code: KeyCode::Char(_), .. }) = input
            && key.modifiers == KeyModifiers::CONTROL | KeyModifiers::ALT
            && self.settings.keymap.command(key).is_none()
        {
            self.input(Input::Key(Key::new(KeyCode::Esc, KeyModifiers::NONE)));
            return self.input(Input::Key(Key::new(key.code, KeyModifiers::CONTROL)));
        }
        if !matches!(input, Input::Mouse(_)) {
            self.message = None;
        }
        if self.offer_to_popups(&input) {
            return;
        }
        let command = match input {
            Input::Mouse(event) => return self.mouse(event),
            Input::Key(key) => self.settings.keymap.command(key),
            Input::Paste(_) => None,
        };
        let is_escape = matches!(input, Input::Key(key) if key.is("Esc"));
        match (command, self.docks.focus) {
            (Some(command), _) if command.scope == Scope::Global => self.execute(command),
            (_, Some(pane)) => {
                if !pane.input(self, &input) && is_escape {
                    self.focus_editor();
                }
            }
            _ if self.buffer().is_none() => self.welcome_input(&input),
            (Some(command), None) => self.execute(command),
            (None, None) => self.text_input(input),
        }
    }

    /// Whether a popup used the input up.
    pub fn offer_to_popups(&mut self, input: &Input) -> bool {
        for index in (0..self.popups.len()).rev() {
            let mut popup = self.popups.remove(index);
            let outcome = popup.input(self, input);
            if matches!(outcome, Outcome::Used | Outcome::Ignored) {
                self.popups.insert(index.min(self.popups.len()), popup);
            }
            if matches!(outcome, Outcome::Used | Outcome::Done) {
                self.mouse.is_outdated = true;
                return true;
            }
        }
        false
    }
}
