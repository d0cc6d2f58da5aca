//! What the three generic shaders do with alpha, after their DirectX 9 code in Source SDK 2013.

use nom::number::complete::float;

use super::branch::BranchSet;
use super::parameter::Parameter;
use super::texture::Alpha;

/// The values of `$detailblendmode` that matter to a texture's use.
pub(super) mod detail_mode {
    pub const MULTIPLY_TWICE: i32 = 0;
    pub const DETAIL_OVER_BASE: i32 = 2;
    pub const FADE: i32 = 3;
    pub const BASE_OVER_DETAIL: i32 = 4;
    pub const TWO_PATTERNS: i32 = 7;
    pub const MULTIPLY: i32 = 8;
    pub const MASK_BASE: i32 = 9;
    pub const SSBUMP: i32 = 10;
    pub const SSBUMP_AS_ALBEDO: i32 = 11;
}

/// The switches of a material in one view. Each field is named after its key.
#[derive(Default)]
pub(super) struct Shading {
    pub view: BranchSet,
    pub translucent: bool,
    pub alpha_test: bool,
    alpha_test_reference: Option<f32>,
    vertex_alpha: bool,
    alpha_below_one: bool,
    distance_alpha: bool,
    distance_alpha_from_detail: bool,
    pub self_illum: bool,
    self_illum_envmap_mask_alpha: bool,
    pub base_alpha_envmap_mask: bool,
    pub normal_map_alpha_envmap_mask: bool,
    pub blend_tint_by_base_alpha: bool,
    pub phong: bool,
    base_map_alpha_phong_mask: bool,
    rim_mask: bool,
    pub ssbump: bool,
    pub detail_blend_mode: i32,
    pub has_bump_map: bool,
    has_detail: bool,
    pub has_envmap: bool,
    pub has_envmap_mask: bool,
    has_self_illum_mask: bool,
}

impl Shading {
    pub fn new(parameters: &[Parameter<'_>], view: BranchSet) -> Self {
        let mut shading = Self { view, ..Self::default() };
        // Going backwards leaves the first value of each key in place.
        for parameter in parameters.iter().rev().filter(|parameter| parameter.applies_in(view)) {
            shading.set(&parameter.key, &parameter.value);
        }
        shading
    }

    fn set(&mut self, key: &str, value: &str) {
        let integer = || number(value).unwrap_or(0.0) as i32;
        let flag = || integer() != 0;
        match key {
            "$translucent" => self.translucent = flag(),
            "$alphatest" => self.alpha_test = flag(),
            "$alphatestreference" => {
                self.alpha_test_reference =
                    number(value).filter(|&level| level > 0.0).map(|level| level.min(1.0));
            }
            "$vertexalpha" => self.vertex_alpha = flag(),
            "$alpha" => self.alpha_below_one = number(value).is_some_and(|alpha| alpha < 1.0),
            "$distancealpha" => self.distance_alpha = flag(),
            "$distancealphafromdetail" => self.distance_alpha_from_detail = flag(),
            "$selfillum" => self.self_illum = flag(),
            "$selfillum_envmapmask_alpha" => self.self_illum_envmap_mask_alpha = flag(),
            "$basealphaenvmapmask" => self.base_alpha_envmap_mask = flag(),
            "$normalmapalphaenvmapmask" => self.normal_map_alpha_envmap_mask = flag(),
            "$blendtintbybasealpha" => self.blend_tint_by_base_alpha = flag(),
            "$phong" => self.phong = flag(),
            "$basemapalphaphongmask" => self.base_map_alpha_phong_mask = flag(),
            "$rimmask" => self.rim_mask = flag(),
            "$ssbump" => self.ssbump = flag(),
            "$detailblendmode" => self.detail_blend_mode = integer(),
            "$bumpmap" => self.has_bump_map = !value.is_empty(),
            "$detail" => self.has_detail = !value.is_empty(),
            "$envmap" => self.has_envmap = !value.is_empty(),
            "$envmapmask" => self.has_envmap_mask = !value.is_empty(),
            "$selfillummask" => self.has_self_illum_mask = !value.is_empty(),
            _ => {}
        }
    }

    /// The use of the alpha of the texture that `key` names.
    pub fn alpha(&self, key: &str) -> Alpha {
        match key {
            "$basetexture" => self.base_alpha(),
            "$detail" => self.detail_alpha(),
            "$bumpmap" => {
                mask_if(self.normal_map_alpha_envmap_mask || (self.phong && !self.base_map_alpha_phong_mask))
            }
            "$phongexponenttexture" => mask_if(self.rim_mask),
            "$envmapmask" => mask_if(self.self_illum_envmap_mask_alpha),
            "$selfillummask" => Alpha::Unused,
            _ => Alpha::Unknown,
        }
    }

    fn base_alpha(&self) -> Alpha {
        // With a mask of its own, glow leaves base alpha to the rules below. If the shader ignores it even so,
        // calling it used loses nothing.
        let masks_glow = self.self_illum && !self.has_self_illum_mask;
        if masks_glow || self.base_alpha_envmap_mask || self.blend_tint_by_base_alpha {
            return Alpha::Mask;
        }
        if self.translucent || (self.distance_alpha && !self.distance_alpha_from_detail) {
            return Alpha::Opacity;
        }
        if self.alpha_test {
            return Alpha::Cutout { threshold: self.alpha_test_reference };
        }
        if self.vertex_alpha || self.alpha_below_one {
            return Alpha::Opacity;
        }
        // Under `$phong`, base alpha masks the reflection although no key asks for it.
        let masks_reflection = self.phong && self.has_envmap && !self.normal_map_alpha_envmap_mask;
        let masks_highlight = self.phong && self.base_map_alpha_phong_mask;
        let masks_detail = self.has_detail
            && matches!(self.detail_blend_mode, detail_mode::BASE_OVER_DETAIL | detail_mode::TWO_PATTERNS);
        mask_if(masks_reflection || masks_highlight || masks_detail)
    }

    fn detail_alpha(&self) -> Alpha {
        use detail_mode::*;
        match self.detail_blend_mode {
            _ if self.distance_alpha && self.distance_alpha_from_detail => Alpha::Opacity,
            DETAIL_OVER_BASE | FADE | BASE_OVER_DETAIL | MULTIPLY | MASK_BASE => Alpha::Opacity,
            TWO_PATTERNS => Alpha::Mask,
            _ => Alpha::Unused,
        }
    }
}

fn mask_if(is_mask: bool) -> Alpha {
    if is_mask { Alpha::Mask } else { Alpha::Unused }
}

/// The number that `value` begins with, as C's `atof` finds it.
fn number(value: &str) -> Option<f32> {
    float::<_, ()>(value.trim_ascii_start()).ok().map(|(_, number)| number)
}
