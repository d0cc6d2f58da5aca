//! What the name of a picture says of its place in a set of maps.

/// Which map of a material a name announces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MapKind {
    /// The colour.
    Color,
    /// The normals, perhaps with their convention.
    Normal(Option<Green>),
    /// How rough the surface is.
    Roughness,
    /// Where it is metal.
    Metal,
    /// Ambient occlusion.
    Occlusion,
    /// The light that it gives off.
    Glow,
    /// The opacity, as a grey picture.
    Opacity,
    /// Occlusion, roughness and metal in the channels of one picture.
    Packed,
    /// Other numbers, such as heights.
    Data,
}

/// Which way the green of a normal map points.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Green {
    /// Up, as in OpenGL and Godot.
    OpenGl,
    /// Down, as in DirectX and Source.
    DirectX,
}

/// The endings that ambientCG, Poly Haven, Substance and games use. One that ends in another comes first.
const ENDINGS: [(&[&str], MapKind); 11] = [
    (
        &["normalgl", "normal_gl", "nor_gl", "normal_opengl", "normal_ogl"],
        MapKind::Normal(Some(Green::OpenGl)),
    ),
    (&["normaldx", "normal_dx", "nor_dx", "normal_directx"], MapKind::Normal(Some(Green::DirectX))),
    (
        &["normal", "normals", "normalmap", "normal_map", "norm", "nor", "nrm", "nm", "n", "bump", "bumpmap"],
        MapKind::Normal(None),
    ),
    (
        &["base_color", "basecolor", "color", "colour", "col", "albedo", "diffuse", "diff", "d"],
        MapKind::Color,
    ),
    (&["roughness", "rough"], MapKind::Roughness),
    (&["metalness", "metallic", "metal"], MapKind::Metal),
    (&["ambient_occlusion", "ambientocclusion", "occlusion", "mixed_ao", "ao"], MapKind::Occlusion),
    (&["emission", "emissive", "glow"], MapKind::Glow),
    (&["opacity", "alpha"], MapKind::Opacity),
    (&["arm", "orm", "occlusionroughnessmetallic"], MapKind::Packed),
    (&["displacement", "disp", "height", "specular", "spec", "glossiness", "gloss", "mask"], MapKind::Data),
];

/// `words` without the `_2k` or `_2k_jpg` that a download has in its names.
fn without_resolution(words: &str) -> &str {
    let bare = ["_jpg", "_png"].iter().find_map(|kind| words.strip_suffix(kind)).unwrap_or(words);
    let is_resolution =
        |word: &str| word.strip_suffix('k').is_some_and(|digits| digits.parse::<u8>().is_ok());
    bare.rsplit_once('_').filter(|(_, last)| is_resolution(last)).map_or(words, |(start, _)| start)
}

/// A file's stem, split into the set that it belongs to and the map that it is.
///
/// ```
/// use texkit::paint::{Green, MapKind, MapName};
///
/// let name = MapName::parse("Rock_Wall_nor_gl_2k");
/// assert_eq!((name.set(), name.kind()), ("rock_wall", Some(MapKind::Normal(Some(Green::OpenGl)))));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MapName {
    set: String,
    kind: Option<MapKind>,
}

impl MapName {
    /// Reads a stem in any letter case. A resolution such as `_2k` is passed over.
    pub fn parse(stem: &str) -> Self {
        let words = stem.to_lowercase().replace(['-', ' ', '.'], "_");
        let has_resolution = without_resolution(&words).len() < words.len();
        let words = without_resolution(&words);
        for (endings, kind) in ENDINGS {
            // `arm` is a packed map in the name of a download, and elsewhere a limb.
            let mut starts = endings
                .iter()
                .filter(|&&ending| ending != "arm" || has_resolution)
                .filter_map(|ending| words.strip_suffix(ending));
            if let Some(set) =
                starts.find_map(|start| if start.is_empty() { Some(start) } else { start.strip_suffix('_') })
            {
                return Self { set: without_resolution(set).into(), kind: Some(kind) };
            }
        }
        Self { set: words.into(), kind: None }
    }

    /// What the maps of one material have in common, in lower case with `_` between the words.
    pub fn set(&self) -> &str {
        &self.set
    }

    /// The map that its ending announces, if it has one.
    pub fn kind(&self) -> Option<MapKind> {
        self.kind
    }

    /// Whether it may be the colour map of its set.
    pub fn may_be_color(&self) -> bool {
        matches!(self.kind, None | Some(MapKind::Color))
    }
}
