//! The snapshot of the public API, read from rustdoc's pages. Unlike its JSON, they need no nightly compiler.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::shell::{Run, cargo, root, target_dir};
use crate::workspace;

const SNAPSHOT: &str = "xtask/public-api.txt";

pub fn regenerate() -> Result<()> {
    Ok(fs::write(root().join(SNAPSHOT), listing()?)?)
}

pub fn check() -> Result<()> {
    let (promised, present) = (fs::read_to_string(root().join(SNAPSHOT))?, listing()?);
    let [promised, present] = [&promised, &present].map(|text| text.lines().collect::<BTreeSet<_>>());
    promised.difference(&present).for_each(|line| println!("broken: {line}"));
    present.difference(&promised).for_each(|line| println!("added: {line}"));
    ensure!(
        promised == present,
        "the public API has changed; if nothing is broken, run `cargo xtask regen-snapshots`"
    );
    Ok(())
}

/// A sorted line for each feature, item, method and trait implementation. Any warning of rustdoc's is an error.
fn listing() -> Result<String> {
    let (libraries, pages) = (workspace::libraries()?, target_dir().join("doc"));
    cargo(["clean", "--doc", "--quiet"]).run()?;
    cargo(["doc", "--quiet", "--no-deps", "--all-features", "--lib"])
        .args(libraries.iter().flat_map(|library| ["-p", &library.name]))
        .env("RUSTDOCFLAGS", "-D warnings")
        .run()?;

    let mut lines = BTreeSet::new();
    for library in &libraries {
        let name = library.name.replace('-', "_");
        lines.extend(library.features.keys().map(|feature| format!("{name}: feature {feature}")));
        for module in
            [name.clone(), format!("{name}/picture")].into_iter().filter(|module| pages.join(module).is_dir())
        {
            for entry in fs::read_dir(pages.join(&module))? {
                let path = entry?.path();
                let file_name = path.file_name().unwrap_or_default().to_string_lossy();
                let is_from_core = !matches!(&*name, "tex_core" | "tex_codecs")
                    && pages.join("tex_core").join(&*file_name).exists();
                if let [kind, item, "html"] = file_name.split('.').collect::<Vec<_>>()[..]
                    && !is_from_core
                {
                    // The page of an alias goes on with the standard library's type.
                    let own =
                        declarations(&path)?.into_iter().take(if kind == "type" { 1 } else { usize::MAX });
                    lines.extend(own.map(|text| format!("{}::{item}: {text}", module.replace('/', "::"))));
                }
            }
        }
    }
    Ok(lines.into_iter().map(|line| line + "\n").collect())
}

fn declarations(page: &Path) -> Result<Vec<String>> {
    let html = fs::read_to_string(page)?;
    let own = html.split("id=\"blanket-implementations\"").next().unwrap_or_default();
    let between = |start: &'static str, end: &'static str| {
        own.split(start).skip(1).filter_map(move |rest| rest.split(end).next())
    };
    // An enum's variants are listed one by one, so that a new one shows as an addition.
    let item = between("<pre class=\"rust item-decl\">", "</pre>")
        .map(|html| plain_text(html.split(" {").next().unwrap_or(html)));
    let members = between("class=\"code-header\">", "</h").map(plain_text).filter(|text| {
        match text.starts_with("impl") {
            true => {
                text.contains(" for ")
                    && !["Freeze", "Unpin", "UnwindSafe", "Structural"]
                        .iter()
                        .any(|noise| text.contains(noise))
            }
            false => !text.starts_with("fn "),
        }
    });
    Ok(item.chain(members).collect())
}

fn plain_text(html: &str) -> String {
    let text: String = html
        .replace("<div", " <div")
        .split('<')
        .map(|part| part.split_once('>').map_or(part, |(_, text)| text))
        .collect();
    let text = text
        .replace("&lt;", "<")
        .replace("&gt;", ">")
        .replace("&#39;", "'")
        .replace("&amp;", "&")
        .replace('ⓘ', "");
    text.split_whitespace().collect::<Vec<_>>().join(" ").replace("( ", "(").replace(", )", ")")
}
