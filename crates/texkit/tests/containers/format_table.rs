//! The table of formats in the docs, which is generated here.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::{env, fs};

use texkit::*;

use crate::support::*;

fn page() -> String {
    let mut page = String::from(
        "# Pixel formats\n\nThis page is generated from the format tables by `cargo xtask regen-snapshots`.\n\n\
         `-f` takes any name below, in any letter case. A GXT selector follows a colon, as in `U8:1RRR`.\n\
         These names work in every container that has such a format:\n\n",
    );
    let common: Vec<_> = PixelFormat::common_names().map(|(name, _)| format!("`{name}`")).collect();
    common.chunks(10).for_each(|names| writeln!(page, "{}", names.join(" ")).unwrap());
    for container in Container::all() {
        write!(page, "\n## {container}\n\n| Name | Holds | Read | Write |\n|---|---|---|---|\n").unwrap();
        let (mut formats, mut seen) = (container.formats().to_vec(), BTreeSet::new());
        formats.retain(|format| seen.insert(format.name()));
        formats.sort_by_key(|format| format.code());
        for format in formats {
            let rows = container.formats().iter().filter(|row| row.name() == format.name());
            let selectors: Vec<_> = rows.filter_map(|row| row.selector()).collect();
            let selectors =
                if selectors.len() > 1 { format!(" ({})", selectors.join(", ")) } else { String::new() };
            let holds = if format.is_readable() { format.pixel_format().to_string() } else { String::new() };
            let [read, write] =
                [format.is_readable(), format.is_writable()].map(|can| if can { "yes" } else { "no" });
            writeln!(page, "| `{}`{selectors} | {holds} | {read} | {write} |", format.name()).unwrap();
        }
    }
    page
}

#[test]
fn the_page_is_current() {
    let path = workspace().join("docs/pixel-formats.md");
    if env::var("INSTA_UPDATE").is_ok_and(|mode| mode == "always") {
        fs::write(&path, page()).unwrap();
    }
    let is_current = fs::read_to_string(path).is_ok_and(|text| text.replace("\r\n", "\n") == page());
    assert!(is_current, "docs/pixel-formats.md is stale; run `cargo xtask regen-snapshots`");
}

#[test]
fn each_container_writes_its_share_of_formats() {
    use Container::*;
    for (container, least) in [(Stex, 36), (ThreeDst, 14), (Gxt, 40), (Vtf, 26), (Tfss, 25)] {
        let names: BTreeSet<_> = writable(container).map(Format::name).collect();
        assert!(names.len() >= least, "{container} writes {}", names.len());
    }
}
