//! The options of single containers.

use clap::Args;
use texkit::Size;
use texkit::dds::HeaderKind;
use texkit::gxt::TextureType;
use texkit::ktx2::Supercompression;
use texkit::stex::{Payload, TextureFlags};
use texkit::vtf::{Compression, Flag, Lod, Resource, Tag, Version};
use texkit_game::Setting;

use super::choices;
use super::values;
use crate::hints;

choices!(TextureTypeArg for TextureType { Linear, Swizzled, Tiled, SwizzledArbitrary, Cube, CubeArbitrary, LinearStrided });
choices!(HeaderKindArg for HeaderKind { Legacy, Dx10 });
choices!(SupercompressionArg for Supercompression { None, Zstd, Zlib });
choices!(PayloadArg for Payload { Raw, Png, Webp });

#[derive(Args)]
pub struct ContainerArgs {
    #[command(flatten)]
    vtf: VtfArgs,
    #[command(flatten)]
    stex: StexArgs,
    #[command(flatten)]
    others: OtherArgs,
}

#[derive(Args)]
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

#[derive(Args)]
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
    /// Store Godot 4's blocks at a multiple of 4 pixels, and show them at the picture's size
    #[arg(long)]
    stex_pad: bool,
}

#[derive(Args)]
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

impl ContainerArgs {
    pub fn settings(&self) -> impl Iterator<Item = Setting> {
        let Self { vtf, stex, others } = self;
        let flags =
            |flags: &[Flag], on| flags.iter().map(|&flag| Setting::VtfFlag(flag, on)).collect::<Vec<_>>();
        let resources = [
            vtf.vtf_lod.map(Resource::Lod),
            vtf.vtf_crc.map(Resource::Crc),
            vtf.vtf_game_flags.map(Resource::GameFlags),
            vtf.vtf_key_values.clone().map(|text| Resource::KeyValues(text.into())),
        ];
        let single = [
            vtf.vtf_version.map(Setting::VtfVersion),
            vtf.vtf_first_frame.map(Setting::VtfFirstFrame),
            vtf.vtf_bump_scale.map(Setting::VtfBumpScale),
            vtf.vtf_reflectivity.map(Setting::VtfReflectivity),
            vtf.vtf_no_thumbnail.then_some(Setting::VtfNoThumbnail),
            vtf.vtf_refresh.then_some(Setting::VtfRefresh),
            vtf.vtf_compression.map(|chosen| Setting::VtfCompression(chosen.0)),
            stex.stex_payload.map(|payload| Setting::StexPayload(payload.into())),
            stex.stex_flags.map(|bits| Setting::StexFlags(TextureFlags::from_bits_retain(bits))),
            stex.stex_custom_size.map(Setting::StexCustomSize),
            stex.stex_pad.then_some(Setting::StexPad),
            others.gxt_type.map(|chosen| Setting::GxtType(chosen.into())),
            others.tfss_level.map(Setting::TfssLevel),
            others.tfss_flags.map(Setting::TfssFlags),
            others.dds_header.map(|kind| Setting::DdsHeader(kind.into())),
            others.ktx2_compression.map(|method| Setting::Ktx2Compression(method.into())),
        ];
        (flags(&vtf.vtf_flag, true).into_iter())
            .chain(flags(&vtf.vtf_no_flag, false))
            .chain(vtf.vtf_no_resource.iter().map(|&tag| Setting::VtfNoResource(tag)))
            .chain(resources.into_iter().flatten().map(Setting::VtfResource))
            .chain(single.into_iter().flatten())
    }
}
