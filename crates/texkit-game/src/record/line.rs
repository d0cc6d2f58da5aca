//! The lines of a record, as `docs/record.md` states them.

use serde::{Deserialize, Serialize};
use texkit::paint::{Axis, FileKind, Part, Plane, Projection};
use texkit::{ChannelMap, Rect, Resize, Size, View};

use crate::report::{Error, Result};
use crate::system::Hash;

/// The format that this release writes.
pub const VERSION: u32 = 1;

/// One line: an object with a single key, which is its type.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Line {
    Version(u32),
    Extracted(Extracted),
    Resize(SizeChoice),
    Painted(Painted),
    Applied(Applied),
    Output(Written),
    Built(Built),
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
    /// The hash of the pixels without their alpha, if any has some.
    #[serde(default, skip_serializing_if = "is_default")]
    pub opaque: Option<Hash>,
    /// The hash of the pixels without the colour under an alpha of 0, if any has that alpha.
    #[serde(default, skip_serializing_if = "is_default")]
    pub visible: Option<Hash>,
    /// The hash of the texture file's bytes.
    pub texture: Hash,
}

impl Extracted {
    pub fn size(&self) -> Size {
        Size::new(self.width, self.height)
    }

    /// The kind of file that the picture was saved as.
    pub fn kind(&self) -> FileKind {
        let extension = self.picture.rsplit('.').next().unwrap_or_default();
        FileKind::from_extension(extension).unwrap_or_default()
    }

    /// The projection that made the picture, for `part`.
    pub fn projection(&self, part: Part) -> Projection {
        self.view.projection(part).saved_as(self.kind())
    }
}

/// Whose size wins, if a picture has another than its texture.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SizeChoice {
    pub picture: RecordPath,
    pub wins: Option<SizeFrom>,
}

/// Where a painted texture takes its size from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SizeFrom {
    Picture,
    Texture,
}

impl SizeFrom {
    pub fn of(resize: Resize) -> Result<Self> {
        match resize {
            Resize::ToPicture => Ok(Self::Picture),
            Resize::ToTexture => Ok(Self::Texture),
            _ => Err(Error::request("the size that wins is either the picture's or the texture's")),
        }
    }

    pub fn resize(self) -> Resize {
        match self {
            Self::Picture => Resize::ToPicture,
            Self::Texture => Resize::ToTexture,
        }
    }
}

/// Where one picture has been painted.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Painted {
    pub picture: RecordPath,
    /// The hash of the painted pixels. The area holds for no others.
    pub pixels: Hash,
    /// The hash of the pixels that were extracted, if the record has them.
    #[serde(default, skip_serializing_if = "is_default")]
    pub from: Option<Hash>,
    pub width: u32,
    pub height: u32,
    /// [`PaintedArea::to_bytes`](texkit::paint::PaintedArea::to_bytes) in Base64.
    pub area: String,
}

/// A texture file that a run in place has made, and the pictures that it then agreed with.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Applied {
    pub entry: RecordPath,
    /// The hash of the file that resulted.
    pub texture: Hash,
    /// The earlier states of this file that pictures may show, the oldest first.
    pub from: Vec<EarlierState>,
    pub pictures: Vec<AppliedPicture>,
}

/// An earlier state of a texture file.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct EarlierState {
    pub texture: Hash,
    /// What has been painted since.
    pub painted: Vec<Region>,
}

/// Which part of a texture file a picture shows.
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
    pub fn of(part: &Part) -> Self {
        let index = part.index();
        Self {
            texture: index.texture(),
            layer: index.layer(),
            face: index.face(),
            mip: index.mip(),
            slice: index.slice(),
            sprite: if let Part::Sprite(_, sprite) = part { Some(sprite.area().into()) } else { None },
            all_layers: part.whole_axis() == Some(Axis::Layer),
            all_faces: part.whole_axis() == Some(Axis::Face),
        }
    }

    /// Whether painting this region changes what a picture of `other`, another region, shows.
    pub fn reaches(self, other: Self) -> bool {
        let is_one_chain = self.texture == other.texture
            && (self.layer == other.layer || self.all_layers || other.all_layers)
            && (self.face == other.face || self.all_faces || other.all_faces);
        let levels_down = other.mip.checked_sub(self.mip);
        let is_above = levels_down.and_then(|levels| self.slice.checked_shr(levels)) == Some(other.slice);
        let are_apart = self.sprite.zip(other.sprite).is_some_and(|(a, b)| !a.meets(b));
        self != other && is_one_chain && is_above && !are_apart
    }

    /// Whether any of the `sorted` regions [reaches](Self::reaches) this one. An animation may have thousands, so it
    /// looks only at this layer, and at layer 0, where a picture of all layers starts.
    pub fn is_reached_by_any(self, sorted: &[Self]) -> bool {
        let of_layer = |layer| {
            let start = sorted.partition_point(|other| (other.texture, other.layer) < (self.texture, layer));
            sorted[start..].iter().take_while(move |other| self.all_layers || other.layer == layer)
        };
        of_layer(self.layer).chain(of_layer(0)).any(|other| other.reaches(self))
    }
}

