//! The least material that makes Source draw a texture.

use std::path::Path;

use texkit::{Content, Precision, TextureFile};

use crate::sink::{Output, Staging};
use crate::text::shown;
use crate::{Error, Report, Result, Warning, names};

/// What a material is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Surface,
    Skybox,
}

/// A shader's name goes into the material as it is, so it must be no more than a name.
pub fn check_shader(shader: &str) -> Result<()> {
    match !shader.is_empty() && shader.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') {
        true => Ok(()),
        false => {
            Err(Error::request(format!("a shader has a name such as VertexLitGeneric, and not {shader:?}")))
        }
    }
}

/// Stages the material for `file`, the VTF at `texture`, beside it.
pub fn stage(
    shader: &str,
    purpose: Purpose,
    file: &TextureFile<'_>,
    texture: &Output,
    staging: &mut Staging<'_>,
    report: &mut Report,
) -> Result<()> {
    let output = texture.with_extension("vmt");
    if !staging.wants(&output)? {
        return Ok(());
    }
    let (name, is_in_game) = texture_name(&texture.path, purpose);
    if name.contains(['"', '\n', '\r']) {
        return Err(Error::request(format!("a material cannot name {}", shown(&texture.path))));
    }
    let text = text(shader, purpose, file, &name);
    if output.slot.is_none() && has_other_settings(&output.file, &text) {
        let message = format!(
            "{} has settings of its own and is kept; delete it to get a new one",
            shown(&output.file)
        );
        report.warn([Warning::of_texture(texkit::WarningKind::OptionIgnored, message)]);
        return Ok(());
    }
    report.warn((!is_in_game).then(|| {
        let message = format!(
            "the material expects this at materials/{name}.vtf, since its path has no folder `materials`"
        );
        Warning::of_texture(texkit::WarningKind::Other, message)
    }));
    staging.write_bytes(&output, text.as_bytes()).map(drop)
}

/// Whether there is a material at `path` that differs from `text` in more than its first line, which is the shader.
fn has_other_settings(path: &Path, text: &str) -> bool {
    std::fs::read(path)
        .is_ok_and(|old| !String::from_utf8_lossy(&old).lines().skip(1).eq(text.lines().skip(1)))
}

/// The name by which the game finds the VTF at `path`, and whether the path tells it.
fn texture_name(path: &Path, purpose: Purpose) -> (String, bool) {
    let whole = std::path::absolute(path).unwrap_or_else(|_| path.into()).with_extension("");
    let root = whole
        .ancestors()
        .skip(1)
        .find(|folder| folder.file_name().is_some_and(|name| name.eq_ignore_ascii_case("materials")));
    match root.and_then(|root| whole.strip_prefix(root).ok()) {
        Some(relative) => (names::with_slashes(relative), true),
        None => {
            let name = whole.file_name().unwrap_or_default().to_string_lossy();
            (if purpose == Purpose::Skybox { format!("skybox/{name}") } else { name.into() }, false)
        }
    }
}

fn text(shader: &str, purpose: Purpose, file: &TextureFile<'_>, name: &str) -> String {
    let info = file.textures()[0];
    let (variable, frame_variable) = match (info.shape().faces(), info.usage().content()) {
        (2.., _) => ("$envmap", "$envmapframe"),
        (_, Some(Content::NormalMap)) => ("$bumpmap", "$bumpframe"),
        _ => ("$basetexture", "$frame"),
    };
    let mut lines = vec![format!("\"{variable}\" \"{name}\"")];
    if purpose == Purpose::Skybox {
        let is_hdr = info.format().pixel_format().precision() == Precision::Float;
        let hdr_variable =
            if info.format().name() == "BGRA8888_HDR" { "$hdrcompressedtexture" } else { "$hdrbasetexture" };
        lines.extend(is_hdr.then(|| format!("\"{hdr_variable}\" \"{name}\"")));
        lines.extend(["\"$nofog\" \"1\"", "\"$ignorez\" \"1\""].map(String::from));
    }
    // Without a proxy the game shows only the first frame.
    if info.shape().layers() > 1 {
        let settings = [
            ("animatedTextureVar", variable),
            ("animatedTextureFrameNumVar", frame_variable),
            ("animatedTextureFrameRate", "10"),
        ];
        lines.extend(["\"Proxies\"", "{", "\t\"AnimatedTexture\"", "\t{"].map(String::from));
        lines.extend(settings.map(|(key, value)| format!("\t\t\"{key}\" \"{value}\"")));
        lines.extend(["\t}", "}"].map(String::from));
    }
    format!("\"{shader}\"\n{{\n{}}}\n", lines.iter().map(|line| format!("\t{line}\n")).collect::<String>())
}
