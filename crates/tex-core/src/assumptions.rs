//! What is known of a texture from outside its file.

use crate::{Content, Usage};

/// What a build or an edit may take for granted, because a material or a name says so.
///
/// Unlike an option, an assumption is never written to a file, gives way to what the options state, and gives no
/// warning where it does not apply. The default assumes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Assumptions {
    /// What the pixels stand for, which decides how they are averaged.
    pub content: Option<Content>,
    /// Whether alpha is a mask, and so weights nothing.
    pub is_alpha_mask: bool,
    /// The threshold of a cut-out. New levels keep the share of pixels above it.
    pub cutout: Option<f32>,
    /// What the source's values mean, so that they mean the same in a format of another scale.
    pub scale: Option<ValueScale>,
    /// Whether a picture of at most 64 colours is enlarged by a whole factor without blending.
    pub keeps_pixel_art: bool,
}

/// How values relate to what a game shows. Under each, -1 to 1 in a signed format is 0 to 1 in other integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValueScale {
    /// Colour under the sRGB curve, which it loses in a format for light.
    Srgb,
    /// Linear light, which gets the sRGB curve in a format of integers.
    Light,
    /// Numbers that get no curve.
    Plain,
}

impl Assumptions {
    /// `usage` with the content that is assumed, which is better evidence than a file's marks.
    pub(crate) fn for_filters(self, usage: Usage) -> Usage {
        usage.with_content(self.content.or(usage.content()))
    }
}
