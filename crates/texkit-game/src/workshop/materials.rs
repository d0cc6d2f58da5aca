//! A Source game as modders think of it: models and materials, with the textures that they show.

use std::collections::{HashMap, HashSet};

use tex_source::texture_path;

use crate::catalog::{Catalog, Item};
use crate::input::GamePath;
use crate::report::{Error, FileUse, Result};
use crate::system::threads;

/// Who uses each file of a Source game. It is read once, since that takes every material and model.
#[derive(Debug)]
pub struct UserIndex(HashMap<String, Vec<FileUse>>);

impl UserIndex {
    /// Reads the materials and the models among the inputs of `game`.
    pub fn new(game: &Catalog) -> Self {
        let content = game.content();
        let users = content.own().filter(|(path, _)| path.ends_with(".vmt") || path.ends_with(".mdl"));
        let uses = threads::map(users.collect(), |(path, file)| content.uses(path, file).unwrap_or_default());
        let mut by_path = HashMap::<_, Vec<_>>::new();
        for used in uses.into_iter().flatten() {
            by_path.entry(used.path.clone()).or_default().push(used);
        }
        Self(by_path)
    }

    /// A use by each material that names the file with this `path` in the game, and then by what names those.
    pub fn all_users_of(&self, path: &str) -> Vec<&FileUse> {
        let mut seen = HashSet::new();
        let mut all: Vec<&FileUse> = Vec::new();
        let mut next = Some(path);
        let mut followed = 0;
        while let Some(path) = next {
            all.extend(self.0.get(path).into_iter().flatten().filter(|used| seen.insert(&used.user)));
            next = all.get(followed).map(|used| &*used.user);
            followed += 1;
        }
        all
    }
}

/// The alpha channel that a mask is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MaskFrom {
    /// That of the colour.
    Color,
    /// That of the colour, where 0 is the most.
    ColorInverted,
    /// That of the normal map.
    Normal,
}

/// What a preview of a material needs, as Source's three generic shaders read it. Textures are paths in the game.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MaterialLook {
    /// The shader's name, as written.
    pub shader: String,
    /// Each key that a modern PC sees, with its value.
    pub parameters: Vec<(String, String)>,
    /// `$basetexture`.
    pub color: Option<String>,
    /// `$bumpmap`, unless that holds light weights and no normals.
    pub normal: Option<String>,
    /// Whether light falls on it.
    pub is_lit: bool,
    /// Whether the colour's alpha blends it with what is behind.
    pub is_translucent: bool,
    /// Whether its colour is added to what is behind.
    pub is_additive: bool,
    /// The least alpha that is drawn, from 0 to 1, if it is a cut-out.
    pub cutout: Option<f32>,
    /// Whether it glows: by `glow_mask`, or else by the colour's alpha.
    pub glows: bool,
    /// `$selfillummask`.
    pub glow_mask: Option<String>,
    /// The exponent of its highlight, if it has one or reflects.
    pub shine: Option<f32>,
    /// `$envmapmask`, which says where it shines.
    pub shine_mask: Option<String>,
    /// Where it shines, if an alpha channel says so.
    pub shine_from: Option<MaskFrom>,
}

/// What stands in for an exponent that a texture gives, and for a reflection.
const USUAL_EXPONENT: f32 = 20.0;

impl Catalog {
    /// How the material with this path in the game looks.
    ///
    /// # Errors
    /// There is no such material, or it cannot be read.
    pub fn material_look(&self, path: &str) -> Result<MaterialLook> {
        let file = self.content().at(path).first().filter(|_| path.ends_with(".vmt"));
        let file = file.ok_or_else(|| Error::request("the game has no such material"))?;
        let material = self.content().material(path, file)?;
        let number = |key| material.get(key).and_then(|text| text.trim().parse::<f32>().ok());
        let positive = |key| number(key).filter(|value| value.is_finite() && *value > 0.0);
        let is_on = |key| positive(key).is_some();
        let texture = |key| material.get(key).filter(|name| !name.is_empty()).map(texture_path);
        let shader = material.shader().to_ascii_lowercase();

        let shine_from = if is_on("$phong") {
            Some(if is_on("$basemapalphaphongmask") { MaskFrom::Color } else { MaskFrom::Normal })
        } else if is_on("$normalmapalphaenvmapmask") {
            Some(MaskFrom::Normal)
        } else {
            is_on("$basealphaenvmapmask").then_some(MaskFrom::ColorInverted)
        };
        let alpha_is_mask = is_on("$basealphaenvmapmask")
            || is_on("$blendtintbybasealpha")
            || is_on("$selfillum") && texture("$selfillummask").is_none();
        let shines = is_on("$phong") || material.get("$envmap").is_some();
        let parameters = material.parameters().into_iter().map(|(key, value)| (key.into(), value.into()));
        Ok(MaterialLook {
            shader: material.shader().into(),
            parameters: parameters.collect(),
            color: texture("$basetexture"),
            normal: texture("$bumpmap").filter(|_| !is_on("$ssbump")),
            is_lit: !["unlit", "sprite", "sky"].iter().any(|start| shader.starts_with(start)),
            is_translucent: (is_on("$translucent") || is_on("$vertexalpha")) && !alpha_is_mask,
            is_additive: is_on("$additive"),
            cutout: (is_on("$alphatest") && !alpha_is_mask)
                .then(|| positive("$alphatestreference").unwrap_or(0.5)),
            glows: is_on("$selfillum"),
            glow_mask: texture("$selfillummask"),
            shine: shines.then(|| positive("$phongexponent").unwrap_or(USUAL_EXPONENT)),
            shine_mask: texture("$envmapmask"),
            shine_from,
        })
    }
}

impl Item<'_> {
    /// The path by which a Source game knows it, in lower case.
    pub fn game_path(self) -> String {
        GamePath::key_of(self.asset())
    }
}
