//! Building GXT and TFSS files again from their own surfaces, and accounting for every byte that differs.
//!
//! No independent reader of either is to be had as a package, so real files stand in for one.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use anyhow::{Result, bail, ensure};
use texkit::gxt::{self, Gxt};
use texkit::tfss::{self, Tfss};
use texkit::{Options, TextureFile};

use crate::corpus;

pub fn run(dir: &Path) -> Result<()> {
    let mut verdicts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for case in corpus::read(dir)?.into_iter().filter(|case| case.reject.is_none()) {
        let (bytes, name) =
            (fs::read(&case.file)?, case.file.file_name().unwrap_or_default().display().to_string());
        let verdict = match TextureFile::parse(&bytes)? {
            TextureFile::Gxt(file) => gxt_differences(&file).map(|causes| ("GXT", causes)),
            TextureFile::Tfss(file) => tfss_differences(&file).map(|causes| ("TFSS", causes)),
            _ => continue,
        };
        let verdict = match verdict {
            Ok((container, causes)) if causes.is_empty() => format!("{container}: identical"),
            Ok((container, causes)) => format!("{container}: differs only in {}", causes.join("; ")),
            Err(error) => format!("FAIL: {error}"),
        };
        verdicts.entry(verdict).or_default().push(name);
    }
    for (verdict, names) in &verdicts {
        println!(
            "{verdict} ({})",
            if names.len() > 4 { format!("{} files", names.len()) } else { names.join(", ") }
        );
    }
    ensure!(!verdicts.keys().any(|verdict| verdict.starts_with("FAIL")), "some bytes are not accounted for");
    Ok(())
}

fn word(bytes: &[u8], at: usize) -> usize {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]]) as usize
}

fn same_pixels(a: impl Into<TextureFile<'static>>, b: impl Into<TextureFile<'static>>) -> Result<()> {
    let (a, b) = (a.into(), b.into());
    for (first, second) in a.surfaces().zip(b.surfaces()) {
        let ((index, first), (_, second)) = (first?, second?);
        let bits = |surface: &texkit::Surface<'_>| {
            surface.decode::<f32>().map(|image| image.into_samples().into_iter().map(f32::to_bits))
        };
        ensure!(bits(&first)?.eq(bits(&second)?), "{index} decodes differently");
    }
    Ok(())
}

