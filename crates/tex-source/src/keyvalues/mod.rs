//! Valve's KeyValues text, read as `tier1/KeyValues.cpp` of Source SDK 2013 reads it.

mod parse;
mod token;
mod tree;

use std::borrow::Cow;

use encoding_rs::{UTF_8, UTF_16BE};

use self::parse::Parser;
pub(crate) use self::token::LONGEST_TOKEN;
pub(crate) use self::tree::holds_on_pc;
pub use self::tree::{Block, Pair, Value};
use crate::binary::check_count;
use crate::error::{Position, Result};
use crate::warning::{Warning, WarningKind};

/// A tree can take twenty times the memory of its text.
const LARGEST_TEXT: usize = 16 << 20;

/// A KeyValues text: named blocks of keys, each with a text or a block of its own.
///
/// Order and repeated keys are kept, and a backslash escapes nothing. Keys and values borrow from the
/// bytes if those are UTF-8.
///
/// ```
/// let file = tex_source::KeyValues::parse(b"Weapon { damage 8 [$X360] damage 10 }")?;
/// assert_eq!(file.root().key(), "Weapon");
/// assert_eq!(file.roots().block("weapon").and_then(|weapon| weapon.text("Damage")), Some("10"));
/// # Ok::<(), tex_source::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KeyValues<'a> {
    /// Never empty, and every value is a block.
    roots: Block<'a>,
    bases: Vec<String>,
    includes: Vec<String>,
    warnings: Vec<Warning>,
}

impl<'a> KeyValues<'a> {
    /// Reads UTF-8, or UTF-16 with its mark, up to the first NUL.
    ///
    /// What the engine survives is a [warning](Self::warnings). It is an error if the text does not begin
    /// with a block, or passes a limit: 16 MiB, 4,095 bytes in a token, or 100 levels.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        check_count(bytes.len(), LARGEST_TEXT, "bytes of text")?;
        let (text, encoding, has_bad_bytes) = UTF_8.decode(bytes);
        let mut file = match text {
            Cow::Borrowed(text) => Self::parse_text(text, has_bad_bytes)?,
            Cow::Owned(text) => KeyValues::parse_text(&text, has_bad_bytes)?.into_owned(),
        };
        if encoding == UTF_16BE || bytes.starts_with("\u{FEFF}".as_bytes()) {
            let message =
                "the game may not understand this byte order mark; save the file as UTF-8 without one";
            file.warnings
                .insert(0, Warning::new(WarningKind::ByteOrderMark, message).at(Position::after("")));
        }
        Ok(file)
    }

    fn parse_text(text: &'a str, has_bad_bytes: bool) -> Result<Self> {
        let parse::File { roots, bases, includes, warnings } = Parser::new(text, has_bad_bytes).file()?;
        Ok(Self { roots, bases, includes, warnings })
    }

    /// The block that the engine uses: the first that holds on a PC, or else the first.
    pub fn root(&self) -> &Pair<'a> {
        &self.roots.pairs()[self.root_index()]
    }

    /// Every block at the top level.
    pub fn roots(&self) -> &Block<'a> {
        &self.roots
    }

    /// The files named by `#base`, as written. They supply the keys that the root lacks, and are not read here.
    pub fn bases(&self) -> &[String] {
        &self.bases
    }

    /// The files named by `#include`, as written. They supply further roots, and are not read here.
    pub fn includes(&self) -> &[String] {
        &self.includes
    }

    /// The faults that were passed over.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Copies what is borrowed from the bytes.
    pub fn into_owned(self) -> KeyValues<'static> {
        let Self { roots, bases, includes, warnings } = self;
        KeyValues { roots: roots.into_owned(), bases, includes, warnings }
    }

    /// The root, the names after `#base`, and the warnings.
    pub(crate) fn into_parts(mut self) -> (Pair<'a>, Vec<String>, Vec<Warning>) {
        let index = self.root_index();
        (self.roots.pairs.swap_remove(index), self.bases, self.warnings)
    }

    fn root_index(&self) -> usize {
        self.roots.pairs().iter().position(Pair::holds_on_pc).unwrap_or(0)
    }
}

/// The first entity of a map: a block with no name. The text after it is not parsed.
pub(crate) fn first_entity(text: &str) -> Result<Block<'_>> {
    Parser::new(text, false).unnamed_block()
}
