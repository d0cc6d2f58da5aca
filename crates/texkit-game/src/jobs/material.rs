//! The least material that makes Source draw a texture.

use std::path::{Path, PathBuf};

use texkit::paint::{AlphaRole, AnyFile, FileKind, Users};
use texkit::{Container, Content, Index, Precision, Shape, Size, Surface, TextureFile, Transparency};

use crate::input::{Asset, GamePath, Loader};
use crate::output::{Output, Staging};
use crate::report::{Choice, Error, Report, Result, Warning, shown};
use crate::system::paths;

/// A material to write beside a VTF.
#[derive(Clone, Copy)]
pub struct Material<'a> {
    pub shader: &'a str,
    pub used_for: MaterialUse,
}

/// What a material is for.
#[derive(Clone, Copy, PartialEq)]
pub enum MaterialUse {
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
const TRANSLUCENT: &str = "$translucent";
pub const ALPHA_TEST: &str = "$alphatest";
const TRANSFORM: &str = "$basetexturetransform";
const UPPER_HALF: &str = "center 0 0 scale 1 2 rotate 0 translate 0 0";
const TWIN: &str = "_ldr";
/// The flags that a sky has on.
const SKY: [&str; 2] = ["$nofog", "$ignorez"];

/// A shader's name goes into the material as it is, so it must be no more than a name.
fn check_shader(shader: &str) -> Result<()> {
    match !shader.is_empty() && shader.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_') {
        true => Ok(()),
        false => {
            Err(Error::request(format!("a shader has a name such as VertexLitGeneric, and not {shader:?}")))
        }
    }
}

impl Material<'_> {
    /// Refuses a kind of file that has no materials.
    pub fn check(self, kind: FileKind) -> Result<()> {
        if kind.container() != Some(Container::Vtf) {
            return Err(Error::misplaced(Choice::Material, "a VTF"));
        }
        check_shader(self.shader)
    }

    /// Stages the material for `file`, the VTF at `texture`, beside it. `alpha` is what its role says of that.
    pub fn stage(
        self,
        file: &TextureFile<'_>,
        alpha: Option<AlphaRole>,
        texture: &Output,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let output = texture.with_extension("vmt");
        if !staging.wants(&output)? {
            return Ok(());
        }
        let (name, is_in_game) = texture_name(&texture.path, self.used_for);
        if name.contains(['"', '\n', '\r']) {
            return Err(Error::request(format!("a material cannot name {}", shown(&texture.path))));
        }
        if output.existing().is_some_and(|old| is_edited(&old, self.used_for, &name)) {
            let message = format!(
                "{} has settings of its own and is kept; delete it to get a new one",
                shown(&output.path)
            );
            report.warn([Warning::of_texture(texkit::WarningKind::OptionIgnored, message)]);
            return Ok(());
        }
        if !is_in_game {
            let message = format!(
                "the material expects this at materials/{name}.vtf, since its path has no folder `materials`"
            );
            report.warn([Warning::of_texture(texkit::WarningKind::Other, message)]);
        }
        let text = format!("\"{}\"\n{}", self.shader, body(self.used_for, Needs::of(file, alpha)?, &name));
        staging.write_bytes(&output, text.as_bytes())
    }

    /// Stages the material for the VTF that an earlier run left at `texture`, perhaps without one.
    pub fn stage_for_existing(
        self,
        texture: &Output,
        loader: Loader,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let Some(existing) = texture.existing() else { return Ok(()) };
        self.stage(&loader.texture(&existing)?, None, texture, staging, report)
    }
}

/// What the material that `picture` is about to get will say of it.
pub fn users_for(picture: &AnyFile) -> Result<Users> {
    let is_cutout =
        base_transparency(picture.shapes()[0], |index| picture.surface(index))? == Transparency::Holes;
    let alpha = is_cutout.then_some(AlphaRole::Cutout(AlphaRole::USUAL_THRESHOLD));
    Ok(Users { alpha, because: "its new material".into(), ..Users::default() })
}

/// The flag without which the game would ignore the opacity of `file`. `alpha` is what its role says of that.
pub fn blending(file: &TextureFile<'_>, alpha: Option<AlphaRole>) -> Result<Option<&'static str>> {
    Ok(match (base_transparency(file.shape(), |index| file.surface(index))?, alpha) {
        (Transparency::Opaque, _) | (_, Some(AlphaRole::Mask)) => None,
        (Transparency::Holes, _) | (_, Some(AlphaRole::Cutout(_))) => Some(ALPHA_TEST),
        _ => Some(TRANSLUCENT),
    })
}

/// `material`, a whole text, with the proxy that plays the frames of its base texture.
pub fn with_animation(material: &str) -> String {
    let proxy: String = animation(COLOR).map(|line| format!("\t{line}\n")).collect();
    format!("{}{proxy}}}\n", material.strip_suffix("}\n").unwrap_or(material))
}

fn base_transparency<'s>(
    shape: Shape,
    surface: impl Fn(Index) -> texkit::Result<Surface<'s>>,
) -> Result<Transparency> {
    shape
        .with_mips(1)
        .indices()
        .try_fold(Transparency::Opaque, |found, index| Ok(found.max(surface(index)?.transparency()?)))
}