/// Each texture is built alone, with its own type and format, and compared with its entry and its data.
fn gxt_differences(file: &Gxt<'_>) -> Result<Vec<&'static str>> {
    let (old, count, mut causes) = (file.as_bytes(), file.textures().len() as u32, Vec::new());
    let textures = (0..count).map(|number| file.texture(number)).collect::<Result<Vec<_>, _>>()?;
    let builder = gxt::Builder::new().with_texture_type(file.texture_type(0)?).with_sprites(file.sprites()?);
    let options =
        if count == 1 { Options::new().with_format_name(file.format().to_string()) } else { Options::new() };
    let whole = builder.build_all(textures.clone(), &options).and_then(|mut whole| {
        (0..count)
            .try_for_each(|number| whole.set_texture_type(number, file.texture_type(number)?).map(drop))?;
        Ok(whole.into_bytes())
    });
    if let Some(new) = whole.ok().filter(|new| new.len() == old.len()) {
        let is_selector = |at: usize| (32..32 + 32 * count as usize).contains(&at) && at % 32 == 0x15;
        let palettes = old.len().saturating_sub(64 * word(old, 20) + 1024 * word(old, 24));
        let has_unused_bytes = file.format().selector().is_some_and(|selector| selector.contains('X'));
        let is_unused = |at: usize| has_unused_bytes && at >= palettes && new[at] == 0;
        let differing: Vec<_> = (0..old.len()).filter(|&at| old[at] != new[at]).collect();
        if differing.iter().all(|&at| is_selector(at) || is_unused(at)) {
            same_pixels(file.clone().into_owned(), Gxt::parse(new.clone())?)?;
            causes.extend(
                differing.iter().any(|&at| is_selector(at)).then_some("the selector, where two read alike"),
            );
            causes.extend(
                differing.iter().any(|&at| is_unused(at)).then_some("the unused byte of palette entries"),
            );
            return Ok(causes);
        }
    }
    let mut note =
        |applies: bool, cause| causes.extend((applies && !causes.contains(&cause)).then_some(cause));
    note(file.version() != 3, "the version, which is written as 3");
    for (texture, number) in textures.into_iter().zip(0..) {
        let options = Options::new().with_format_name(file.textures()[number as usize].format().to_string());
        let Ok(built) =
            gxt::Builder::new().with_texture_type(file.texture_type(number)?).build(texture, &options)
        else {
            note(true, "a layout that is read but not built");
            continue;
        };
        let (new, entry) = (built.as_bytes(), &old[32 + 32 * number as usize..][..32]);
        for index in built.shape().indices() {
            let (before, after) = (file.surface(index.with_texture(number))?, built.surface(index)?);
            ensure!(
                before.untiled()?.bytes() == after.untiled()?.bytes() && before.palette() == after.palette(),
                "{index} has other texels"
            );
        }
        let (old_data, new_data) =
            (&old[word(entry, 0)..][..word(entry, 4)], &new[word(new, 32)..][..word(new, 36)]);
        let has_border = word(entry, 12) & 1 != 0;
        note(has_border, "border texels, which are not written");
        if !has_border && old_data != new_data {
            let only_padding = old_data.iter().zip(new_data).all(|(old, new)| old == new || *new == 0);
            note(
                true,
                if only_padding {
                    "padding, which is written as zeros up to 16 bytes"
                } else {
                    "the room that levels or rows are given"
                },
            );
        }
        note(
            file.version() == 3 && entry[16..] != new[48..64],
            "the spelling of the type, format or level count",
        );
        note(
            count > 1 && built.format().name().starts_with('P') && built.format().name().len() == 2,
            "the order and sharing of palettes",
        );
    }
    note(word(old, 12) + word(old, 16) < old.len(), "bytes after the data");
    note(word(old, 12) > 32 + 32 * count as usize, "bytes before the data");
    let offsets: Vec<_> = (0..count as usize)
        .map(|number| (word(old, 32 + 32 * number), word(old, 36 + 32 * number)))
        .collect();
    note(
        offsets.windows(2).any(|pair| pair[0].0 + pair[0].1 != pair[1].0),
        "gaps or order among the textures",
    );
    note(word(old, 20) + word(old, 24) > count as usize, "palettes that no texture uses");
    if causes.is_empty() {
        bail!("no cause is known");
    }
    Ok(causes)
}

fn tfss_differences(file: &Tfss<'_>) -> Result<Vec<&'static str>> {
    let builder = tfss::Builder::new().with_level(file.level().min(22)).with_user_flags(file.user_flags());
    let built = builder.build(file.texture(0)?, &Options::new().with_format_name(file.format().name()))?;
    let (old, new, images) = (file.as_bytes(), built.as_bytes(), file.shape().surface_count() as usize);
    ensure!(
        built.shape() == file.shape() && old[8..16] == new[8..16] && old[20] == new[20],
        "the shape or format differs"
    );
    same_pixels(file.clone().into_owned(), built.clone())?;

    let has_table = word(old, 28) != 0;
    let (old_data, new_data) =
        (&old[24 + 8 * if has_table || images > 2 { images } else { 1 }..], &new[24 + 8 * images..]);
    let causes = [
        (old[4..8] != new[4..8], "flag bits 0 to 2, which follow the shape"),
        (old[16..20] != new[16..20] || old[21..24] != new[21..24], "how the header spells its counts"),
        (!has_table, "the table, which the reference leaves zero"),
        (file.level() > 0 && old_data != new_data, "the choice of row filters and zstd matches"),
        (file.level() == 0 && old_data != new_data, "gaps, order or trailing bytes"),
    ];
    let causes: Vec<_> = causes.into_iter().filter_map(|(applies, cause)| applies.then_some(cause)).collect();
    ensure!(causes.is_empty() == (old == new), "no cause is known");
    Ok(causes)
}
