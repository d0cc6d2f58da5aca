//! A picture as Godot's editor would import it: a texture, and the `.import` file that leads the game to it.

use std::path::{Path, PathBuf};

use md5::{Digest, Md5};
use texkit::paint::{Encoding, Holds, Role};
use texkit::{Container, Mips, Wrap};

use super::piece::{self, Made};
use crate::catalog::Item;
use crate::input::Budget;
use crate::report::{Error, Report, Result};
use crate::system::paths;

pub fn make(
    item: Item<'_>,
    container: Container,
    encoding: &Encoding,
    budget: &Budget,
    report: &mut Report,
) -> Result<Vec<Made>> {
    let (file, _share) = item.catalog().loader().any_within(item.asset(), budget)?;
    let input = item.read(file, 0, None)?;
    let source = item.asset().relative();
    let is_for_3d = input.role.as_ref().map(Role::content).is_some_and(|content| content != Holds::Color)
        || item.has_normal_map();
    let encoding = encoding.clone().with_options(|options| {
        if !is_for_3d {
            return options;
        }
        let mips = if options.mips() == Mips::Auto { Mips::All } else { options.mips() };
        // Godot 4 leaves wrapping to the material.
        let usage = options.usage();
        let wrap = usage.wrap().or((container == Container::Stex).then_some(Wrap::Repeat));
        options.with_mips(mips).with_usage(usage.with_wrap(wrap))
    });
    let texture = piece::convert(input, container, encoding, report)?;

    let (folder, class) = match container {
        Container::Stex => (".import", "StreamTexture"),
        _ => (".godot/imported", "CompressedTexture2D"),
    };
    let name = source
        .to_str()
        .map(|_| paths::with_slashes(&source))
        .ok_or_else(|| Error::request("Godot takes only names in UTF-8"))?;
    let hash: String =
        Md5::digest(format!("res://{name}")).iter().map(|byte| format!("{byte:02x}")).collect();
    let imported =
        format!("{folder}/{}-{hash}.{}", name.rsplit('/').next().unwrap_or(&name), container.name());
    // Godot quotes text as JSON does.
    let target = serde_json::Value::from(format!("res://{imported}"));
    let import_file = format!("[remap]\n\nimporter=\"texture\"\ntype=\"{class}\"\npath={target}\n");
    Ok(vec![
        Made { path: PathBuf::from_iter(Path::new(&imported)), bytes: texture.into_bytes() },
        Made { path: paths::extended(&source, ".import"), bytes: import_file.into_bytes() },
    ])
}
