//! Keys that undo each other.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use super::parameter::Parameter;
use super::shading::Shading;

/// Keys of a material that do not work together. It prints as a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conflict {
    /// `$alphatest` has no effect.
    AlphaTestOff {
        /// The key that takes the base texture's alpha.
        by: &'static str,
    },
    /// The base texture's alpha is not opacity, in spite of `$translucent`.
    OpacityOff {
        /// The key that takes the base texture's alpha.
        by: &'static str,
    },
    /// A model with `$bumpmap` and without `$phong` loses its reflection.
    ReflectionOff {
        /// The key that cannot mask the reflection beside `$bumpmap`.
        by: &'static str,
    },
    /// A key is given twice with different values.
    RepeatedKey {
        /// The key, in lower case.
        key: String,
    },
}

impl fmt::Display for Conflict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::AlphaTestOff { by } => write!(f, "{by} turns $alphatest off"),
            Self::OpacityOff { by } => write!(f, "{by} takes the base texture's alpha from $translucent"),
            Self::ReflectionOff { by } => {
                write!(f, "{by} with $bumpmap turns the reflection off; use $normalmapalphaenvmapmask")
            }
            Self::RepeatedKey { key } => write!(f, "{key:?} is given twice with different values"),
        }
    }
}

/// The keys that have two values on one branch.
pub(super) fn of_repeats<'p>(parameters: impl Iterator<Item = &'p Parameter<'p>>) -> Vec<Conflict> {
    let mut first_values = HashMap::new();
    let mut repeated = BTreeSet::new();
    for Parameter { key, value, branches, .. } in parameters {
        if !first_values.entry((key, branches)).or_insert(value).eq_ignore_ascii_case(value) {
            repeated.insert(key);
        }
    }
    repeated.into_iter().map(|key| Conflict::RepeatedKey { key: key.to_string() }).collect()
}

/// The conflicts of one of the generic shaders.
pub(super) fn of_shading(shader: &str, shading: &Shading) -> Vec<Conflict> {
    let glow = shading.self_illum.then_some("$selfillum");
    let base_mask = shading.base_alpha_envmap_mask.then_some("$basealphaenvmapmask");
    let tint = shading.blend_tint_by_base_alpha.then_some("$blendtintbybasealpha");
    let own_mask = shading.has_envmap_mask.then_some("$envmapmask");
    let bump_must_mask_reflection = shader.eq_ignore_ascii_case("VertexLitGeneric")
        && shading.has_bump_map
        && shading.has_envmap
        && !shading.phong
        && !shading.normal_map_alpha_envmap_mask;

    let conflicts = [
        glow.or(base_mask).filter(|_| shading.alpha_test).map(|by| Conflict::AlphaTestOff { by }),
        glow.or(base_mask).or(tint).filter(|_| shading.translucent).map(|by| Conflict::OpacityOff { by }),
        own_mask.or(base_mask).filter(|_| bump_must_mask_reflection).map(|by| Conflict::ReflectionOff { by }),
    ];
    conflicts.into_iter().flatten().collect()
}
