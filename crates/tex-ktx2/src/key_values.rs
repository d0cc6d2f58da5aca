//! The key/value data.

use std::collections::BTreeMap;

use tex_core::backend::nom::Parser;
use tex_core::backend::nom::multi::length_data;
use tex_core::backend::nom::number::complete::le_u32;
use tex_core::backend::{Parsed, Put};
use tex_core::{RowOrder, Select, Swizzle};

pub(crate) const ORIENTATION: &[u8] = b"KTXorientation";
pub(crate) const SWIZZLE: &[u8] = b"KTXswizzle";
pub(crate) const WRITER: &[u8] = b"KTXwriter";
const WRITER_OPTIONS: &[u8] = b"KTXwriterScParams";

/// The specification wants the keys sorted by their bytes, which the map does.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct KeyValues(pub BTreeMap<Vec<u8>, Vec<u8>>);

impl KeyValues {
    pub fn parse(mut input: &[u8]) -> Parsed<'_, Self> {
        let mut pairs = BTreeMap::new();
        while !input.is_empty() {
            let (rest, pair) = length_data(le_u32).parse(input)?;
            let mut parts = pair.splitn(2, |&byte| byte == 0).map(<[u8]>::to_vec);
            pairs.insert(parts.next().unwrap_or_default(), parts.next().unwrap_or_default());
            input = rest.get(pair.len().next_multiple_of(4) - pair.len()..).unwrap_or_default();
        }
        Ok((input, Self(pairs)))
    }

    pub fn write(&self) -> Vec<u8> {
        let mut out = Vec::new();
        for (key, value) in &self.0 {
            out.put((key.len() + 1 + value.len()) as u32).put_bytes(key).put(0_u8).put_bytes(value);
            out.resize(out.len().next_multiple_of(4), 0);
        }
        out
    }

    /// A value without the zero that ends a text.
    pub fn text(&self, key: &[u8]) -> Option<&[u8]> {
        self.0.get(key).map(|value| value.strip_suffix(&[0]).unwrap_or(value))
    }

    pub fn set_text(&mut self, key: &[u8], text: &str) {
        self.0.insert(key.into(), [text.as_bytes(), &[0]].concat());
    }

    /// The specification has whoever changes the texels take the place of the earlier writer, and of its options.
    pub fn sign(&mut self) {
        self.set_text(WRITER, "texkit");
        self.0.remove(WRITER_OPTIONS);
    }

    pub fn row_order(&self) -> RowOrder {
        if matches!(self.text(ORIENTATION), Some([_, b'u', ..])) {
            RowOrder::BottomUp
        } else {
            RowOrder::TopDown
        }
    }

    /// The identity, unless the file names a valid swizzle.
    pub fn swizzle(&self) -> Swizzle {
        const SELECTS: [Select; 6] = [Select::R, Select::G, Select::B, Select::A, Select::Zero, Select::One];
        let select =
            |letter: &u8| b"rgba01".iter().position(|own| own == letter).map(|position| SELECTS[position]);
        let selects: Option<Vec<_>> =
            self.text(SWIZZLE).and_then(|letters| letters.iter().map(select).collect());
        selects.and_then(|selects| selects.try_into().ok()).map_or(Swizzle::IDENTITY, Swizzle::new)
    }
}
