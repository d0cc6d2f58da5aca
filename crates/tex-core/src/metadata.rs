//! A container's metadata in a form that any program can list.

use crate::{Image, Palette, Rect, Result, Sample, Surface};

/// Named values, in the order in which to show them.
pub type Fields = Vec<(&'static str, Value)>;

/// One piece of metadata, for listing. Each container's own type has the same facts, typed.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Yes or no.
    Bool(bool),
    /// A whole number.
    Integer(i64),
    /// A number as the file has it, which may be NaN or infinite.
    Float(f32),
    /// Text, which may come from the file and hold control characters.
    Text(String),
    /// Several values.
    List(Vec<Value>),
    /// Named values.
    Fields(Fields),
}

macro_rules! value_from {
    ($($variant:ident: $($type:ty),*;)*) => {$($(
        impl From<$type> for Value {
            fn from(value: $type) -> Self {
                Self::$variant(value.into())
            }
        }
    )*)*};
}

value_from! {
    Bool: bool;
    Integer: u8, u16, u32, i16, i32, i64;
    Float: f32;
    Text: &str, String;
    Fields: Fields;
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self::List(values.into_iter().map(Into::into).collect())
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Integer(value) => serializer.serialize_i64(*value),
            Self::Float(value) => serializer.serialize_f32(*value),
            Self::Text(value) => serializer.serialize_str(value),
            Self::List(values) => serializer.collect_seq(values),
            Self::Fields(fields) => serializer.collect_map(fields.iter().map(|(name, value)| (name, value))),
        }
    }
}

/// One picture of a sprite sheet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sprite {
    area: Rect,
    sequence: Option<u32>,
    palette: Option<Palette>,
}

impl Sprite {
    /// `area` lies inside the file's first surface and is not empty.
    #[doc(hidden)]
    pub fn new(area: Rect, sequence: Option<u32>, palette: Option<Palette>) -> Self {
        Self { area, sequence, palette }
    }

    /// Where it lies on the sheet, which is the surface at the default index.
    pub fn area(&self) -> Rect {
        self.area
    }

    /// The number of the animation that it is a frame of.
    pub fn sequence(&self) -> Option<u32> {
        self.sequence
    }

    /// The colours that it is drawn with, if it names any.
    pub fn palette(&self) -> Option<&Palette> {
        self.palette.as_ref()
    }

    /// Its pixels out of `sheet`, in the sprite's own palette if it has one.
    pub fn cut<T: Sample>(&self, sheet: &Surface<'_>) -> Result<Image<T>> {
        match &self.palette {
            Some(palette) => sheet.borrowed().with_palette(palette.clone()).decode_area(self.area),
            None => sheet.decode_area(self.area),
        }
    }
}
