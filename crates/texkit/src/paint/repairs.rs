//! Differences between a picture and its texture that nobody has painted.
//!
//! Each function gives a picture the texture's own values where a file format or a paint program has lost them.
//! `shown` is the texture as the picture once showed it.

use std::collections::HashMap;

use tex_core::{Alpha, Content, Fit, Image, Options, Result, Sample, Surface, Transparency};

use super::pixels::{at_size, with_channels_of, with_sample_type};

/// Hidden colour counts as wiped once this share of it has one value. Paint programs leave a little at the edges.
const WIPED_SHARE: f64 = 0.9;

/// `picture` with the texture's colour channels where its own format has none, such as the blue of BC5.
pub fn with_missing_colors<'p>(
    picture: Surface<'p>,
    shown: &Surface<'_>,
    options: &Options,
) -> Result<Surface<'p>> {
    let own = picture.format().channel_bits();
    let stored = shown.format().channel_bits();
    let missing = [0, 1, 2, 3].map(|channel| channel < 3 && own[channel] == 0 && stored[channel] > 0);
    if picture.format().is_grey() || !missing.contains(&true) {
        return Ok(picture);
    }
    with_channels_of(&picture, &stretched_like(shown, &picture, options)?, missing)
}

/// `picture` with the texture's colour under its alpha of 0, if a program has wiped that to one value.
pub fn with_hidden_color<'p>(
    picture: Surface<'p>,
    shown: &Surface<'_>,
    options: &Options,
) -> Result<Surface<'p>> {
    if picture.transparency()? == Transparency::Opaque {
        return Ok(picture);
    }
    let pixels = picture.decode_rgba8()?;
    let Some(wiped) = prevailing_color(hidden_colors(&pixels, &pixels)) else { return Ok(picture) };
    // Programs wipe to black or white. A direction there has been painted, such as a flat part without shine.
    let is_direction = wiped[2] > 128 && wiped != [255; 3];
    if is_direction && options.assumptions().content == Some(Content::NormalMap) {
        return Ok(picture);
    }
    let shown = stretched_like(shown, &picture, options)?;
    // If the texture has that value nearly everywhere too, the picture's few other colours may be paint.
    let keeps_others = prevailing_color(hidden_colors(&shown.decode_rgba8()?, &pixels)) == Some(wiped);

    with_sample_type!(picture.format().precision(), T => {
        let mut mended = picture.decode::<T>()?;
        let own = shown.decode::<T>()?;
        let mut is_changed = false;
        for ((pixel, own), &[red, green, blue, _]) in mended.pixels_mut().iter_mut().zip(own.pixels()).zip(pixels.pixels()) {
            let is_wiped = pixel[3].to_f32() == 0.0 && (!keeps_others || [red, green, blue] == wiped);
            if is_wiped && pixel[..3] != own[..3] {
                pixel[..3].copy_from_slice(&own[..3]);
                is_changed = true;
            }
        }
        // A picture that needs no repair keeps its palette.
        Ok(if is_changed { mended.into() } else { picture })
    })
}

/// Whether `picture` has colour under an alpha of 0, and no one value prevails there.
pub fn is_hidden_color_varied(picture: &Surface<'_>) -> Result<bool> {
    let pixels = picture.decode_rgba8()?;
    Ok(hidden_colors(&pixels, &pixels).next().is_some()
        && prevailing_color(hidden_colors(&pixels, &pixels)).is_none())
}

/// The colours of `colors` where `alphas`, an image of the same size, is fully transparent.
fn hidden_colors<'a>(colors: &'a Image, alphas: &'a Image) -> impl Iterator<Item = [u8; 3]> {
    let pairs = colors.pixels().iter().zip(alphas.pixels());
    pairs.filter(|(_, alpha)| alpha[3] == 0).map(|(&[red, green, blue, _], _)| [red, green, blue])
}

/// The one value that nearly all of `colors` have.
fn prevailing_color(colors: impl Iterator<Item = [u8; 3]>) -> Option<[u8; 3]> {
    let mut counts = HashMap::<[u8; 3], u64>::new();
    let mut colors = colors.peekable();
    while let Some(color) = colors.next() {
        // Counting a run at a time spares the map nearly all of its work.
        let run = 1 + std::iter::from_fn(|| colors.next_if_eq(&color)).count();
        *counts.entry(color).or_default() += run as u64;
    }
    let total: u64 = counts.values().sum();
    counts.into_iter().find(|&(_, count)| count as f64 >= WIPED_SHARE * total as f64).map(|(color, _)| color)
}

/// `shown` at the size of `picture`. Hidden colour weighs as much as any other.
fn stretched_like<'s>(
    shown: &'s Surface<'_>,
    picture: &Surface<'_>,
    options: &Options,
) -> Result<Surface<'s>> {
    at_size(shown.borrowed(), picture.size(), &options.clone().with_alpha(Alpha::Mask).with_fit(Fit::Stretch))
}
