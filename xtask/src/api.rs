//! `cargo xtask api`: the libraries still have every item and feature of the release, as `public-api` lists them.

use std::collections::BTreeSet;

use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::release::{self, RELEASE};
use crate::shell::{Run, cargo, root, target_dir};
use crate::workspace;

type Listing = BTreeSet<String>;

pub fn check(lists_added: bool) -> Result<()> {
    let (released, present) =
        (listing(&release::checkout()?, "--cap-lints allow")?, listing(root(), "-D warnings")?);
    if lists_added {
        present.difference(&released).for_each(|item| println!("{item}"));
    }
    let breaks = breaks(&released, &present);
    breaks.iter().for_each(|line| println!("{line}"));
    ensure!(breaks.is_empty(), "{} changes would break a program written against {RELEASE}", breaks.len());
    println!(
        "all {} items of {RELEASE} are there, and {} more",
        released.len(),
        present.len() - released.len()
    );
    Ok(())
}

/// The changes that a released program could notice: an item is gone or has another signature, or
/// an enum that it may match in full has a new variant.
fn breaks(released: &Listing, present: &Listing) -> Vec<String> {
    // Spelling out a variant's number changes nothing.
    let as_released = |item: &String| match item.split_once(" = ") {
        Some((variant, _)) if released.contains(variant) => variant.to_owned(),
        _ => item.clone(),
    };
    let present = &present.iter().map(as_released).collect();
    let extends_exhaustive_enum = |item: &&String| {
        let path =
            item.strip_prefix("pub ").and_then(|rest| rest.split([' ', '(']).next()?.rsplit_once("::"));
        path.is_some_and(|(parent, _)| {
            let declared = released.iter().filter_map(|line| line.split_once("pub enum "));
            declared.into_iter().any(|(attributes, name)| {
                name.split('<').next() == Some(parent) && !attributes.contains("non_exhaustive")
            })
        })
    };
    let gone = released.difference(present).map(|item| format!("removed or changed: {item}"));
    let added = present.difference(released).filter(extends_exhaustive_enum);
    gone.chain(added.map(|item| format!("added to an exhaustive enum: {item}"))).collect()
}

/// A line for each feature, item, re-export and trait implementation of the libraries in `workspace`.
fn listing(workspace: &Path, lint_flags: &str) -> Result<Listing> {
    let (libraries, target) = (workspace::libraries_in(workspace)?, target_dir().join("api"));
    let on_libraries = |args: &[&str]| {
        let mut cargo = cargo(args);
        cargo.args(libraries.iter().flat_map(|library| ["-p", &library.name]));
        cargo.current_dir(workspace).env("CARGO_TARGET_DIR", &target);
        cargo
    };
    // Both workspaces share the dependencies' builds, and cargo would take one's libraries for the other's.
    on_libraries(&["clean", "--quiet"]).run()?;
    cargo(["clean", "--quiet", "--doc"]).env("CARGO_TARGET_DIR", &target).run()?;
    // Rustdoc's JSON is unstable, and this variable lets a stable compiler write it.
    on_libraries(&["doc", "--quiet", "--locked", "--no-deps", "--all-features", "--lib"])
        .env("RUSTC_BOOTSTRAP", "1")
        .env("RUSTDOCFLAGS", format!("{lint_flags} -Z unstable-options --output-format json"))
        .run()?;

    let mut lines = Listing::new();
    for library in &libraries {
        let name = library.name.replace('-', "_");
        lines.extend(library.features.keys().map(|feature| format!("feature {name}/{feature}")));
        let defaults = library.features.get("default").into_iter().flatten();
        lines.extend(defaults.map(|feature| format!("default feature {name}/{feature}")));
        let api = public_api::Builder::from_rustdoc_json(target.join(format!("doc/{name}.json")))
            .omit_blanket_impls(true)
            .build()
            .with_context(|| {
                format!("`public-api` cannot read this compiler's JSON for {name}: update it")
            })?;
        let items: Vec<_> = api.items().map(ToString::to_string).collect();
        let modules = items.iter().filter_map(|item| item.strip_prefix("pub mod ")).collect();
        lines.extend(items.iter().map(|item| without_private_modules(item, &modules)));
    }
    Ok(lines)
}

/// A signature names each of our types by the module that defines it, which is free to change.
fn without_private_modules(item: &str, public_modules: &BTreeSet<&str>) -> String {
    let is_in_path = |letter: char| letter.is_alphanumeric() || "_:".contains(letter);
    let shortened = |word: &str| {
        let Some((parents, last)) = word.rsplit_once("::").filter(|_| word.starts_with("tex")) else {
            return word.to_owned();
        };
        let mut segments = parents.split("::");
        let mut path = segments.next().unwrap_or_default().to_owned();
        for segment in segments {
            let longer = format!("{path}::{segment}");
            if segment.starts_with(char::is_uppercase) || public_modules.contains(&*longer) {
                path = longer;
            }
        }
        format!("{path}::{last}")
    };
    item.split_inclusive(|letter| !is_in_path(letter)).map(shortened).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_private_modules_leave_a_path() {
        let item = "pub fn texkit::picture::Reader::new(&[u8], tex_core::limits::Limits) -> core::option::Option<texkit::picture::read::Reader>";
        assert_eq!(
            without_private_modules(item, &["texkit::picture"].into()),
            "pub fn texkit::picture::Reader::new(&[u8], tex_core::Limits) -> core::option::Option<texkit::picture::Reader>"
        );
    }

    #[test]
    fn additions_pass_unless_they_extend_an_exhaustive_enum() {
        let listing = |lines: &[&str]| lines.iter().map(ToString::to_string).collect::<Listing>();
        let enums = ["pub enum a::Closed", "#[non_exhaustive] pub enum a::Open"];
        let released = listing(&[&enums[..], &["pub use a::Size", "pub a::Closed::Old"]].concat());
        let added = [
            "pub a::Closed::Old = 0",
            "pub a::Closed::New(u8)",
            "pub a::Open::New",
            "pub fn a::Closed::new()",
        ];
        assert_eq!(
            breaks(&released, &listing(&[&enums[..], &added].concat())),
            ["removed or changed: pub use a::Size", "added to an exhaustive enum: pub a::Closed::New(u8)"]
        );
    }
}
