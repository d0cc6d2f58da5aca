//! The lines of a record, as `docs/record.md` states them.

use serde::{Deserialize, Serialize};
use texkit::{ChannelMap, Index, Rect, Size, View};

use crate::Axis;
use crate::hash::Hash;

/// The format that this release writes.
pub const VERSION: u32 = 1;

/// One line: an object with a single key, which is its type.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Line {
    Version(u32),
    Extracted(Extracted),
    Resize(SizeChoice),
    Applied(Applied),
    Output(Written),
}

/// A path from the record's folder, with `/` between its names. It is only ever compared, and never opened.
pub type RecordPath = String;

/// What `extract` wrote as one picture.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Extracted {
    pub picture: RecordPath,
    /// The texture file, at its place in the mirror.
    pub entry: RecordPath,
    #[serde(default, skip_serializing_if = "is_default")]
    pub surface: Region,
    #[serde(default, skip_serializing_if = "is_default")]
    pub view: ViewFields,
    pub width: u32,
    pub height: u32,
    /// The hash of the picture's bytes.
    pub file: Hash,
    pub pixels: Hash,
    /// The hash of the texture file's bytes.
    pub texture: Hash,
}

impl Extracted {
    pub fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }
}

/// Whose size wins, if a picture has another than its texture.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SizeChoice {
    pub picture: RecordPath,
    pub wins: Option<Winner>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Winner {
    Picture,
    Texture,
}

/// A texture file that a run in place has made, and the pictures that it then agreed with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Applied {
    pub entry: RecordPath,
    /// The hash of the file that resulted.
    pub texture: Hash,
    /// The earlier states of this file that pictures may show, the oldest first.
    pub from: Vec<Earlier>,
    pub pictures: Vec<Seen>,
}

/// An earlier state of a texture file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Earlier {
    pub texture: Hash,
    /// What has been painted since.
    pub painted: Vec<Region>,
}

/// What one picture shows of a texture file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(default)]
pub struct Region {
    #[serde(skip_serializing_if = "is_default")]
    texture: u32,
    #[serde(skip_serializing_if = "is_default")]
    layer: u32,
    #[serde(skip_serializing_if = "is_default")]
    face: u32,
    #[serde(skip_serializing_if = "is_default")]
    mip: u32,
    #[serde(skip_serializing_if = "is_default")]
    slice: u32,
    #[serde(skip_serializing_if = "is_default")]
    sprite: Option<RectFields>,
    #[serde(skip_serializing_if = "is_default")]
    all_layers: bool,
    #[serde(skip_serializing_if = "is_default")]
    all_faces: bool,
}

impl Region {
    pub fn new(index: Index, sprite: Option<Rect>, whole: Option<Axis>) -> Self {
        let (texture, layer, face) = (index.texture(), index.layer(), index.face());
        let (all_layers, all_faces) = (whole == Some(Axis::Layer), whole == Some(Axis::Face));
        Self {
            texture,
            layer,
            face,
            mip: index.mip(),
            slice: index.slice(),
            sprite: sprite.map(Into::into),
            all_layers,
            all_faces,
        }
    }

    /// Whether painting this region changes what a picture of `other`, another region, shows.
    pub fn reaches(self, other: Self) -> bool {
        let is_one_chain = self.texture == other.texture
            && (self.layer == other.layer || self.all_layers || other.all_layers)
            && (self.face == other.face || self.all_faces || other.all_faces);
        let is_above = other.mip.checked_sub(self.mip).and_then(|levels| self.slice.checked_shr(levels))
            == Some(other.slice);
        let are_apart = self.sprite.zip(other.sprite).is_some_and(|(a, b)| !a.meets(b));
        self != other && is_one_chain && is_above && !are_apart
    }
}

/// A picture as a run in place saw it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Seen {
    pub picture: RecordPath,
    pub file: Hash,
    pub pixels: Hash,
    /// The hash of the options that it was applied with. A picture that agreed with the texture anyway has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub options: Option<Hash>,
    /// What it was applied to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub surface: Region,
    /// For a smaller level: where it was painted. Paint on a larger one leaves that alone.
    #[serde(default, skip_serializing_if = "is_default")]
    pub area: Option<RectFields>,
    /// Whether it agreed with the texture only because the options left out its alpha.
    #[serde(default, skip_serializing_if = "is_default")]
    pub alpha_ignored: bool,
}

/// A file that `replace` wrote under some output folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Written {
    pub path: RecordPath,
    pub file: Hash,
}

/// How the stored values were shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ViewFields {
    #[serde(skip_serializing_if = "is_default")]
    alpha_dropped: bool,
    #[serde(skip_serializing_if = "is_default")]
    exposure: Option<f32>,
    #[serde(skip_serializing_if = "is_default")]
    signed_shifted: bool,
    #[serde(skip_serializing_if = "is_default")]
    z_rebuilt: bool,
    #[serde(skip_serializing_if = "is_default")]
    straightened: bool,
    #[serde(skip_serializing_if = "is_default")]
    integer_hdr: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub compressed_hdr: bool,
    #[serde(skip_serializing_if = "is_default", with = "as_text")]
    pub channels: Option<ChannelMap>,
}

impl ViewFields {
    pub fn new(view: View, channels: Option<ChannelMap>, compressed_hdr: bool) -> Self {
        Self {
            alpha_dropped: view.drops_alpha(),
            exposure: view.exposure(),
            signed_shifted: view.shifts_signed(),
            z_rebuilt: view.rebuilds_z(),
            straightened: view.straightens_color(),
            integer_hdr: view.has_integer_hdr(),
            compressed_hdr,
            channels,
        }
    }

    pub fn view(self) -> View {
        View::new()
            .with_alpha_dropped(self.alpha_dropped)
            .with_signed_shifted(self.signed_shifted)
            .with_z_rebuilt(self.z_rebuilt)
            .with_color_straightened(self.straightened)
            .with_integer_hdr(self.integer_hdr)
            .with_exposure(self.exposure.filter(|stops| stops.is_finite()))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RectFields {
    left: u32,
    top: u32,
    width: u32,
    height: u32,
}

impl From<Rect> for RectFields {
    fn from(area: Rect) -> Self {
        Self { left: area.left(), top: area.top(), width: area.size().width(), height: area.size().height() }
    }
}

impl From<RectFields> for Rect {
    fn from(fields: RectFields) -> Self {
        Self::new(fields.left, fields.top, Size::new(fields.width, fields.height))
    }
}

impl RectFields {
    fn meets(self, other: Self) -> bool {
        let starts_before_end_of = |a: Self, b: Self| {
            a.left < b.left.saturating_add(b.width) && a.top < b.top.saturating_add(b.height)
        };
        starts_before_end_of(self, other) && starts_before_end_of(other, self)
    }
}

/// A channel map as users type it.
mod as_text {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
    use texkit::ChannelMap;

    pub fn serialize<S: Serializer>(map: &Option<ChannelMap>, out: S) -> Result<S::Ok, S::Error> {
        map.map(|map| map.to_string()).serialize(out)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(from: D) -> Result<Option<ChannelMap>, D::Error> {
        Option::<String>::deserialize(from)?.map(|text| text.parse().map_err(de::Error::custom)).transpose()
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
