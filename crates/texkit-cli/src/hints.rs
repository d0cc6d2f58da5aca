//! Turning the library's remedies and fixes into options.

use std::path::Path;

use texkit::{Container, Mips, Resize};
use texkit_game::{Change, Choice, Note, Remedy, Setting, Warning, tex_archive};

use crate::text::shell_word;

/// `message`, and the options that `remedy` stands for.
pub fn with_hint(message: impl ToString, remedy: Option<Remedy>) -> String {
    let hint = remedy.and_then(|remedy| match remedy {
        Remedy::ChooseFormatOf(container) => {
            Some(format!("`texkit formats {}` lists those for -f", container.name()))
        }

        Remedy::Omit(choice) => option_of(choice).map(|option| format!("leave out {option}")),
        Remedy::Texture(remedy) => for_texture(remedy).map(String::from),
        _ => for_job(remedy).map(String::from),
    });
    [message.to_string()].into_iter().chain(hint).collect::<Vec<_>>().join("; ")
}

pub fn warning_text(warning: &Warning) -> String {
    with_hint(warning, warning.remedy())
}

pub fn note_text(note: &Note) -> String {
    match note {
        Note::FirstOf(axes) => {
            let options: Vec<_> = axes.iter().map(|(axis, _)| format!("--{axis}")).collect();
            format!("{note}; choose another with {}", options.join(" and "))
        }
        Note::LargerSizeFits(size) => format!("{note}; pass --resize {size} to take it"),
        _ => note.to_string(),
    }
}

fn for_texture(remedy: texkit::Remedy) -> Option<&'static str> {
    use texkit::Remedy;

    Some(match remedy {
        Remedy::Resize => "set a size with --resize WxH or --resize pow2",
        Remedy::ChooseFormat => "choose a format with -f; `texkit formats` lists them",
        Remedy::ChooseMips => "choose the levels with --mips N, or a size with --resize pow2",
        Remedy::ChooseVersion => "choose another version with --vtf-version",
        Remedy::ChooseStorage => "choose another --gxt-type, --stex-payload or extension",
        Remedy::ChoosePart => "choose one with --texture, --layer, --face or --slice, or pass --allow-loss",
        Remedy::AllowLoss => "pass --allow-loss to accept the loss",
        Remedy::RaiseBufferLimit => "raise it with --limit-bytes N",
        Remedy::RaiseSurfaceLimit => "raise it with --limit-surfaces N",
        Remedy::RaisePixelLimit => "raise it with --limit-pixels N",
        Remedy::ShiftSigned => "pass --signed shift to map -1..1 to a picture's 0..1",
        Remedy::Straighten => "pass --premultiplied to make premultiplied colour straight",
        Remedy::ChooseExposure => "pass --exposure STOPS to scale the light and apply the sRGB curve",
        Remedy::KeepPalette => "pass --keep-palette to take its nearest colours instead",
        Remedy::Pad => "pass --stex-pad to store whole blocks",
        Remedy::UseIntegerHdr => "pass --vtf-integer-hdr to use the engine's scale",
        _ => return None,
    })
}

fn for_job(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::ChooseWinningSize => {
            "pass --resize picture to give the texture that size, or --resize texture to scale the picture"
        }
        Remedy::Archive(tex_archive::Remedy::RaiseEntryLimit) => "raise it with --limit-entries N",
        Remedy::Archive(tex_archive::Remedy::RaiseEntryBytesLimit) => "raise it with --limit-bytes N",
        Remedy::Archive(tex_archive::Remedy::WriteNewArchive) => "pass -o mod.vpk, mod.gma, mod.zip or DIR",
        Remedy::Archive(tex_archive::Remedy::WriteLooseFiles) => "pass -o DIR",
        Remedy::ScalePicture => "pass --resize texture to scale the picture",
        Remedy::ChooseFileKind => "pass -o DIR --to EXT, or name the output of a single file with -o",
        Remedy::ChooseExisting => "pass --force to overwrite it, or --skip-existing",
        Remedy::Overwrite => "pass --force to remove it",
        Remedy::WriteElsewhere => "write elsewhere with -o",
        Remedy::KeepExtension => "pass --keep-extension to tell them apart",
        Remedy::ExtractWithExtensions => "extract with --keep-extension",
        Remedy::ExtractAgain => "get fresh pictures with `extract --force` before painting",
        Remedy::KeepAlpha => "pass --keep-alpha to keep it",
        Remedy::TakeAllFiles => "pass --all-files to pack it, and hidden files too",
        Remedy::WriteWholeArchive => {
            "give -o a name with the extension of the archive, to get that again whole"
        }
        Remedy::SkipExisting => "pass --skip-existing to leave it",
        Remedy::TellWhatWasPainted => {
            "pass --original GAME with the game that it came from, or --all-pictures to apply it whole, or extract it again"
        }
        _ => return None,
    })
}

