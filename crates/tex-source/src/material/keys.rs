//! The tables of keys and shaders. Keys are given in lower case.

use super::shading::{Shading, detail_mode};
use super::texture::Content;

/// The shaders whose use of alpha [`Shading`] knows.
const GENERIC_SHADERS: [&str; 3] = ["VertexLitGeneric", "UnlitGeneric", "LightmappedGeneric"];

/// How the names of brush, decal and sprite shaders begin. The game maps these by the texel.
const TEXEL_MAPPED_SHADERS: [&str; 5] = ["Lightmapped", "World", "Water", "Decal", "Sprite"];

pub(super) fn is_generic_shader(shader: &str) -> bool {
    GENERIC_SHADERS.iter().any(|generic| generic.eq_ignore_ascii_case(shader))
}

pub(super) fn sets_size(key: &str, content: Content, shader: &str) -> bool {
    content == Content::Lookup || (key == "$basetexture" && is_texel_mapped(shader))
}

fn is_texel_mapped(shader: &str) -> bool {
    // Mods build the stock shaders under this prefix.
    let shader = strip_prefix(shader, "SDK_").unwrap_or(shader);
    // A particle's size comes from its system.
    !shader.eq_ignore_ascii_case("SpriteCard")
        && TEXEL_MAPPED_SHADERS.iter().any(|family| strip_prefix(shader, family).is_some())
}

pub(super) fn names_material(key: &str) -> bool {
    matches!(
        key,
        "$fallbackmaterial"
            | "$bottommaterial"
            | "$crackmaterial"
            | "$translucent_material"
            | "$modelmaterial"
            | "$underwateroverlay"
    )
}

/// What the texture `value` holds under `key`. `None` if the value names no texture file.
pub(super) fn content(key: &str, value: &str, shading: &Shading) -> Option<Content> {
    let content = match key {
        "$basetexture" | "$basetexture2" | "$basetexture3" | "$basetexture4" | "$texture2" => Content::Color,
        "$iris" | "$albedo" | "$compress" | "$stretch" | "$decaltexture" | "%tooltexture" => Content::Color,
        "$selfillumtexture" | "$emissiveblendbasetexture" | "$emissiveblendtexture" => Content::Color,
        "$refracttinttexture" | "$reflecttexture" | "$refracttexture" => Content::Color,

        "$bumpmap" | "$bumpmap2" if shading.ssbump => Content::SelfShadowedBump,
        "$bumpmap" | "$bumpmap2" | "$normalmap" | "$normalmap2" => Content::Normal,
        "$bumpcompress" | "$bumpstretch" => Content::Normal,

        "$detail" | "$detail1" | "$detail2" => match shading.detail_blend_mode {
            detail_mode::MULTIPLY_TWICE => Content::Data,
            detail_mode::SSBUMP | detail_mode::SSBUMP_AS_ALBEDO => Content::SelfShadowedBump,
            _ => Content::Color,
        },

        "$envmapmask" | "$selfillummask" | "$tintmasktexture" | "$bumpmask" | "$sheenmapmask" => {
            Content::Data
        }
        "$ambientoccltexture" | "$phongexponenttexture" | "$blendmodulatetexture" => Content::Data,
        "$corneatexture" | "$mraotexture" | "$dudvmap" | "$flowmap" => Content::Data,
        "$emissiveblendflowtexture" | "$flow_noise_texture" => Content::Data,

        "$lightwarptexture" | "$phongwarptexture" | "$ramptexture" | "$fleshbordertexture1d" => {
            Content::Lookup
        }
        "$envmap" | "$sheenmap" | "$fleshcubetexture" => Content::Cube,
        "$hdrbasetexture" => Content::Light,
        "$hdrcompressedtexture" => Content::CompressedLight,

        // These hold words such as `metal`, which a texture could be called by chance.
        "$surfaceprop" | "$surfaceprop2" | "%keywords" | "%detailtype" => return None,
        _ if names_material(key) || !could_be_name(value) => return None,
        _ => Content::Unknown,
    };
    is_file(value).then_some(content)
}

/// False for numbers, truth values, vectors, transforms and the names of variables.
fn could_be_name(value: &str) -> bool {
    let value = value.trim_ascii();
    let is_numeric = value.bytes().all(|byte| byte.is_ascii_digit() || b" .+-]".contains(&byte));
    let is_truth_value = value.eq_ignore_ascii_case("true") || value.eq_ignore_ascii_case("false");
    !is_numeric
        && !is_truth_value
        && !value.starts_with(['[', '{', '$'])
        && strip_prefix(value, "center ").is_none()
}

/// False for the textures that the engine renders: the nearest cube map, and screen buffers.
fn is_file(value: &str) -> bool {
    !value.is_empty() && !value.eq_ignore_ascii_case("env_cubemap") && strip_prefix(value, "_rt_").is_none()
}

/// [`str::strip_prefix`], ignoring case.
fn strip_prefix<'t>(text: &'t str, prefix: &str) -> Option<&'t str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}
