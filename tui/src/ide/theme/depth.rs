//! Fitting a frame's colours to what the terminal can show.

use ratatui::style::Color;

use crate::config::Colors;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    None,
    Basic,
    Indexed,
    True,
}

impl Depth {
    pub fn choose(setting: Colors) -> Depth {
        let variable = |name| std::env::var(name).unwrap_or_default();
        let term = variable("TERM");
        match setting {
            Colors::True => Depth::True,
            Colors::Indexed => Depth::Indexed,
            Colors::Basic => Depth::Basic,
            Colors::None => Depth::None,
            Colors::Auto
                if !variable("NO_COLOR").is_empty() || matches!(&*term, "dumb" | "vt100" | "vt220") =>
            {
                Depth::None
            }
            Colors::Auto if matches!(&*variable("COLORTERM"), "truecolor" | "24bit") => Depth::True,
            Colors::Auto
                if ["direct", "kitty", "alacritty", "ghostty", "foot", "wezterm"]
                    .iter()
                    .any(|name| term.contains(name)) =>
            {
                Depth::True
            }
            Colors::Auto if term.contains("256") => Depth::Indexed,
            Colors::Auto => Depth::Basic,
        }
    }

    /// With 16 colours, the terminal's own background and text colour are used, since only they surely go together.
    pub fn fit(self, color: Color, is_background: bool) -> Color {
        match (self, color) {
            (Depth::None, _) => Color::Reset,
            (Depth::Basic, Color::Rgb(..)) if is_background => Color::Reset,
            (Depth::Basic, Color::Indexed(16..)) => Color::Reset,
            (Depth::Basic, Color::Rgb(red, green, blue)) => by_hue([red, green, blue]),
            (Depth::Indexed, Color::Rgb(red, green, blue)) => nearest_indexed([red, green, blue]),
            _ => color,
        }
    }
}

fn by_hue(channels: [u8; 3]) -> Color {
    let [low, _, high] = {
        let mut sorted = channels;
        sorted.sort_unstable();
        sorted
    };
    if high - low < 56 {
        return if (64..176).contains(&low.midpoint(high)) { Color::DarkGray } else { Color::Reset };
    }
    match channels.map(|channel| channel >= low.midpoint(high)) {
        [true, false, false] if channels[1].saturating_sub(low) > (high - low) / 3 => Color::Yellow,
        [true, false, false] => Color::Red,
        [false, true, false] => Color::Green,
        [true, true, false] => Color::Yellow,
        [true, false, true] => Color::Magenta,
        [false, true, true] => Color::Cyan,
        _ => Color::LightBlue,
    }
}

fn nearest_indexed(channels: [u8; 3]) -> Color {
    let steps = channels.map(|channel| if channel < 48 { 0 } else { (channel.max(75) - 35) / 40 });
    let cube = steps.map(|step| if step == 0 { 0 } else { 55 + 40 * step });
    let mean = channels.iter().map(|&channel| u32::from(channel)).sum::<u32>() / 3;
    let gray = (mean.saturating_sub(3) / 10).min(23) as u8;
    let distance = |other: [u8; 3]| {
        channels.iter().zip(other).map(|(own, other)| u32::from(own.abs_diff(other)).pow(2)).sum::<u32>()
    };
    Color::Indexed(match distance([8 + 10 * gray; 3]) < distance(cube) {
        true => 232 + gray,
        false => 16 + 36 * steps[0] + 6 * steps[1] + steps[2],
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn colours_keep_their_hue() {
        assert_eq!(Depth::Indexed.fit(Color::Rgb(255, 0, 0), false), Color::Indexed(196));
        assert_eq!(Depth::Indexed.fit(Color::Rgb(95, 135, 175), false), Color::Indexed(67));
        assert_eq!(Depth::Indexed.fit(Color::Rgb(18, 18, 20), true), Color::Indexed(233));
        assert_eq!(Depth::Basic.fit(Color::Rgb(240, 113, 120), false), Color::Red);
        assert_eq!(Depth::Basic.fit(Color::Rgb(220, 225, 230), false), Color::Reset);
    }
}
