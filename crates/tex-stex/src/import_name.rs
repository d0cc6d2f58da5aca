//! The names that Godot's importer gives to its files.

use crate::Kind;

const HASH_DIGITS: usize = 32;

/// The parts of a name such as `icon.png-487276ed1e3a0c39cad0279d744ee560.s3tc.stex`.
///
/// ```
/// let name = tex_stex::ImportName::parse("icon.png-487276ed1e3a0c39cad0279d744ee560.s3tc.stex").unwrap();
/// assert_eq!((name.source(), name.variant()), ("icon.png", Some("s3tc")));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ImportName<'a> {
    source: &'a str,
    hash: &'a str,
    variant: Option<&'a str>,
}

impl<'a> ImportName<'a> {
    /// Takes apart a file name without folders, if the importer could have given it.
    pub fn parse(file_name: &'a str) -> Option<Self> {
        let (stem, extension) = file_name.rsplit_once('.')?;
        Kind::from_extension(extension)?;
        Self::before_variant(stem, None).or_else(|| {
            let (stem, variant) = stem.rsplit_once('.').filter(|(_, variant)| !variant.is_empty())?;
            Self::before_variant(stem, Some(variant))
        })
    }

    fn before_variant(stem: &'a str, variant: Option<&'a str>) -> Option<Self> {
        let (source, hash) = stem.rsplit_once('-')?;
        let is_hash = hash.len() == HASH_DIGITS && hash.bytes().all(|digit| digit.is_ascii_hexdigit());
        (is_hash && !matches!(source, "" | "." | "..")).then_some(Self { source, hash, variant })
    }

    /// The name of the picture that was imported, such as `icon.png`.
    pub fn source(self) -> &'a str {
        self.source
    }

    /// The MD5 of the source's `res://` path, in 32 hex digits. It tells equal names apart.
    pub fn hash(self) -> &'a str {
        self.hash
    }

    /// The GPU family that this file is for, such as `s3tc` or `etc2`.
    pub fn variant(self) -> Option<&'a str> {
        self.variant
    }
}
