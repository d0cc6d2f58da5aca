//! The metadata as a list of named values.

use tex_core::backend::Input;
use tex_core::{Fields, Result, Value};

use crate::file::VtfFile;
use crate::layout::Storage;
use crate::{Flag, Platform, Resource, Tag};

pub(crate) fn fields(file: &VtfFile, input: Input<'_>) -> Result<Fields> {
    let header = &file.header;
    let version = if header.platform == Platform::Pc { header.version().to_string() } else { "8".into() };
    let mut fields: Fields = vec![
        ("version", version.into()),
        ("platform", header.platform.to_string().into()),
        ("flags", header.flags.iter().map(|flag| flag.name()).collect()),
        ("flag_bits", header.flags.bits().into()),
        ("first_frame", header.first_frame.into()),
        ("reflectivity", header.reflectivity.into_iter().collect()),
        ("bump_scale", header.bump_scale.into()),
    ];
    if let Some(((format, _), size)) = file.layout.thumbnail.as_ref().zip(header.thumbnail_size()) {
        let thumbnail = vec![
            ("width", size.width().into()),
            ("height", size.height().into()),
            ("format", format.name().into()),
        ];
        fields.push(("thumbnail", Value::Fields(thumbnail)));
    }
    let compression = match file.layout.storage {
        Storage::Streams(compression, _) => {
            vec![("method", compression.name().into()), ("level", compression.level().into())]
        }
        Storage::Lzma(_) => vec![("method", "lzma".into())],
        Storage::Plain | Storage::Unknown => Vec::new(),
    };
    fields.extend((!compression.is_empty()).then_some(("compression", Value::Fields(compression))));
    fields.push(("resources", file.resources(input).map(|read| read.map(resource)).collect::<Result<_>>()?));
    Ok(fields)
}

/// Names what a texture does not carry to another file. The reflectivity and the thumbnail follow from the pixels.
pub(crate) fn own_metadata(file: &VtfFile) -> Vec<String> {
    let resources = file.resource_entries().map(|placed| match placed.entry.tag.respelt() {
        Tag::SHEET => "the particle sheet".into(),
        Tag::HOTSPOTS => "the hotspots".into(),
        Tag::GAME_FLAGS => "the game's flags".into(),
        Tag::CRC => "the CRC".into(),
        Tag::LOD => "the LOD".into(),
        Tag::KEY_VALUES => "the KeyValues".into(),
        tag => format!("resource {tag}"),
    });
    let (header, usage) = (&file.header, file.info.usage());
    let follows_from_texture = |flag: &Flag| match flag {
        Flag::OneBitAlpha | Flag::EightBitAlpha | Flag::Envmap | Flag::HintDxt5 | Flag::NoCompress => true,
        Flag::Srgb | Flag::Normal | Flag::PointSample | Flag::Anisotropic => true,
        Flag::ClampS | Flag::ClampT => usage.wrap().is_some(),
        Flag::NoMip | Flag::NoLod => file.info.shape().mips() == 1,
        _ => false,
    };
    let flags = header.flags.iter().filter(|flag| !follows_from_texture(flag));
    let mut names: Vec<_> = resources.chain(flags.map(|flag| format!("the flag {flag}"))).collect();
    if !matches!(header.first_frame, 0 | u16::MAX) {
        names.push(format!("the first frame of {}", header.first_frame));
    }
    // Some writers leave the field at zero.
    if ![0.0, 1.0].contains(&header.bump_scale) {
        names.push(format!("the bump scale of {}", header.bump_scale));
    }
    names
}

fn resource(resource: Resource) -> Fields {
    let pair = |(first, second): (u8, u8)| [first, second].into_iter().collect();
    let tag = ("tag", resource.tag().to_string().into());
    match resource {
        Resource::Sheet(sheet) => {
            let sequences = sheet.sequences().iter().map(|sequence| {
                let frames = sequence.frames().len() as u32;
                vec![
                    ("number", sequence.number().into()),
                    ("frames", frames.into()),
                    ("loops", Value::Bool(sequence.loops())),
                ]
            });
            vec![tag, ("sheet", sequences.collect())]
        }
        Resource::Hotspots(hotspots) => vec![tag, ("hotspots", (hotspots.spots().len() as u32).into())],
        Resource::GameFlags(flags) => vec![tag, ("game_flags", flags.into())],
        Resource::Crc(crc) => vec![tag, ("crc", crc.into())],
        Resource::Lod(lod) => vec![tag, ("lod", pair(lod.pc())), ("lod_xbox360", pair(lod.xbox360()))],
        Resource::KeyValues(text) => {
            vec![tag, ("key_values", String::from_utf8_lossy(&text).into_owned().into())]
        }
        Resource::OtherValue(_, value) => vec![tag, ("value", value.into())],
        Resource::OtherBody(_, body) => vec![tag, ("bytes", (body.len() as u32).into())],
    }
}
