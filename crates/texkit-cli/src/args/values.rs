//! Parsers for the values of options.

use texkit::{ChannelMap, Mips, Resize, Size};
use texkit_game::FileKind;

/// A whole number, with an optional `K`, `M` or `G` for powers of 1024.
pub fn count(text: &str) -> Result<u64, String> {
    let lower = text.to_ascii_lowercase();
    let (digits, unit) = lower.split_at(lower.find(|c: char| !c.is_ascii_digit()).unwrap_or(lower.len()));
    let scale: Option<u64> = match unit.trim_start() {
        "" | "b" => Some(1),
        "k" | "kb" | "kib" => Some(1 << 10),
        "m" | "mb" | "mib" => Some(1 << 20),
        "g" | "gb" | "gib" => Some(1 << 30),
        _ => None,
    };
    let number = digits.parse::<u64>().ok().zip(scale).and_then(|(number, scale)| number.checked_mul(scale));
    number.ok_or_else(|| "expected a whole number such as 524288 or 512K".into())
}

pub fn finite(text: &str) -> Result<f32, String> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f32| number.is_finite())
        .ok_or_else(|| "expected a number such as 1.5".into())
}

pub fn positive(text: &str) -> Result<f32, String> {
    finite(text).ok().filter(|&number| number > 0.0).ok_or_else(|| "expected a number above 0".into())
}

/// A pixel's distances from the left and from the top.
pub fn position(text: &str) -> Result<(u32, u32), String> {
    let numbers = text.split_once(',').and_then(|(x, y)| x.trim().parse().ok().zip(y.trim().parse().ok()));
    numbers.ok_or_else(|| "expected two whole numbers such as 16,32".into())
}

pub fn channels(text: &str) -> Result<ChannelMap, String> {
    text.parse().map_err(|error: texkit::Error| error.to_string())
}

/// An alpha value strictly between 0 and 1.
pub fn threshold(text: &str) -> Result<f32, String> {
    finite(text)
        .ok()
        .filter(|&alpha| alpha > 0.0 && alpha < 1.0)
        .ok_or_else(|| "expected a number between 0 and 1, such as 0.5".into())
}

pub fn color(text: &str) -> Result<[f32; 3], String> {
    let numbers =
        text.split([',', ' ']).filter(|part| !part.is_empty()).map(finite).collect::<Result<Vec<_>, _>>();
    numbers
        .ok()
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or_else(|| "expected three numbers such as 0.2,0.3,0.1".into())
}

/// A 32-bit word, in decimal or after `0x` in hexadecimal.
pub fn word(text: &str) -> Result<u32, String> {
    let parsed = match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => u32::from_str_radix(digits, 16),
        None => text.parse(),
    };
    parsed.map_err(|_| "expected a 32-bit number such as 255 or 0xFF".into())
}

pub fn size(text: &str) -> Result<Size, String> {
    let side = |side: &str| side.trim().parse::<u32>().ok().filter(|&side| side > 0);
    let sides = text.split_once(['x', 'X', '×']).and_then(|(width, height)| side(width).zip(side(height)));
    sides
        .map(|(width, height)| Size::new(width, height))
        .ok_or_else(|| "expected a size such as 512x256".into())
}

pub fn mips(text: &str) -> Result<Mips, String> {
    match (text.to_ascii_lowercase().as_str(), text.parse()) {
        ("all", _) => Ok(Mips::All),
        ("none", _) => Ok(Mips::None),
        (_, Ok(count @ 1..)) => Ok(Mips::Count(count)),
        _ => Err("expected all, none, or a number of levels that counts the base".into()),
    }
}

pub fn resize(text: &str) -> Result<Resize, String> {
    match text.to_ascii_lowercase().as_str() {
        "pow2" => Ok(Resize::PowerOfTwo),
        "picture" => Ok(Resize::ToPicture),
        "texture" => Ok(Resize::ToTexture),
        share if share.ends_with('%') => {
            let percent = positive(&share[..share.len() - 1]).map_err(|_| "expected a share such as 50%")?;
            Ok(Resize::Millionths((f64::from(percent) * 10_000.0).round() as u32))
        }
        _ => {
            size(text).map(Resize::To).map_err(|expected| format!("{expected}, a share such as 50%, or pow2"))
        }
    }
}

pub fn file_kind(extension: &str) -> Result<FileKind, String> {
    FileKind::from_extension(extension).map_err(|error| error.to_string())
}

/// A loss of PSNR.
pub fn decibels(text: &str) -> Result<f32, String> {
    let decibels = text.trim().parse().ok().filter(|decibels| (0.0..=10.0).contains(decibels));
    decibels.ok_or_else(|| "expected a number from 0 to 10, such as 0.5".into())
}
