//! The options of single containers. Each both sets up a builder and edits a file.

use clap::Args;
use texkit::dds::HeaderKind;
use texkit::gxt::TextureType;
use texkit::ktx2::Supercompression;
use texkit::stex::{Kind, Payload, TextureFlags};
use texkit::vtf::{Compression, Flag, Lod, Resource, Tag, Version, Vtf};
use texkit::{Builder, Container, Options, Result, Size, TextureFile, dds, gxt, ktx2, stex, tfss, vtf};

use super::encoding::choices;
use super::values;
use crate::destination::Target;
use crate::failure::Failure;
use crate::hints;

choices!(TextureTypeArg for TextureType { Linear, Swizzled, Tiled, SwizzledArbitrary, Cube, CubeArbitrary, LinearStrided });
choices!(HeaderKindArg for HeaderKind { Legacy, Dx10 });
choices!(SupercompressionArg for Supercompression { None, Zstd, Zlib });
choices!(PayloadArg for Payload { Raw, Png, Webp });

#[derive(Args, Default)]
pub struct ContainerArgs {
    #[command(flatten)]
    vtf: VtfArgs,
    #[command(flatten)]
    stex: StexArgs,
    #[command(flatten)]
    others: OtherArgs,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "VTF")]
struct VtfArgs {
    /// 7.0 to 7.6 [default for a new file: 7.4]
    #[arg(long, value_name = "VERSION")]
    vtf_version: Option<Version>,
    /// Set a flag, such as clamp-s, no-lod or point-sample; may be repeated
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = flag)]
    vtf_flag: Vec<Flag>,
    /// Clear a flag
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = flag)]
    vtf_no_flag: Vec<Flag>,
    /// The frame that an animation starts at
    #[arg(long, value_name = "N")]
    vtf_first_frame: Option<u16>,
    /// The height of a bump map
    #[arg(long, value_name = "SCALE", allow_negative_numbers = true, value_parser = values::finite)]
    vtf_bump_scale: Option<f32>,
    /// The light that the map compiler bounces [default for a new file: the picture's mean]
    #[arg(long, value_name = "R,G,B", value_parser = values::color)]
    vtf_reflectivity: Option<[f32; 3]>,
    /// Leave out the thumbnail
    #[arg(long)]
    vtf_no_thumbnail: bool,
    /// Work out the reflectivity and the thumbnail again
    #[arg(long)]
    vtf_refresh: bool,
    /// Compress the image, which needs 7.6: none, deflate or zstd, with an optional :LEVEL
    #[arg(long, value_name = "METHOD", value_parser = compression)]
    vtf_compression: Option<CompressionArg>,
    /// The largest size to load at full detail, in powers of two
    #[arg(long, value_name = "WxH", value_parser = lod)]
    vtf_lod: Option<Lod>,
    /// Store a CRC resource
    #[arg(long, value_name = "N", value_parser = values::word)]
    vtf_crc: Option<u32>,
    /// Store the game's own flags
    #[arg(long, value_name = "N", value_parser = values::word)]
    vtf_game_flags: Option<u32>,
    /// Store KeyValues text
    #[arg(long, value_name = "TEXT")]
    vtf_key_values: Option<String>,
    /// Remove the resource with this tag, as info prints it
    #[arg(long, value_name = "TAG", value_parser = tag)]
    vtf_no_resource: Vec<Tag>,
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Godot")]
struct StexArgs {
    /// How texels are stored [default for a new file: png, or raw for what PNG cannot hold]
    #[arg(long, value_name = "PAYLOAD", ignore_case = true)]
    stex_payload: Option<PayloadArg>,
    /// Godot 3's texture flags, as a number
    #[arg(long, value_name = "N", value_parser = values::word)]
    stex_flags: Option<u32>,
    /// The size that the game draws the texture at
    #[arg(long, value_name = "WxH", value_parser = values::size)]
    stex_custom_size: Option<Size>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Other containers")]
struct OtherArgs {
    /// How texels are arranged [default for a new file: linear, or swizzled for blocks and cubes]
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    gxt_type: Option<TextureTypeArg>,
    /// The zstd level from 1 to 22, or 0 for none
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=22))]
    tfss_level: Option<u8>,
    /// The user's flags, in bits 3 to 31
    #[arg(long, value_name = "N", value_parser = values::word)]
    tfss_flags: Option<u32>,
    /// The header [default for a new file: legacy where it will do]
    #[arg(long, value_name = "KIND", ignore_case = true)]
    dds_header: Option<HeaderKindArg>,
    /// How levels are compressed [default for a new file: none]
    #[arg(long, value_name = "METHOD", ignore_case = true)]
    ktx2_compression: Option<SupercompressionArg>,
}

