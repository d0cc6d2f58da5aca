//! Strata Source's hotspots: rectangles that its editor fits to faces.

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::combinator::verify;
use tex_core::backend::nom::multi::length_count;
use tex_core::backend::nom::number::complete::{le_u8, le_u16};
use tex_core::backend::{Parsed, Put};
use tex_core::{Error, Rect, Result, Size};

const VERSION: u8 = 1;

/// The hotspots of a texture.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hotspots {
    flags: u8,
    spots: Vec<Hotspot>,
}

/// One rectangle of [`Hotspots`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hotspot {
    flags: u8,
    area: Rect,
}

impl Hotspots {
    /// A list of at most 65,535 hotspots.
    pub fn new(spots: impl IntoIterator<Item = Hotspot>) -> Self {
        Self { flags: 0, spots: spots.into_iter().collect() }
    }

    /// The hotspots.
    pub fn spots(&self) -> &[Hotspot] {
        &self.spots
    }

    pub(super) fn parse(input: &[u8]) -> Parsed<'_, Self> {
        let (input, _version) = verify(le_u8, |&version| version == VERSION).parse(input)?;
        let (input, flags) = le_u8(input)?;
        let spot = (le_u8, le_u16, le_u16, le_u16, le_u16).map(|(flags, left, top, right, bottom)| {
            let size = Size::new(right.abs_diff(left).into(), bottom.abs_diff(top).into());
            Hotspot { flags, area: Rect::new(left.min(right).into(), top.min(bottom).into(), size) }
        });
        length_count(le_u16, spot).map(|spots| Self { flags, spots }).parse(input)
    }

    pub(super) fn body(&self) -> Result<Vec<u8>> {
        let short = |number: u64| {
            u16::try_from(number)
                .map_err(|_| Error::request(format!("hotspots count and measure up to 65535, not {number}")))
        };
        let mut out = vec![VERSION, self.flags];
        out.put(short(self.spots.len() as u64)?);
        for &Hotspot { flags, area } in &self.spots {
            let [left, top, width, height] =
                [area.left(), area.top(), area.size().width(), area.size().height()].map(u64::from);
            out.put(flags)
                .put(short(left)?)
                .put(short(top)?)
                .put(short(left + width)?)
                .put(short(top + height)?);
        }
        Ok(out)
    }
}

macro_rules! hotspot_flags {
    ($($getter:ident, $setter:ident, $bit:literal, $meaning:literal;)*) => {$(
        #[doc = concat!("Whether ", $meaning, ".")]
        pub const fn $getter(self) -> bool {
            self.flags & $bit != 0
        }

        #[doc = concat!("Sets whether ", $meaning, ".")]
        #[must_use]
        pub const fn $setter(self, on: bool) -> Self {
            Self { flags: if on { self.flags | $bit } else { self.flags & !$bit }, ..self }
        }
    )*};
}

impl Hotspot {
    /// A hotspot over `area`, in pixels.
    pub const fn new(area: Rect) -> Self {
        Self { flags: 0, area }
    }

    /// Where it lies, in pixels.
    pub const fn area(self) -> Rect {
        self.area
    }

    hotspot_flags! {
        rotates, with_rotates, 1, "the editor may turn it";
        mirrors, with_mirrors, 2, "the editor may mirror it";
        is_alternate, with_alternate, 4, "it belongs to the alternate group";
    }
}
