//! Where shoal keeps things, by the XDG base directory rules.

use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct Folders {
    pub configuration: PathBuf,
    pub state: PathBuf,
    pub data: PathBuf,
}

impl Folders {
    pub fn from_environment() -> Folders {
        let home = std::env::home_dir().filter(|home| home.is_absolute());
        let home =
            home.unwrap_or_else(|| std::env::temp_dir().join(format!("shoal-{}", nix::unistd::getuid())));
        let folder = |variable: &str, default: &str| {
            let chosen = std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
            chosen.unwrap_or_else(|| home.join(default)).join("shoal")
        };
        Folders {
            configuration: folder("XDG_CONFIG_HOME", ".config"),
            state: folder("XDG_STATE_HOME", ".local/state"),
            data: folder("XDG_DATA_HOME", ".local/share"),
        }
    }

    pub fn configuration_file(&self) -> PathBuf {
        self.configuration.join("config.toml")
    }

    pub fn themes(&self) -> PathBuf {
        self.configuration.join("themes")
    }

    pub fn recovery(&self) -> PathBuf {
        self.state.join("recovery")
    }

    pub fn backups(&self) -> PathBuf {
        self.state.join("backups")
    }
}