#[derive(Clone, Copy, PartialEq)]
struct CompressionArg(Option<Compression>);

fn compression(text: &str) -> Result<CompressionArg, String> {
    let text = text.to_ascii_lowercase();
    let (method, level) = text.split_once(':').unwrap_or((&text, "-1"));
    match (method, level.parse()) {
        ("none", Ok(-1)) => Ok(CompressionArg(None)),
        ("deflate" | "zlib", Ok(level)) => Ok(CompressionArg(Some(Compression::Deflate(level)))),
        ("zstd", Ok(level)) => Ok(CompressionArg(Some(Compression::Zstd(level)))),
        _ => Err("expected none, deflate or zstd, with an optional level as in zstd:19".into()),
    }
}

fn flag(name: &str) -> Result<Flag, String> {
    let names = || Flag::all().map(|flag| flag.name().to_string());
    name.parse().map_err(|_| match hints::nearest(name, names()) {
        Some(nearest) => format!("there is no such flag; did you mean {nearest}?"),
        None => format!("expected one of {}", names().collect::<Vec<_>>().join(", ")),
    })
}

fn lod(text: &str) -> Result<Lod, String> {
    let size = values::size(text)
        .ok()
        .filter(|size| size.width().is_power_of_two() && size.height().is_power_of_two());
    size.map(|size| Lod::new(size.width().ilog2() as u8, size.height().ilog2() as u8))
        .ok_or_else(|| "expected powers of two, such as 512x256".into())
}

fn tag(text: &str) -> Result<Tag, String> {
    let from_hex = u32::from_str_radix(text, 16).ok().filter(|_| text.len() == 6).map(|number| {
        let [_, bytes @ ..] = number.to_be_bytes();
        bytes
    });
    from_hex
        .or(text.as_bytes().try_into().ok())
        .map(Tag::new)
        .ok_or_else(|| "expected three characters or six hex digits".into())
}

/// Applies a builder's option if it was given.
fn with<B, T>(builder: B, value: Option<T>, set: impl FnOnce(B, T) -> B) -> B {
    match value {
        Some(value) => set(builder, value),
        None => builder,
    }
}

/// Applies a setter if its option was given, and tells whether the file changed.
fn set<T>(value: Option<T>, set: impl FnOnce(T) -> Result<bool>) -> Result<bool> {
    value.map_or(Ok(false), set)
}

impl ContainerArgs {
    /// Refuses the options of containers other than the one being written.
    pub fn check(&self, output: Option<Container>) -> Result<(), Failure> {
        let OtherArgs { gxt_type, tfss_level, tfss_flags, dds_header, ktx2_compression } = self.others;
        let given = [
            (Container::Vtf, self.vtf != VtfArgs::default()),
            (Container::Stex, self.stex != StexArgs::default() && output != Some(Container::Ctex)),
            (Container::Gxt, gxt_type.is_some()),
            (Container::Tfss, tfss_level.is_some() || tfss_flags.is_some()),
            (Container::Dds, dds_header.is_some()),
            (Container::Ktx2, ktx2_compression.is_some()),
        ];
        match given.into_iter().find(|&(owner, is_given)| is_given && output != Some(owner)) {
            Some((owner, _)) => {
                let output = output.map_or("a picture".into(), |container| container.to_string());
                Err(Failure::usage(format!(
                    "the --{}-* options apply to {owner}, and the output is {output}",
                    owner.name()
                )))
            }
            None => Ok(()),
        }
    }

    pub fn builder(&self, target: Target) -> Builder {
        let others = &self.others;
        match Builder::from(target.container) {
            Builder::Vtf(builder) => self.vtf.configure(builder).into(),
            Builder::Stex(builder) => self.stex.configure(builder, target).into(),
            Builder::Gxt(builder) => {
                with(builder, others.gxt_type.map(Into::into), gxt::Builder::with_texture_type).into()
            }
            Builder::Tfss(builder) => {
                let builder = with(builder, others.tfss_level, tfss::Builder::with_level);
                with(builder, others.tfss_flags, tfss::Builder::with_user_flags).into()
            }
            Builder::Dds(builder) => {
                with(builder, others.dds_header.map(Into::into), dds::Builder::with_header_kind).into()
            }
            Builder::Ktx2(builder) => {
                with(builder, others.ktx2_compression.map(Into::into), ktx2::Builder::with_supercompression)
                    .into()
            }
            plain => plain,
        }
    }

