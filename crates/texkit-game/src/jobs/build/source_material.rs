//! The material that suits a texture's folder.

use std::path::Path;

use texkit::TextureFile;
use texkit::paint::AlphaRole;

use crate::jobs::material;
use crate::report::Result;

/// What the textures of a folder are drawn on, by Source's habits.
#[derive(Clone, Copy, PartialEq)]
pub enum DrawnOn {
    Model,
    Interface,
    Effect,
    Sky,
    Decal,
    Brush,
}

impl DrawnOn {
    /// Goes by the folders of `path`, which starts with `materials`.
    pub fn of(path: &Path) -> Self {
        let folders = path.parent().into_iter().flatten().filter_map(|name| name.to_str());
        let known = folders.skip(1).find_map(|name| match name {
            "models" => Some(Self::Model),
            "vgui" | "hud" | "console" | "gui" | "ui" | "entities" => Some(Self::Interface),
            "sprites" | "effects" | "particle" | "particles" => Some(Self::Effect),
            "skybox" => Some(Self::Sky),
            "decals" | "overlays" => Some(Self::Decal),
            _ => None,
        });
        known.unwrap_or(Self::Brush)
    }

    pub fn is_lit(self) -> bool {
        matches!(self, Self::Model | Self::Decal | Self::Brush)
    }

    fn shader(self) -> &'static str {
        match self {
            Self::Model => "VertexLitGeneric",
            Self::Decal | Self::Brush => "LightmappedGeneric",
            Self::Interface | Self::Effect | Self::Sky => "UnlitGeneric",
        }
    }

    fn flags(self) -> &'static [&'static str] {
        match self {
            Self::Model | Self::Brush => &[],
            Self::Interface => &["$vertexcolor", "$vertexalpha", "$ignorez"],
            Self::Effect => &["$vertexcolor", "$vertexalpha"],
            Self::Sky => &["$nofog", "$ignorez"],
            Self::Decal => &["$decal"],
        }
    }
}

/// What has been made for one material.
pub struct Textures {
    pub blending: Option<&'static str>,
    pub is_animated: bool,
    /// The key of each texture beside the base, and what its name adds to that of the base.
    pub further: Vec<(&'static str, &'static str)>,
    /// Whether the alpha of its normal map says where it shines.
    pub is_shiny: bool,
    pub has_metal: bool,
}

impl Textures {
    pub fn of_base(base: &TextureFile<'_>, alpha: Option<AlphaRole>) -> Result<Self> {
        Ok(Self {
            blending: material::blending(base, alpha)?,
            is_animated: base.shape().layers() > 1,
            further: Vec::new(),
            is_shiny: false,
            has_metal: false,
        })
    }

    /// The text of the material whose base texture has this `name`.
    pub fn material(&self, name: &str, drawn_on: DrawnOn) -> Result<String> {
        let mut pairs = vec![("$basetexture", name.to_owned())];
        pairs.extend(self.further.iter().map(|(key, ending)| (*key, format!("{name}{ending}"))));
        let mut add = |more: &[(&'static str, &str)]| {
            pairs.extend(more.iter().map(|&(key, value)| (key, value.to_owned())))
        };
        drawn_on.flags().iter().chain(&self.blending).for_each(|flag| add(&[(flag, "1")]));

        let is_shiny = self.is_shiny && drawn_on.is_lit();
        if is_shiny && drawn_on == DrawnOn::Model {
            add(&[("$phong", "1"), ("$phongboost", "2"), ("$phongfresnelranges", "[0.3 0.6 1]")]);
            add(if self.has_metal { &[("$phongalbedotint", "1")] } else { &[] });
        }
        if is_shiny && (self.has_metal || drawn_on != DrawnOn::Model) {
            let tint = if self.has_metal { "[0.4 0.4 0.4]" } else { "[0.1 0.1 0.1]" };
            add(&[("$envmap", "env_cubemap"), ("$normalmapalphaenvmapmask", "1"), ("$envmaptint", tint)]);
        }
        // The flag would turn a cut-out off.
        let glows = self.further.iter().any(|(key, _)| *key == "$selfillummask")
            && self.blending != Some(material::ALPHA_TEST);
        add(if glows { &[("$selfillum", "1")] } else { &[] });

        let text = tex_source::write_material(drawn_on.shader(), pairs)?;
        Ok(if self.is_animated { material::with_animation(&text) } else { text })
    }
}
