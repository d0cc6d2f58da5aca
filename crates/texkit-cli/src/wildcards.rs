//! Expanding `*` and `?` in paths, which Windows' shells leave to the program.

use std::path::{Path, PathBuf};

/// The paths that a positional argument stands for on this system.
pub fn expanded(path: &Path) -> Vec<PathBuf> {
    if cfg!(windows) { matches(path) } else { vec![path.into()] }
}

/// A pattern that matches nothing stays as it is, so that the error names it. Brackets are ordinary in names.
fn matches(path: &Path) -> Vec<PathBuf> {
    let pattern =
        path.to_str().filter(|text| text.trim_start_matches(r"\\?\").contains(['*', '?']) && !path.exists());
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_leading_dot: true,
        ..glob::MatchOptions::new()
    };
    let found = pattern.and_then(|pattern| glob::glob_with(&pattern.replace('[', "[[]"), options).ok());
    let found: Vec<_> = found.into_iter().flatten().flatten().collect();
    if found.is_empty() { vec![path.into()] } else { found }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_matches_in_any_case_and_takes_brackets_as_they_are() {
        let folder = tempfile::tempdir().unwrap();
        let at = |name: &str| folder.path().join(name);
        ["a[1].png", "b.PNG", "c.tga", ".d.png"]
            .iter()
            .for_each(|name| std::fs::write(at(name), "").unwrap());
        assert_eq!(matches(&at("*.png")), [at("a[1].png"), at("b.PNG")]);
        assert_eq!(matches(&at("?[1].png")), [at("a[1].png")]);
        assert_eq!(matches(&at("*.vtf")), [at("*.vtf")]);
    }
}