    /// Changes the texels with `change`, and then what these options name. Tells whether anything changed.
    pub fn edit(
        &self,
        file: &mut TextureFile<'_>,
        options: &Options,
        change: impl FnOnce(&mut TextureFile<'_>) -> Result<bool>,
    ) -> Result<bool> {
        let (changed, others) = (change(file)?, &self.others);
        Ok(changed
            | match file {
                TextureFile::Vtf(vtf) => self.vtf.edit(vtf, options)?,
                TextureFile::Stex(stex) => self.stex.edit(stex)?,
                TextureFile::Gxt(gxt) => set(others.gxt_type, |chosen| {
                    (0..gxt.textures().len() as u32).try_fold(false, |changed, number| {
                        Ok(changed | gxt.set_texture_type(number, chosen.into())?)
                    })
                })?,
                TextureFile::Tfss(tfss) => {
                    set(others.tfss_level, |level| tfss.set_level(level))?
                        | set(others.tfss_flags, |flags| tfss.set_user_flags(flags))?
                }
                TextureFile::Dds(dds) => set(others.dds_header, |kind| dds.set_header_kind(kind.into()))?,
                TextureFile::Ktx2(ktx2) => {
                    set(others.ktx2_compression, |method| ktx2.set_supercompression(method.into()))?
                }
                _ => false,
            })
    }
}

impl VtfArgs {
    fn flags(&self) -> impl Iterator<Item = (Flag, bool)> {
        self.vtf_flag
            .iter()
            .map(|&flag| (flag, true))
            .chain(self.vtf_no_flag.iter().map(|&flag| (flag, false)))
    }

    fn resources(&self) -> impl Iterator<Item = Resource> {
        let key_values = self.vtf_key_values.clone().map(|text| Resource::KeyValues(text.into()));
        [
            self.vtf_lod.map(Resource::Lod),
            self.vtf_crc.map(Resource::Crc),
            self.vtf_game_flags.map(Resource::GameFlags),
            key_values,
        ]
        .into_iter()
        .flatten()
    }

    fn configure(&self, mut builder: vtf::Builder) -> vtf::Builder {
        builder = with(builder, self.vtf_version, vtf::Builder::with_version);
        builder = with(builder, self.vtf_first_frame, vtf::Builder::with_first_frame);
        builder = with(builder, self.vtf_bump_scale, vtf::Builder::with_bump_scale);
        builder = with(builder, self.vtf_reflectivity, vtf::Builder::with_reflectivity);
        builder = self.flags().fold(builder, |builder, (flag, on)| builder.with_flag(flag, on));
        builder = self.resources().fold(builder, vtf::Builder::with_resource);
        builder
            .with_thumbnail(!self.vtf_no_thumbnail)
            .with_compression(self.vtf_compression.and_then(|chosen| chosen.0))
    }

    /// Removals come before the version, which may have no room for them, and additions after it.
    fn edit(&self, vtf: &mut Vtf<'_>, options: &Options) -> Result<bool> {
        let mut changed = false;
        for &tag in &self.vtf_no_resource {
            changed |= vtf.remove_resource(tag)?;
        }
        let implied = self.vtf_compression.and_then(|chosen| chosen.0).map(|_| Version::V7_6);
        changed |= set(self.vtf_version.or(implied), |version| vtf.set_version(version, options))?;
        changed |= set(self.vtf_compression, |chosen| vtf.set_compression(chosen.0))?;
        for (flag, on) in self.flags() {
            changed |= vtf.set_flag(flag, on)?;
        }
        for resource in self.resources() {
            changed |= vtf.set_resource(&resource)?;
        }
        changed |= self.vtf_no_thumbnail && vtf.set_thumbnail(false)?;
        changed |= self.vtf_refresh && vtf.refresh()?;
        changed |= set(self.vtf_first_frame, |frame| vtf.set_first_frame(frame))?;
        changed |= set(self.vtf_bump_scale, |scale| vtf.set_bump_scale(scale))?;
        Ok(changed | set(self.vtf_reflectivity, |light| vtf.set_reflectivity(light))?)
    }
}

impl StexArgs {
    fn configure(&self, mut builder: stex::Builder, target: Target) -> stex::Builder {
        builder = with(
            builder,
            Kind::from_extension(target.extension).map(|(_, kind)| kind),
            stex::Builder::with_kind,
        );
        builder = with(builder, self.stex_payload.map(Into::into), stex::Builder::with_payload);
        builder = with(
            builder,
            self.stex_flags.map(TextureFlags::from_bits_retain),
            stex::Builder::with_texture_flags,
        );
        with(builder, self.stex_custom_size, stex::Builder::with_custom_size)
    }

    fn edit(&self, stex: &mut stex::Stex<'_>) -> Result<bool> {
        Ok(set(self.stex_payload, |payload| stex.set_payload(payload.into()))?
            | set(self.stex_flags, |bits| stex.set_texture_flags(TextureFlags::from_bits_retain(bits)))?
            | set(self.stex_custom_size, |size| stex.set_custom_size(Some(size)))?)
    }
}
