//! The configuration in force, and the commands that change it.

use std::io;
use std::path::PathBuf;
use std::rc::Rc;

use shoal_engine::lang::LANGUAGES;
use shoal_engine::source::{LoadError, identity};

use super::keymap::Keymap;
use super::popups::{Item, Picker};
use super::theme::{Depth, Theme};
use super::{Ide, commands};
use crate::config::{self, Config, Folders, Mistake};
use crate::editor::file::{self, Fingerprint};

pub struct Settings {
    pub config: Config,
    pub keymap: Keymap,
    pub theme: Rc<Theme>,
    pub mistakes: Vec<Mistake>,
    /// Starts as the configuration says, and is toggled by a command.
    pub soft_wrap: bool,
    /// The configuration file and the user's themes, with links resolved, as they were when this was loaded.
    pub sources: Vec<(PathBuf, Option<Fingerprint>)>,
}

fn sources(folders: &Folders) -> Vec<(PathBuf, Option<Fingerprint>)> {
    let themes =
        std::fs::read_dir(folders.themes()).into_iter().flatten().flatten().map(|entry| entry.path());
    let source = |path: PathBuf| (identity(&path), Fingerprint::on_disk(&path).ok().flatten());
    themes.chain([folders.configuration_file()]).map(source).collect()
}

impl Settings {
    pub fn load(folders: &Folders) -> Settings {
        Settings::load_or(folders, Config::default())
    }

    /// `fallback` stands in for a file that cannot be parsed.
    fn load_or(folders: &Folders, fallback: Config) -> Settings {
        let sources = sources(folders);
        let (config, mut mistakes) = match Config::load(&folders.configuration_file()) {
            Ok(config) => (config, Vec::new()),
            Err(mistake) => (fallback, vec![mistake]),
        };
        let (keymap, depth) = (Keymap::new(&config, &mut mistakes), Depth::choose(config.colors));
        let load = |name: &str| Theme::load(name, &folders.themes(), depth);
        let theme = load(config.theme.get_ref()).unwrap_or_else(|message| {
            mistakes.push(config.mistake(config.theme.span(), message));
            load(Config::default().theme.get_ref())
                .unwrap_or_else(|_| Theme::new("", Default::default(), depth))
        });
        Settings {
            soft_wrap: config.editor.soft_wrap,
            config,
            keymap,
            theme: Rc::new(theme),
            mistakes,
            sources,
        }
    }
}

impl Ide {
    pub fn theme(&self) -> Rc<Theme> {
        self.settings.theme.clone()
    }

    pub fn reload_configuration(&mut self) {
        if sources(&self.folders) == self.settings.sources {
            return;
        }
        let new = Settings::load_or(&self.folders, self.settings.config.clone());
        let old = std::mem::replace(&mut self.settings, new);
        if old.config.editor.soft_wrap == self.settings.config.editor.soft_wrap {
            self.settings.soft_wrap = old.soft_wrap;
        }
        if !old.mistakes.is_empty() {
            self.inform("The configuration is in order");
        }
        self.report_configuration();
    }

    pub fn report_configuration(&mut self) {
        if let Some(mistake) = self.settings.mistakes.first() {
            self.fail(mistake.to_string());
        }
    }

    /// Goes to the first mistake. A user with no file gets the defaults to edit.
    pub fn open_configuration(&mut self) {
        let path = self.folders.configuration_file();
        if self.open(&path).is_some() && !path.exists() {
            self.edit(|document| document.replace_text(config::TEMPLATE));
            self.go_to_line(1, None);
        }
        if let Some(mistake) = self.settings.mistakes.first() {
            self.go_to_line(mistake.line, None);
            self.report_configuration();
        }
    }

    pub fn toggle_soft_wrap(&mut self) {
        self.settings.soft_wrap ^= true;
        self.reveal_cursor();
    }

    pub fn pick_command(&mut self) {
        let items = commands::all().map(|command| {
            Item::new(command.title, command)
                .aside(self.settings.keymap.label(command.name))
                .also_matching(command.name)
        });
        self.popup(Picker::new("Commands", items.collect(), |ide, command| ide.execute(command)));
    }

    pub fn pick_language(&mut self) {
        let languages = LANGUAGES.iter().map(|&language| Item::new(language.name, Some(language)));
        let items = languages.chain([Item::new("Plain text", None)]).collect();
        self.popup(Picker::new("Language", items, |ide, language| ide.set_language(*language)));
    }

    /// The whole screen takes on each theme as it is passed.
    pub fn pick_theme(&mut self) {
        let (names, current) = (Theme::names(&self.folders.themes()), self.settings.theme.name.clone());
        let index = names.iter().position(|name| *name == current).unwrap_or(0);
        let items = names.into_iter().map(|name| Item::new(name.clone(), name)).collect();
        let keep = |ide: &mut Ide, name: &String| {
            if ide.try_theme(name)
                && let Err(error) = ide.store_theme(name)
            {
                ide.fail(format!("Cannot remember the theme: {error}"));
            }
        };
        let preview = |ide: &mut Ide, name: &String| _ = ide.try_theme(name);
        self.popup(
            Picker::new("Theme", items, keep)
                .starting_at(index)
                .previewing(preview, move |ide| preview(ide, &current)),
        );
    }

    fn try_theme(&mut self, name: &str) -> bool {
        let theme = Theme::load(name, &self.folders.themes(), self.settings.theme.depth);
        theme.map(|theme| self.settings.theme = Rc::new(theme)).map_err(|message| self.fail(message)).is_ok()
    }

    fn store_theme(&self, name: &str) -> io::Result<()> {
        let path = self.folders.configuration_file();
        let (text, format) = match file::read(&path) {
            Err(LoadError::Missing) => (config::TEMPLATE.into(), Default::default()),
            contents => {
                contents.map(|contents| (contents.text, contents.format)).map_err(io::Error::other)?
            }
        };
        let text = config::with_theme(&text, name).map_err(io::Error::other)?;
        let bytes = format
            .encode(&text.into())
            .map_err(|lacking| io::Error::other(format!("the file cannot hold `{lacking}`")))?;
        file::write(&path, &bytes, &self.folders.backups())
    }
}