/// A picture as it was in a run in place.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct AppliedPicture {
    pub picture: RecordPath,
    pub file: Hash,
    pub pixels: Hash,
    /// The hash of the options that it was applied with. `None` if it agreed with the texture under any options.
    #[serde(default, skip_serializing_if = "is_default")]
    pub options: Option<Hash>,
    /// What it was applied to.
    #[serde(default, skip_serializing_if = "is_default")]
    pub surface: Region,
    /// For a smaller level: the rectangle around its paint. Paint on a larger level leaves that alone.
    #[serde(default, rename = "area", skip_serializing_if = "is_default")]
    pub bounds: Option<RectFields>,
    /// Whether it agreed with the texture only because the options left out its alpha.
    #[serde(default, skip_serializing_if = "is_default")]
    pub alpha_ignored: bool,
    /// Whether the surface holds nothing but what was extracted and this folder's paint.
    #[serde(default, skip_serializing_if = "is_default")]
    pub on_original: bool,
    /// The hash of what the texture then had in the painted area. While it has that, the paint is still there.
    #[serde(default, skip_serializing_if = "is_default")]
    pub result: Option<Hash>,
}

impl AppliedPicture {
    /// Whether the run changed the texture by it, and did not just find that the two agree.
    pub fn was_applied(&self) -> bool {
        self.options.is_some()
    }
}

/// A file that `replace` wrote under some output folder.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Written {
    pub path: RecordPath,
    pub file: Hash,
    /// Whether it took the place of a file that texkit had not created. A line need not say.
    #[serde(default, skip_serializing_if = "is_default")]
    pub overwrote: Option<bool>,
}

/// What `build` has made of one piece of art.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Built {
    /// The piece's name.
    pub art: RecordPath,
    /// The hash of all that decides the outputs.
    pub inputs: Hash,
    pub outputs: Vec<BuiltFile>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct BuiltFile {
    /// Its path in the mod.
    pub path: RecordPath,
    pub file: Hash,
}

/// How the stored values were shown: a [`Projection`] without its part.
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
    compressed_hdr: bool,
    #[serde(skip_serializing_if = "is_default", with = "as_text")]
    channels: Option<ChannelMap>,
    #[serde(skip_serializing_if = "is_default")]
    color_only: bool,
    #[serde(skip_serializing_if = "is_default")]
    mask_only: bool,
    #[serde(skip_serializing_if = "is_default")]
    centered: u8,
    #[serde(skip_serializing_if = "is_default")]
    eight_bits: bool,
    #[serde(skip_serializing_if = "is_default")]
    right_handed: bool,
}

impl From<&Projection> for ViewFields {
    fn from(projection: &Projection) -> Self {
        let view = projection.view();
        Self {
            alpha_dropped: view.drops_alpha(),
            exposure: view.exposure(),
            signed_shifted: view.shifts_signed(),
            z_rebuilt: view.rebuilds_z(),
            straightened: view.straightens_color(),
            integer_hdr: view.has_integer_hdr(),
            compressed_hdr: projection.is_compressed_hdr(),
            channels: projection.channels(),
            color_only: projection.plane() == Plane::Color,
            mask_only: projection.plane() == Plane::Mask,
            centered: projection.centered_channels(),
            eight_bits: projection.has_eight_bits(),
            right_handed: matches!(projection.part(), Part::Cube(..)),
        }
    }
}

impl ViewFields {
    fn projection(self, part: Part) -> Projection {
        let view = View::new()
            .with_alpha_dropped(self.alpha_dropped)
            .with_signed_shifted(self.signed_shifted)
            .with_z_rebuilt(self.z_rebuilt)
            .with_color_straightened(self.straightened)
            .with_integer_hdr(self.integer_hdr)
            .with_exposure(self.exposure.filter(|stops| stops.is_finite()));
        let plane = match (self.color_only, self.mask_only) {
            (_, true) => Plane::Mask,
            (true, _) => Plane::Color,
            _ => Plane::All,
        };
        let is_left_handed = matches!(part, Part::Cube(..)) && !self.right_handed;
        let projection = Projection::new(part).with_view(view).with_channels(self.channels);
        let projection = projection.with_centered_channels(self.centered).with_eight_bits(self.eight_bits);
        projection.with_left_handed(is_left_handed).with_plane(plane).with_compressed_hdr(self.compressed_hdr)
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
    fn right(self) -> u32 {
        self.left.saturating_add(self.width)
    }

    fn bottom(self) -> u32 {
        self.top.saturating_add(self.height)
    }

    fn meets(self, other: Self) -> bool {
        self.left < other.right()
            && other.left < self.right()
            && self.top < other.bottom()
            && other.top < self.bottom()
    }

    /// The smallest rectangle around both.
    pub fn around(self, other: Self) -> Self {
        let left = self.left.min(other.left);
        let top = self.top.min(other.top);
        Self {
            left,
            top,
            width: self.right().max(other.right()) - left,
            height: self.bottom().max(other.bottom()) - top,
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn looking_at_two_layers_finds_what_looking_at_all_would() {
        let mut regions = Vec::new();
        for (texture, mip) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let base = Region { texture, mip, ..Region::default() };
            regions.extend((0..3).map(|layer| Region { layer, ..base }));
            regions.push(Region { all_layers: true, ..base });
        }
        regions.sort_unstable();
        for (at, &first) in regions.iter().enumerate() {
            for painted in regions[at..].iter().map(|&second| [first, second]) {
                for &region in &regions {
                    let expected = painted.iter().any(|other| other.reaches(region));
                    assert_eq!(region.is_reached_by_any(&painted), expected, "{region:?} by {painted:?}");
                }
            }
        }
    }
}
