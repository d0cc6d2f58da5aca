//! The least material that makes Source draw a texture.

use std::path::Path;

use texkit::{Content, Precision, TextureFile};

use crate::load::Loader;
use crate::sink::{Output, Staging};
use crate::store::Asset;
use crate::text::shown;
use crate::{Error, Report, Result, Warning, names};

/// What a material is for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Surface,
    Skybox,
}

/// What a material calls one of its textures, and the number of that texture's frame.
#[derive(Clone, Copy)]
struct Variables {
    texture: &'static str,
    frame: &'static str,
}

const COLOR: Variables = Variables { texture: "$basetexture", frame: "$frame" };
const NORMALS: Variables = Variables { texture: "$bumpmap", frame: "$bumpframe" };
const ENVIRONMENT: Variables = Variables { texture: "$envmap", frame: "$envmapframe" };
const HDR: &str = "$hdrbasetexture";
const COMPRESSED_HDR: &str = "$hdrcompressedtexture";
/// The flags that a sky has on.
const SKY: [&str; 2] = ["$nofog", "$ignorez"];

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
    let text = format!("\"{shader}\"\n{}", body(purpose, Needs::of(file), &name));
    if output.slot.is_none() && is_edited(&output.file, purpose, &name) {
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

/// Stages the material for the VTF that an earlier run left at `texture`, perhaps without one.
pub fn stage_for_skipped(
    shader: &str,
    texture: &Output,
    loader: Loader,
    staging: &mut Staging<'_>,
    report: &mut Report,
) -> Result<()> {
    match texture.slot {
        Some(_) => Ok(()),
        None => stage(
            shader,
            Purpose::Surface,
            &loader.texture(&Asset::named(&texture.file))?,
            texture,
            staging,
            report,
        ),
    }
}

/// Whether there is a material at `path` that no texture called `name` would get, whatever its shader.
fn is_edited(path: &Path, purpose: Purpose, name: &str) -> bool {
    let Ok(old) = std::fs::read(path) else { return false };
    let old = String::from_utf8_lossy(&old);
    let old_body = || old.lines().skip(1);
    let shader = old.lines().next().and_then(|line| line.strip_prefix('"')?.strip_suffix('"'));
    shader.is_none_or(|shader| check_shader(shader).is_err())
        || !Needs::all().any(|needs| body(purpose, needs, name).lines().eq(old_body()))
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

/// What a texture asks of its material.
#[derive(Clone, Copy)]
struct Needs {
    variables: Variables,
    /// The variable by which a sky also names it, if it holds light.
    hdr_variable: Option<&'static str>,
    is_animated: bool,
}

impl Needs {
    fn of(file: &TextureFile<'_>) -> Self {
        let info = file.textures()[0];
        let variables = match (info.shape().faces(), info.usage().content()) {
            (2.., _) => ENVIRONMENT,
            (_, Some(Content::NormalMap)) => NORMALS,
            _ => COLOR,
        };
        let hdr_variable = (info.format().pixel_format().precision() == Precision::Float)
            .then(|| if info.format().name() == "BGRA8888_HDR" { COMPRESSED_HDR } else { HDR });
        Self { variables, hdr_variable, is_animated: info.shape().layers() > 1 }
    }

    fn all() -> impl Iterator<Item = Self> {
        [COLOR, NORMALS, ENVIRONMENT].into_iter().flat_map(|variables| {
            [None, Some(HDR), Some(COMPRESSED_HDR)].into_iter().flat_map(move |hdr_variable| {
                [false, true].map(|is_animated| Self { variables, hdr_variable, is_animated })
            })
        })
    }
}

/// All that follows the line with the shader.
fn body(purpose: Purpose, needs: Needs, name: &str) -> String {
    let mut lines = vec![setting(needs.variables.texture, name)];
    if purpose == Purpose::Skybox {
        lines.extend(needs.hdr_variable.map(|variable| setting(variable, name)));
        lines.extend(SKY.map(|flag| setting(flag, "1")));
    }
    if needs.is_animated {
        lines.extend(animation(needs.variables));
    }
    format!("{{\n{}}}\n", lines.iter().map(|line| format!("\t{line}\n")).collect::<String>())
}

fn setting(key: &str, value: &str) -> String {
    format!("\"{key}\" \"{value}\"")
}

/// The lines of the proxy without which the game shows only the first frame.
fn animation(variables: Variables) -> impl Iterator<Item = String> {
    let settings = [
        ("animatedTextureVar", variables.texture),
        ("animatedTextureFrameNumVar", variables.frame),
        ("animatedTextureFrameRate", "10"),
    ];
    (["\"Proxies\"", "{", "\t\"AnimatedTexture\"", "\t{"].map(String::from).into_iter())
        .chain(settings.map(|(key, value)| format!("\t\t{}", setting(key, value))))
        .chain(["\t}", "}"].map(String::from))
}
