//! Drawing a picture with coloured characters. `viuer` would do it, but brings a crate under the LGPL.

use std::fmt::Write;

use clap::builder::styling::{Ansi256Color, Color, RgbColor, Style};
use texkit::Image;

pub fn columns() -> u32 {
    terminal_size::terminal_size().map_or(80, |(width, _)| width.0.into())
}

/// Each character is a lower half block, and shows two pixels: one as its background, and one as its colour.
pub fn drawn(picture: &Image) -> String {
    let has_true_color = std::env::var("COLORTERM").is_ok_and(|kind| kind == "truecolor" || kind == "24bit");
    let color = |[r, g, b, _]: [u8; 4]| {
        if has_true_color { RgbColor(r, g, b).into() } else { nearest_of_256([r, g, b]) }
    };
    let size = picture.size();
    let mut text = String::new();
    for top in (0..size.height()).step_by(2) {
        for x in 0..size.width() {
            let upper = picture[(x, top)];
            let lower = picture[(x, (top + 1).min(size.height() - 1))];
            let _ = write!(
                text,
                "{}\u{2584}",
                Style::new().bg_color(Some(color(upper))).fg_color(Some(color(lower)))
            );
        }
        text.push_str("\x1b[0m\n");
    }
    text
}

/// xterm's colours 16 to 231 are a cube with the levels 0, 95, 135, 175, 215 and 255, and 232 to 255 are greys from 8 to 238.
fn nearest_of_256(color: [u8; 3]) -> Color {
    let is_grey = color.iter().all(|value| value.abs_diff(color[1]) < 10) && (4..244).contains(&color[1]);
    let [r, g, b] = color.map(|value| if value < 48 { 0 } else { (value.saturating_sub(35) / 40).max(1) });
    Ansi256Color(if is_grey { 232 + ((color[1] - 3) / 10).min(23) } else { 16 + 36 * r + 6 * g + b }).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn xterms_own_colours_map_to_their_numbers() {
        for (color, number) in [
            ([0, 0, 0], 16),
            ([255, 0, 0], 196),
            ([95, 135, 175], 67),
            ([128, 128, 128], 244),
            ([255; 3], 231),
        ] {
            assert_eq!(nearest_of_256(color), Ansi256Color(number).into());
        }
    }
}
