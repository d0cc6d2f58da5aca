//! A container's own name and number for a pixel format.

use std::fmt;

use crate::{Error, PixelFormat, Remedy, Result};

/// One row of a container's table of pixel formats.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format {
    name: &'static str,
    selector: Option<&'static str>,
    code: u32,
    pixel_format: PixelFormat,
    takes_copies: bool,
    is_only_by_name: bool,
}

impl Format {
    /// The container's name for it, such as `DXT5`.
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The order of its channels, where the container stores that apart, as GXT does.
    pub const fn selector(self) -> Option<&'static str> {
        self.selector
    }

    /// The number that stands for it in a file.
    pub const fn code(self) -> u32 {
        self.code
    }

    /// What its bits mean.
    pub const fn pixel_format(self) -> PixelFormat {
        self.pixel_format
    }

    /// Whether texkit decodes it.
    pub const fn is_readable(self) -> bool {
        !matches!(self.pixel_format, PixelFormat::Unsupported(_))
    }

    /// Whether texkit makes new files with it from any picture.
    pub const fn is_writable(self) -> bool {
        let has_encoder = match self.pixel_format.codec() {
            Some(codec) => codec.can_encode(),
            None => true,
        };
        self.takes_copies && has_encoder
    }

    /// Whether texels that already have it may be copied into a new file.
    pub(crate) const fn takes_copies(self) -> bool {
        self.takes_copies && !self.is_only_by_name
    }
}

/// For containers' tables. Like [`crate::backend`], these are outside the compatibility promise.
#[doc(hidden)]
impl Format {
    pub fn named(name: &str, container: &str, table: &[Self]) -> Result<Self> {
        FormatChoice::Named(name.into()).find(container, table)
    }

    pub const fn new(code: u32, name: &'static str, pixel_format: PixelFormat) -> Self {
        let takes_copies = !matches!(pixel_format, PixelFormat::Unsupported(_));
        Self { name, selector: None, code, pixel_format, takes_copies, is_only_by_name: false }
    }

    #[must_use]
    pub const fn with_selector(self, selector: &'static str) -> Self {
        Self { selector: Some(selector), ..self }
    }

    /// For a format that other programs refuse: a builder writes it only when it is asked for by its own name.
    #[must_use]
    pub const fn only_by_name(self) -> Self {
        Self { is_only_by_name: true, ..self }
    }

    #[must_use]
    pub const fn read_only(self) -> Self {
        Self { takes_copies: false, ..self }
    }
}

/// Prints the name, and after a colon the selector: `U8:1RRR`.
impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        self.selector.map_or(Ok(()), |selector| write!(f, ":{selector}"))
    }
}

/// How a caller asked for a format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FormatChoice {
    Named(String),
    Pixel(PixelFormat),
    /// A file's present format, which an edit keeps even where a builder would not write it.
    Kept(Format),
}

impl FormatChoice {
    /// The row of `container`'s `table` that this stands for. Of equal rows, the first wins.
    pub(crate) fn find(&self, container: &str, table: &[Format]) -> Result<Format> {
        let (found, wanted) = match self {
            Self::Kept(format) => return Ok(*format),
            Self::Pixel(wanted) => (equivalent(table, *wanted), wanted.to_string()),
            Self::Named(name) => {
                let common = PixelFormat::common_names().find(|(known, _)| known.eq_ignore_ascii_case(name));
                (by_name(table, name).or_else(|| equivalent(table, common?.1)), format!("{name:?}"))
            }
        };
        let message = match found {
            Some(format) if format.is_writable() => return Ok(format),
            Some(format) => format!("{container} files are not written in format {format}"),
            None => match self.likely_meant(table) {
                Some(name) => format!("{container} has no format {wanted}; did you mean {name}?"),
                None => format!("{container} has no format {wanted}"),
            },
        };
        Err(Error::request(message).with_remedy(Remedy::ChooseFormat))
    }

    /// The name in `table` that is closest to this one, if this looks like a typo.
    fn likely_meant(&self, table: &[Format]) -> Option<&'static str> {
        let Self::Named(name) = self else { return None };
        let name = name.to_ascii_lowercase();
        // A common name is spelt right, and its neighbours are other formats: `bc7` is no slip for `bc1`.
        if PixelFormat::common_names().any(|(known, _)| known == name) {
            return None;
        }
        let own = table.iter().filter(|row| row.is_writable()).map(|row| row.name);
        let common = PixelFormat::common_names()
            .filter(|&(_, format)| equivalent(table, format).is_some_and(Format::is_writable))
            .map(|(known, _)| known);
        let slips = |known: &&str| strsim::osa_distance(&name, &known.to_ascii_lowercase());
        own.chain(common).min_by_key(slips).filter(|known| slips(known) <= (name.len() / 3).min(2))
    }
}

fn by_name(table: &[Format], name: &str) -> Option<Format> {
    let (base, selector) =
        name.split_once(':').map_or((name, None), |(base, selector)| (base, Some(selector)));
    let selected = |row: &Format| {
        selector.is_none_or(|wanted| row.selector.is_some_and(|own| own.eq_ignore_ascii_case(wanted)))
    };
    let rows = table.iter().copied().filter(|row| row.name.eq_ignore_ascii_case(base) && selected(row));
    rows.min_by_key(|row| !row.is_writable())
}

/// The row with these very bits, or else the smallest with the same values in another order.
fn equivalent(table: &[Format], wanted: PixelFormat) -> Option<Format> {
    let same_values = |row: &Format| row.pixel_format.holds(wanted) && wanted.holds(row.pixel_format);
    let rank = |row: &Format| {
        (!row.is_writable(), row.is_only_by_name, row.pixel_format != wanted, row.pixel_format.unit().bits())
    };
    table.iter().copied().filter(same_values).min_by_key(rank)
}
