//! The encodings of names that are not UTF-8.

use std::borrow::Cow;
use std::str::FromStr;

use encoding_rs::Encoding;
use yore::code_pages::CP437;

use crate::{Error, Result};

/// How to read names that are not UTF-8. Archives do not record this, so the user must say.
///
/// It is parsed from a label of the WHATWG Encoding Standard, such as `shift_jis`, `gbk` or `windows-1251`,
/// or from `cp437`. The default is no encoding, under which such bytes are shown as `%XX`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NameEncoding(Table);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Table {
    #[default]
    None,
    /// The zip format's default, which the Encoding Standard lacks.
    Cp437,
    Standard(&'static Encoding),
}

impl NameEncoding {
    pub(crate) const CP437: Self = Self(Table::Cp437);

    /// The text of `bytes`: as UTF-8 if they are that, else in this encoding. `None` if they are neither.
    pub(crate) fn decode(self, bytes: &[u8]) -> Option<Cow<'_, str>> {
        if let Ok(text) = str::from_utf8(bytes) {
            return Some(text.into());
        }
        match self.0 {
            Table::None => None,
            Table::Cp437 => Some(CP437.decode(bytes)),
            Table::Standard(encoding) => encoding.decode_without_bom_handling_and_without_replacement(bytes),
        }
    }

    /// The bytes of `text`: in this encoding if it has all the characters, else in UTF-8.
    pub(crate) fn encode(self, text: &str) -> Cow<'_, [u8]> {
        let encoded = match self.0 {
            Table::None => None,
            Table::Cp437 => CP437.encode(text).ok(),
            Table::Standard(encoding) => {
                let (bytes, _, lacks_characters) = encoding.encode(text);
                (!lacks_characters).then_some(bytes)
            }
        };
        encoded.unwrap_or(text.as_bytes().into())
    }
}

impl FromStr for NameEncoding {
    type Err = Error;

    fn from_str(label: &str) -> Result<Self> {
        if label.eq_ignore_ascii_case("cp437") {
            return Ok(Self::CP437);
        }
        // Names are split at the byte for `/`, which rules out UTF-16 and ISO-2022-JP.
        match Encoding::for_label(label.as_bytes()).filter(|encoding| encoding.is_ascii_compatible()) {
            Some(encoding) => Ok(Self(Table::Standard(encoding))),
            None => Err(Error::request(format!(
                "{label:?} is not an encoding for names; try shift_jis, gbk, windows-1251 or cp437"
            ))),
        }
    }
}
