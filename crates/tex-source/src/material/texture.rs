//! What a material does with a texture.

/// A texture that a material names, and what it is for there.
#[derive(Clone, Debug, PartialEq)]
pub struct TextureUse<'m> {
    pub(super) path: String,
    pub(super) key: &'m str,
    pub(super) content: Content,
    pub(super) alpha: Alpha,
    pub(super) sets_size: bool,
}

impl<'m> TextureUse<'m> {
    /// The game path, such as `materials/brick/wall01.vtf`.
    pub fn path(&self) -> &str {
        &self.path
    }

    /// The game path, without a copy.
    pub fn into_path(self) -> String {
        self.path
    }

    /// The key that names it, in lower case and without a condition, such as `$basetexture`.
    pub fn key(&self) -> &'m str {
        self.key
    }

    /// What its colour channels hold.
    pub fn content(&self) -> Content {
        self.content
    }

    /// What this material does with its alpha. Where there are several uses, on one branch or on several,
    /// this is the one that [`Alpha`] lists first.
    pub fn alpha(&self) -> Alpha {
        self.alpha
    }

    /// Whether the game takes a size from it, so that resizing it changes more than its sharpness. That
    /// holds for lookup tables, and for the base textures of brush and sprite shaders.
    pub fn sets_size(&self) -> bool {
        self.sets_size
    }
}

/// What a texture's colour channels hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Content {
    /// Colour, in sRGB.
    Color,
    /// Unit vectors.
    Normal,
    /// Three weights of light (`$ssbump`). They must not be normalised.
    SelfShadowedBump,
    /// Masks and other numbers, with no curve.
    Data,
    /// A table that the shader indexes. It must not be resized or compressed.
    Lookup,
    /// HDR light.
    Light,
    /// HDR light in Valve's compressed form, where alpha scales 8-bit colour.
    CompressedLight,
    /// A cube map.
    Cube,
    /// The key is unknown, so its value may not be a texture's name at all.
    Unknown,
}

/// What a material does with a texture's alpha.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Alpha {
    /// The rules for this shader or key are not known. Assume that alpha is used.
    Unknown,
    /// It blends the texture with what lies behind, directly or as a distance field.
    Opacity,
    /// It decides whether a pixel is drawn.
    Cutout {
        /// The lowest alpha that is drawn, above 0 and at most 1. `None` leaves it to the shader.
        threshold: Option<f32>,
    },
    /// It controls glow, reflection, tint or the like. Colour under an alpha of 0 is seen.
    Mask,
    /// No key uses it. The game's code still may, for instance to fade an entity.
    Unused,
}

impl Alpha {
    /// The use that is declared first, or `self` if both are of one kind.
    pub(super) fn stronger(self, other: Self) -> Self {
        std::cmp::min_by_key(self, other, |alpha| match alpha {
            Self::Unknown => 0,
            Self::Opacity => 1,
            Self::Cutout { .. } => 2,
            Self::Mask => 3,
            Self::Unused => 4,
        })
    }
}
