//! Which key runs which command: the table's defaults, with the user's bindings over them.

use shoal_engine::diagnostic::Diagnostic;

use super::commands::{self, Command};
use crate::config::{Config, Key, Mistake};

pub struct Keymap {
    /// The user's come first, so they are the ones that hints show.
    bindings: Vec<(Key, &'static Command)>,
}

impl Keymap {
    /// A wrong binding is left out, and added to `mistakes`.
    pub fn new(config: &Config, mistakes: &mut Vec<Mistake>) -> Keymap {
        let defaults = commands::all().flat_map(|command| {
            command.keys.iter().filter_map(move |key| Some((key.parse().ok()?, command)))
        });
        let mut bindings: Vec<(Key, _)> = defaults.collect();
        for (written, name) in &config.keys {
            match (written.get_ref().parse(), commands::named(name)) {
                (Ok(key), command) if command.is_some() || name == "none" => {
                    bindings.retain(|(other, _)| *other != key);
                    bindings.splice(0..0, command.map(|command| (key, command)));
                }
                (Ok(_), _) => {
                    let names = commands::all().map(|command| command.name);
                    let hint = Diagnostic::error(Default::default(), "").suggest(name, names).hint;
                    let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
                    mistakes
                        .push(config.mistake(written.span(), format!("there is no command `{name}`{hint}")));
                }
                (Err(message), _) => mistakes.push(config.mistake(written.span(), message)),
            }
        }
        Keymap { bindings }
    }

    pub fn command(&self, key: Key) -> Option<&'static Command> {
        self.bindings.iter().find(|(own, _)| *own == key).map(|(_, command)| *command)
    }

    pub fn keys(&self, name: &str) -> impl Iterator<Item = Key> {
        self.bindings.iter().filter(move |(_, command)| command.name == name).map(|(key, _)| *key)
    }

    /// A command's first key and, since function keys are often swallowed, the first other one after it.
    pub fn label(&self, name: &str) -> String {
        match (self.keys(name).next(), self.keys(name).find(|key| !key.is_function_key())) {
            (Some(first), Some(plain)) if first != plain => format!("{first}/{plain}"),
            (first, _) => first.map(|key| key.to_string()).unwrap_or_default(),
        }
    }
}
