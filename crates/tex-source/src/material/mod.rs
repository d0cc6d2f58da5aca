//! Materials (VMT): a shader's name and its parameters.

mod branch;
mod conflict;
mod keys;
mod load;
mod parameter;
mod shading;
mod texture;
mod write;

use std::borrow::Cow;
use std::collections::HashSet;

use self::branch::{BranchSet, Branches};
pub use self::conflict::Conflict;
use self::load::{Definition, Loader, ReadFile};
use self::parameter::Parameter;
use self::shading::Shading;
pub use self::texture::{Alpha, Content, TextureUse};
pub use self::write::write_material;
use crate::error::Result;
use crate::path::{material_path, texture_path};
use crate::warning::Warning;

/// A material, with the keys of all its conditions and fallback blocks.
///
/// [`textures`](Self::textures) and [`materials`](Self::materials) take every branch. The other methods
/// give the view of a modern PC: Windows, DirectX 9 at its highest level, and HDR.
#[derive(Clone, Debug)]
pub struct Material<'a> {
    shader: Cow<'a, str>,
    /// Where several have one key, the first that applies counts.
    parameters: Vec<Parameter<'a>>,
    branches: Branches,
    included: Vec<String>,
    is_complete: bool,
    warnings: Vec<Warning>,
}

impl<'a> Material<'a> {
    /// Reads one file alone. A patch then has only its own keys, and is not [complete](Self::is_complete).
    /// A `#base` file is listed as if this material lay directly in `materials`.
    pub fn parse(bytes: &'a [u8]) -> Result<Self> {
        Self::load(bytes, "materials/unnamed.vmt", None)
    }

    /// Reads the material at the game path `path`, with the files that it includes by `patch` or `#base`.
    ///
    /// `read` gets a game path, and gives that file or `None`. A missing file is a warning. A damaged one
    /// is an error, and so is a loop or an eleventh file.
    ///
    /// ```
    /// use tex_source::Material;
    ///
    /// let patch = br#"patch { include "materials/wall.vmt" insert { $translucent 1 } }"#;
    /// let material = Material::parse_with_includes(patch, "materials/glass.vmt", |path| {
    ///     (path == "materials/wall.vmt").then(|| b"LightmappedGeneric { $basetexture wall }".to_vec())
    /// })?;
    /// assert_eq!(material.shader(), "LightmappedGeneric");
    /// assert_eq!(material.parameters(), [("$translucent", "1"), ("$basetexture", "wall")]);
    /// # Ok::<(), tex_source::Error>(())
    /// ```
    pub fn parse_with_includes(
        bytes: &'a [u8],
        path: &str,
        mut read: impl FnMut(&str) -> Option<Vec<u8>>,
    ) -> Result<Self> {
        Self::load(bytes, path, Some(&mut read))
    }

    fn load(bytes: &'a [u8], path: &str, read: Option<ReadFile<'_>>) -> Result<Self> {
        let mut loader = Loader::new(read);
        let Definition { shader, mut parameters, is_complete } = loader.load(bytes, path)?;
        parameters.sort_by_key(|parameter| !parameter.overrides);
        let Loader { branches, included, warnings, .. } = loader;
        Ok(Self { shader, parameters, branches, included, is_complete, warnings })
    }

    /// The shader's name, as written. A patch has that of the material that it includes, if that was read.
    pub fn shader(&self) -> &str {
        &self.shader
    }

    /// Whether every included file was read. If not, the use of every alpha is [`Alpha::Unknown`].
    pub fn is_complete(&self) -> bool {
        self.is_complete
    }

    /// Every texture that the material names, on any branch. One that is named twice is listed twice.
    ///
    /// The value of an unknown key is listed with [`Content::Unknown`] if it could be a name. Count it as
    /// a use only if that file exists.
    pub fn textures(&self) -> Vec<TextureUse<'_>> {
        let on_pc = self.shading(self.branches.on_pc());
        let elsewhere: Vec<Shading> = self.branches.each_alone().map(|view| self.shading(view)).collect();
        let knows_alpha = self.is_complete && keys::is_generic_shader(&self.shader);

        let mut textures = Vec::new();
        for parameter in &self.parameters {
            let Parameter { key, value, .. } = parameter;
            let shadings = [&on_pc].into_iter().chain(&elsewhere);
            let mut shadings = shadings.filter(|shading| parameter.applies_in(shading.view)).peekable();
            let Some(content) = shadings.peek().and_then(|first| keys::content(key, value, first)) else {
                continue;
            };
            let alpha = if knows_alpha {
                shadings.map(|shading| shading.alpha(key)).fold(Alpha::Unused, Alpha::stronger)
            } else {
                Alpha::Unknown
            };
            let sets_size = keys::sets_size(key, content, &self.shader);
            textures.push(TextureUse { path: texture_path(value), key, content, alpha, sets_size });
        }
        textures
    }

    /// The game paths of the other materials that this one includes or names on any branch, each once.
    pub fn materials(&self) -> Vec<String> {
        let named = self
            .parameters
            .iter()
            .filter(|parameter| keys::names_material(&parameter.key) && !parameter.value.is_empty())
            .map(|parameter| material_path(&parameter.value));
        let mut seen = HashSet::new();
        self.included.iter().cloned().chain(named).filter(|path| seen.insert(path.clone())).collect()
    }

    /// The keys that undo each other on a modern PC.
    pub fn conflicts(&self) -> Vec<Conflict> {
        let mut conflicts = conflict::of_repeats(self.on_pc());
        if keys::is_generic_shader(&self.shader) {
            conflicts.extend(conflict::of_shading(&self.shader, &self.shading(self.branches.on_pc())));
        }
        conflicts
    }

    /// The value of `key`, such as `$basetexture`, on a modern PC. Case is ignored.
    pub fn get(&self, key: &str) -> Option<&str> {
        self.on_pc().find(|parameter| parameter.key.eq_ignore_ascii_case(key)).map(|found| &*found.value)
    }

    /// Each key that a modern PC sees, once and in lower case, with its value. Proxies are left out.
    pub fn parameters(&self) -> Vec<(&str, &str)> {
        let mut seen = HashSet::new();
        let pairs = self.on_pc().map(|parameter| (&*parameter.key, &*parameter.value));
        pairs.filter(|&(key, _)| seen.insert(key)).collect()
    }

    /// The faults that were passed over, in this file and in those that it includes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// Copies what is borrowed from the bytes.
    pub fn into_owned(self) -> Material<'static> {
        let Self { shader, parameters, branches, included, is_complete, warnings } = self;
        let parameters = parameters.into_iter().map(Parameter::into_owned).collect();
        Material { shader: shader.into_owned().into(), parameters, branches, included, is_complete, warnings }
    }

    fn on_pc(&self) -> impl Iterator<Item = &Parameter<'a>> {
        self.parameters.iter().filter(|parameter| parameter.applies_in(self.branches.on_pc()))
    }

    fn shading(&self, view: BranchSet) -> Shading {
        Shading::new(&self.parameters, view)
    }
}