/// Whether `material` is one that no texture called `name` would get, whatever its shader.
fn is_edited(material: &Asset, used_for: MaterialUse, name: &str) -> bool {
    let Ok(old) = material.read() else { return false };
    let old = String::from_utf8_lossy(&old);
    let old_body = || old.lines().skip(1);
    let shader = old.lines().next().and_then(|line| line.strip_prefix('"')?.strip_suffix('"'));
    shader.is_none_or(|shader| check_shader(shader).is_err())
        || !Needs::all().into_iter().any(|needs| body(used_for, needs, name).lines().eq(old_body()))
}

/// The name by which the game finds the VTF at `path`, and whether the path tells it.
fn texture_name(path: &Path, used_for: MaterialUse) -> (String, bool) {
    match GamePath::of_file(path) {
        Some(own) => {
            (paths::with_slashes(&own.path().with_extension("").iter().skip(1).collect::<PathBuf>()), true)
        }
        None => {
            let name = path.file_stem().unwrap_or_default().to_string_lossy();
            (if used_for == MaterialUse::Skybox { format!("skybox/{name}") } else { name.into() }, false)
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
    is_half_height: bool,
    /// The flag without which the game would ignore its opacity.
    blending: Option<&'static str>,
}

impl Needs {
    fn of(file: &TextureFile<'_>, alpha: Option<AlphaRole>) -> Result<Self> {
        let info = file.textures()[0];
        let variables = match (info.shape().faces(), info.usage().content()) {
            (2.., _) => ENVIRONMENT,
            (_, Some(Content::NormalMap)) => NORMALS,
            _ => COLOR,
        };
        let hdr_variable = (info.format().pixel_format().precision() == Precision::Float)
            .then(|| if info.format().name() == "BGRA8888_HDR" { COMPRESSED_HDR } else { HDR });
        let blending =
            blending(file, alpha)?.filter(|_| variables.texture == COLOR.texture && hdr_variable.is_none());
        Ok(Self {
            variables,
            hdr_variable,
            is_animated: info.shape().layers() > 1,
            is_half_height: is_half_height(info.shape().size()),
            blending,
        })
    }

    fn all() -> Vec<Self> {
        let mut all = Vec::new();
        for variables in [COLOR, NORMALS, ENVIRONMENT] {
            for hdr_variable in [None, Some(HDR), Some(COMPRESSED_HDR)] {
                for blending in [None, Some(TRANSLUCENT), Some(ALPHA_TEST)] {
                    let flags = [[false, false], [false, true], [true, false], [true, true]];
                    all.extend(flags.map(|[is_animated, is_half_height]| Self {
                        variables,
                        hdr_variable,
                        is_animated,
                        is_half_height,
                        blending,
                    }));
                }
            }
        }
        all
    }
}

fn is_half_height(size: Size) -> bool {
    size.width() == 2 * size.height()
}

/// Whether the game draws `side`, a side of a sky, in the upper half of its face. Its material says so, and one of
/// half the height is taken for such if it has none.
pub fn is_upper_half(side: &Asset, size: Size) -> bool {
    let name = side.path.with_extension("vmt");
    let bytes = side
        .sibling(&name.file_name().unwrap_or_default().to_string_lossy())
        .and_then(|material| material.read_at_most(1 << 20).ok());
    let Some(material) = bytes.as_deref().and_then(|bytes| tex_source::Material::parse(bytes).ok()) else {
        return is_half_height(size);
    };
    let transform = material.get(TRANSFORM).unwrap_or_default().to_lowercase();
    transform
        .split_whitespace()
        .skip_while(|&word| word != "scale")
        .nth(2)
        .is_some_and(|scale| scale.parse() == Ok(2.0))
}

/// The name of the plain twin of the sky's side with this `name`: `duskbk` has `dusk_ldrbk`.
fn twin_name(name: &str) -> String {
    let (sky, side) = name.split_at(name.floor_char_boundary(name.len().saturating_sub(2)));
    format!("{sky}{TWIN}{side}")
}

/// The path of the plain twin of the side at `path`.
pub fn plain_twin(path: &Path) -> PathBuf {
    path.with_file_name(twin_name(&path.file_stem().unwrap_or_default().to_string_lossy()) + ".vtf")
}

/// Whether `side` is the plain twin of another beside it.
pub fn is_plain_twin(side: &Asset) -> bool {
    let name = side.path.file_name().unwrap_or_default().to_string_lossy();
    name.rsplit_once(TWIN).is_some_and(|(sky, rest)| side.sibling(&format!("{sky}{rest}")).is_some())
}

/// All that follows the line with the shader.
fn body(used_for: MaterialUse, needs: Needs, name: &str) -> String {
    let has_twin = used_for == MaterialUse::Skybox && needs.hdr_variable.is_some();
    let base = if has_twin { twin_name(name) } else { name.into() };
    let mut lines = vec![setting(needs.variables.texture, &base)];
    if used_for == MaterialUse::Skybox {
        lines.extend(needs.hdr_variable.map(|variable| setting(variable, name)));
        lines.extend(needs.is_half_height.then(|| setting(TRANSFORM, UPPER_HALF)));
        lines.extend(SKY.map(|flag| setting(flag, "1")));
    } else {
        lines.extend(needs.blending.map(|flag| setting(flag, "1")));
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