fn option_of(choice: Choice) -> Option<String> {
    Some(String::from(match choice {
        Choice::Format => "--format",
        Choice::MaxBytes => "--max-bytes",
        Choice::Material => "--vmt",
        Choice::Grouping => "--cube-layout and --animate",
        Choice::PngCompression => "--png-compression",
        Choice::Indexed => "--indexed",
        Choice::Exposure => "--exposure",
        Choice::SignedShift => "--signed",
        Choice::IntegerHdr => "--vtf-integer-hdr",
        Choice::Mips => "--mips",
        Choice::Quality => "--quality",
        Choice::Rdo => "--rdo",
        Choice::Dither => "--dither",
        Choice::MipFilter => "--mip-filter",
        Choice::AlphaCoverage => "--alpha-coverage",
        Choice::Alpha => "--alpha",
        Choice::Content => "--srgb, --linear and --normal-map",
        Choice::Wrap => "--wrap",
        Choice::Filter => "--filter",
        Choice::KeepExtension => "--keep-extension",
        Choice::Settings(container) => return Some(format!("the --{}-* options", container.name())),
        _ => return None,
    }))
}

/// The command that applies the fix of `warning` to the file at `path`.
pub fn fix_command(warning: &Warning, path: &Path, container: Container) -> Option<String> {
    let options = options_for(&warning.fix(container)?)?;
    // Not every archive can be changed in place, but an entry of any can be written by itself.
    let place = match path.file_name().filter(|_| !path.exists()) {
        Some(name) => format!("-o {}", shell_word(Path::new(name))),
        None => "--in-place".into(),
    };
    Some(format!("texkit convert {} {place} {options}", shell_word(path)))
}

/// How a change is spelt on the command line.
fn options_for(change: &Change) -> Option<String> {
    let lower = |value: &dyn std::fmt::Debug| format!("{value:?}").to_lowercase();
    Some(match change {
        Change::Mips(Mips::All) => "--mips all".into(),
        Change::Mips(Mips::Count(count)) => format!("--mips {count}"),
        Change::Format(name) => format!("-f {name}"),
        Change::Resize(Resize::PowerOfTwo) => "--resize pow2".into(),
        Change::Resize(Resize::To(size)) => format!("--resize {size}"),
        Change::Setting(Setting::StexPad) => "--stex-pad".into(),
        Change::Setting(Setting::StexPayload(payload)) => format!("--stex-payload {}", lower(payload)),
        Change::Setting(Setting::VtfVersion(version)) => format!("--vtf-version {version}"),
        Change::Setting(Setting::VtfFlag(flag, true)) => format!("--vtf-flag {}", flag.name()),
        Change::Setting(Setting::GxtType(texture_type)) => format!("--gxt-type {}", lower(texture_type)),
        Change::Setting(Setting::TfssLevel(level)) => format!("--tfss-level {level}"),
        _ => return None,
    })
}

/// The name that `typed` is most likely a slip for, if any is close.
pub fn nearest(typed: &str, names: impl Iterator<Item = String>) -> Option<String> {
    let typed = typed.to_lowercase();
    let scored = names.map(|name| {
        let lower = name.to_lowercase();
        (strsim::damerau_levenshtein(&typed, &lower), -strsim::jaro_winkler(&typed, &lower), name)
    });
    let (edits, _, name) = scored.min_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)))?;
    (edits <= 1 + typed.len() / 4).then_some(name)
}
