//! Turning the library's remedies and fixes into options.

use std::path::Path;

use texkit::{Container, Fix, PixelFormat, Remedy};

use crate::failure::Failure;
use crate::text::shell_word;

pub fn for_remedy(remedy: Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::Resize => "set a size with --resize WxH or --resize pow2",
        Remedy::ChooseFormat => "choose a format with -f; `texkit formats` lists them",
        Remedy::ChooseMips => "choose the levels with --mips N, or a size with --resize pow2",
        Remedy::ChooseVersion => "choose another version with --vtf-version",
        Remedy::ChooseStorage => "choose another --gxt-type, --stex-payload or extension",
        Remedy::ChoosePart => "choose one with --texture, --layer, --face or --slice, or pass --allow-loss",
        Remedy::AllowLoss => "pass --allow-loss to accept that",
        Remedy::RaiseBufferLimit => "raise it with --limit-bytes N",
        Remedy::RaiseSurfaceLimit => "raise it with --limit-surfaces N",
        Remedy::RaisePixelLimit => "raise it with --limit-pixels N",
        _ => return None,
    })
}

/// The command that applies `fix` to the file at `path`.
pub fn fix_command(fix: Fix, path: &Path, container: Container) -> Option<String> {
    let options = match (fix, container) {
        (Fix::AllMips, _) => "--mips all".into(),
        (Fix::Mips(count), _) => format!("--mips {count}"),
        (Fix::Format(name), _) => format!("-f {name}"),
        (Fix::PowerOfTwo, _) => "--resize pow2".into(),
        (Fix::Resize(size), _) => format!("--resize {size}"),
        (Fix::UsualVersion, Container::Vtf) => format!("--vtf-version {}", texkit::vtf::Version::default()),
        (Fix::UsualStorage, Container::Gxt) => "--gxt-type swizzled".into(),
        (Fix::UsualStorage, Container::Stex | Container::Ctex) => "--stex-payload png".into(),
        (Fix::UsualStorage, Container::Tfss) => "--tfss-level 3".into(),
        _ => return None,
    };
    Some(format!("texkit convert {} --in-place {options}", shell_word(path)))
}

/// Refuses a name that `container` does not write, and suggests the nearest that it does.
pub fn check_format_name(name: &str, container: Container) -> Result<(), Failure> {
    let Err(error) = container.format_named(name) else { return Ok(()) };
    let own = container.formats().iter().flat_map(|format| [format.name().to_string(), format.to_string()]);
    let names = own.chain(PixelFormat::common_names().map(|(name, _)| name.into()));
    let list = format!("`texkit formats {}` lists them", container.name());
    let hint = match nearest(name, names.filter(|name| container.format_named(name).is_ok())) {
        Some(nearest) => format!("did you mean {nearest}? {list}"),
        None => format!("choose another with -f; {list}"),
    };
    Err(Failure::from(error).hint(hint))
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
