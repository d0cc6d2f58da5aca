//! What a front end needs to show each picture of a game once, and up to date.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;

use texkit::paint::{Part, Plane, Role, Traits};
use texkit::{Container, Index, TextureInfo};

use crate::catalog::Item;
use crate::naming::picture_name;
use crate::report::{Error, Result};

impl<'a> Item<'a> {
    /// The items that Godot imported from the same picture, this one among them. The best comes first.
    pub fn imported_variants(self) -> Vec<Self> {
        let mut variants = self.variants();
        let best = self.best_variant().position();
        variants.retain(|variant| variant.is_taken());
        variants.sort_by_key(|variant| variant.position() != best);
        variants
    }

    /// The [role](Self::role) of each of its textures, from one reading of the headers. A raw store gives none.
    ///
    /// # Errors
    /// Its headers cannot be read.
    pub fn roles(self) -> Result<Vec<Role>> {
        let Some(evidence) = self.evidence() else { return Ok(Vec::new()) };
        let mut headers = self.open()?;
        let container =
            Container::detect(headers.magic()).ok_or_else(|| Error::request("this is no texture"))?;
        let textures = headers.textures().to_vec();
        let role = |(info, number)| {
            let traits = Traits::of_texture(container, info);
            evidence.role(traits, || headers.surface(traits.sample().with_texture(number)).ok())
        };
        Ok(textures.into_iter().zip(0..).map(role).collect())
    }

    /// The folder or the archive that was searched to find it.
    pub fn input(self) -> &'a Path {
        self.asset().root()
    }

    /// Whether it is a file of its own, which may change while the catalog is kept.
    pub fn is_loose(self) -> bool {
        self.asset().is_loose()
    }

    /// A number that changes whenever a loose file is written or removed.
    pub fn revision(self) -> u32 {
        let mut hasher = DefaultHasher::new();
        self.asset().stamp().hash(&mut hasher);
        hasher.finish() as u32
    }
}

/// What follows a texture's name in that of the picture of one surface, such as `_layer002_mip1`.
/// It is empty if the file's `textures` have none at `index`.
pub fn surface_suffix(index: Index, textures: &[TextureInfo]) -> String {
    let shape = textures.get(index.texture() as usize).map(TextureInfo::shape);
    if shape.is_none_or(|shape| index.face() >= shape.faces()) {
        return String::new();
    }
    picture_name(Path::new(""), &Part::Surface(index), Plane::All, textures, index.mip() > 0)
        .display()
        .to_string()
}
