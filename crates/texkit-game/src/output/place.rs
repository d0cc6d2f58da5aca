//! Is the output a file, a folder or an archive? This is the one rule, and it looks at no file.

use std::path::Path;

use tex_archive::Kind;
use texkit::Container;
use texkit::paint::FileKind;

use crate::input::is_modded_whole;
use crate::report::{Error, Remedy, Result, shown};
use crate::system::{Node, paths};

/// What a job writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Writes {
    /// One file, whatever the inputs.
    OneFile,
    /// New files, at the places that their inputs have.
    Mirror,
    /// A file for each input. Unless the job `has_kind`, only the output's extension tells what to write.
    Conversions { has_kind: bool },
    /// New versions of the inputs, where the game looks for them. With `is_one_file`, a single input's output is a
    /// file even without an extension.
    Mod { is_one_file: bool },
    /// Smaller versions of the inputs. An archive that is written from an archive has all its entries.
    Smaller,
    /// A mod of new files. One for a version of `godot`, which its container tells, may be a new pack.
    NewMod { godot: Option<Container> },
}

/// What the sink's path stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputKind {
    /// A folder that mirrors the inputs.
    Folder,
    /// The one output.
    File,
    /// A VPK, GMA or zip that mirrors the inputs.
    NewArchive(Kind),
    /// The archive that is the input, written again.
    Rewritten,
    /// A Godot pack of the changed entries alone.
    Patch,
}

/// All that decides the kind of output.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub writes: Writes,
    pub path: &'a Path,
    /// What is at the path now.
    pub existing: Option<Node>,
    pub is_patch: bool,
    /// Whether the input is one named file, and not something to search.
    pub is_single_input: bool,
    /// The archive that the one input is or lies in.
    pub archive: Option<InputArchive<'a>>,
}

#[derive(Clone, Copy, Debug)]
pub struct InputArchive<'a> {
    pub path: &'a Path,
    pub kind: Kind,
    /// Whether it is a pack inside an executable.
    pub is_embedded: bool,
}

/// The extensions of new archives.
const NEW_ARCHIVES: [(&str, Kind); 3] = [("vpk", Kind::Vpk), ("gma", Kind::Gma), ("zip", Kind::Zip)];

/// The extensions of archives that only a rewritten input can be, with the kind of input that each needs.
const REWRITTEN_ARCHIVES: [(&str, Kind); 7] = [
    ("pck", Kind::Pck),
    ("exe", Kind::Pck),
    ("bsp", Kind::Bsp),
    ("psarc", Kind::Psarc),
    ("gz", Kind::Gzip),
    ("apk", Kind::Apk),
    ("cpk", Kind::Cpk),
];

impl Request<'_> {
    /// [`OutputKind::Rewritten`] may be the answer for a kind that cannot be written. The archive then says why.
    pub fn resolve(self) -> Result<OutputKind> {
        if self.writes == Writes::OneFile {
            return Ok(OutputKind::File);
        }
        if self.is_patch {
            return self.patch();
        }
        let may_be_file = self.may_be_file();
        let has_extension = self.path.extension().is_some();
        let new_archive = self.kind_in(&NEW_ARCHIVES).filter(|_| may_be_file).map(OutputKind::NewArchive);
        match (self.writes, new_archive) {
            (Writes::Conversions { has_kind: false }, _) if self.is_single_input && may_be_file => {
                Ok(OutputKind::File)
            }
            (Writes::Conversions { has_kind: false }, _) => Err(unknown_kind(self.is_single_input)),
            (Writes::Smaller, Some(OutputKind::NewArchive(kind)))
                if self.archive.is_some_and(|own| own.kind == kind) =>
            {
                Ok(OutputKind::Rewritten)
            }
            (Writes::NewMod { godot: Some(_) }, _) if may_be_file && self.has_extension("pck") => {
                Ok(OutputKind::NewArchive(Kind::Pck))
            }
            (Writes::NewMod { godot }, archive)
                if may_be_file && self.is_for_other_engine(godot.is_some(), archive) =>
            {
                Err(Error::request(format!("{} is for another engine than the textures", shown(self.path)))
                    .with_advice("a PCK takes stex or ctex, and a VPK or GMA takes vtf"))
            }
            (_, Some(archive)) => Ok(archive),
            _ if !may_be_file => Ok(OutputKind::Folder),
            (Writes::Conversions { .. }, _)
                if self.is_single_input && (has_extension || self.existing.is_some()) =>
            {
                Ok(OutputKind::File)
            }
            (Writes::Mod { .. } | Writes::Smaller, _) => {
                let is_file = self.is_single_input
                    && (self.writes == Writes::Mod { is_one_file: true } || has_extension);
                let otherwise = if is_file { OutputKind::File } else { OutputKind::Folder };
                self.archive.map_or(Ok(otherwise), |archive| self.for_archive(archive, otherwise))
            }
            _ => Ok(OutputKind::Folder),
        }
    }

    fn is_for_other_engine(self, is_godot: bool, archive: Option<OutputKind>) -> bool {
        if is_godot {
            matches!(archive, Some(OutputKind::NewArchive(Kind::Vpk | Kind::Gma)))
        } else {
            self.has_extension("pck")
        }
    }

    fn may_be_file(self) -> bool {
        self.existing != Some(Node::Folder) && !paths::ends_in_separator(self.path)
    }

    fn has_extension(self, extension: &str) -> bool {
        paths::extension(self.path).eq_ignore_ascii_case(extension)
    }

    fn kind_in(self, table: &[(&str, Kind)]) -> Option<Kind> {
        table.iter().find(|(extension, _)| self.has_extension(extension)).map(|&(_, kind)| kind)
    }

    fn patch(self) -> Result<OutputKind> {
        let is_of_pack = self.archive.is_some_and(|archive| archive.kind == Kind::Pck);
        let names_other_kind = self.kind_in(&NEW_ARCHIVES).is_some() || self.has_extension("exe");
        if is_of_pack && self.may_be_file() && !names_other_kind {
            Ok(OutputKind::Patch)
        } else {
            Err(misplaced_patch())
        }
    }

    /// For a mod of `archive`, at a path that may be a file and is no new archive.
    fn for_archive(self, archive: InputArchive<'_>, otherwise: OutputKind) -> Result<OutputKind> {
        let is_whole = is_modded_whole(archive.kind);
        let is_named_alike = paths::same_extension(archive.path, self.path);
        match self.kind_in(&REWRITTEN_ARCHIVES) {
            Some(_) if is_named_alike || !is_whole => Ok(OutputKind::Rewritten),
            Some(kind) if kind == archive.kind && archive.is_embedded == self.has_extension("exe") => {
                Ok(OutputKind::Rewritten)
            }
            Some(_) => Err(Error::request(format!(
                "{} is written again as what it is, and {} names something else",
                shown(archive.path),
                shown(self.path)
            ))),
            None if !is_whole => Ok(otherwise),
            None if is_named_alike => Ok(OutputKind::Rewritten),
            // One entry may be written by itself, under a texture's extension.
            None if otherwise == OutputKind::File
                && FileKind::from_extension(paths::extension(self.path)).is_ok() =>
            {
                Ok(otherwise)
            }
            None if self.path.extension().is_some() => Ok(OutputKind::Rewritten),
            None => Ok(otherwise),
        }
    }
}

pub fn misplaced_patch() -> Error {
    Error::request("a patch is a PCK file of its own, made from a Godot pack")
}

/// For a conversion into a folder, where nothing tells what to write.
pub fn unknown_kind(is_single_input: bool) -> Error {
    let message = if is_single_input {
        "the output is a folder"
    } else {
        "several inputs need an output folder and a kind of file"
    };
    Error::request(message).with_remedy(Remedy::ChooseFileKind)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_output_is_what_the_manual_says() {
        use OutputKind::*;
        const MOD: Writes = Writes::Mod { is_one_file: false };
        const ONE_PICTURE: Writes = Writes::Mod { is_one_file: true };
        const TO_KIND: Writes = Writes::Conversions { has_kind: true };
        const BY_NAME: Writes = Writes::Conversions { has_kind: false };

        // The input is a folder, one file, an archive, or one entry of an archive.
        // `!` marks a patch, and `+` a path where a folder exists.
        for (writes, input, output, expected) in [
            (Writes::OneFile, "folder", "a.zip", Some(File)),
            (Writes::Mirror, "folder", "out", Some(Folder)),
            (Writes::Mirror, "file", "out.v2", Some(Folder)),
            (Writes::Mirror, "folder", "out.ZIP", Some(NewArchive(Kind::Zip))),
            (Writes::Mirror, "folder", "out.vpk/", Some(Folder)),
            (Writes::Mirror, "folder", "+out.vpk", Some(Folder)),
            (BY_NAME, "file", "a.png", Some(File)),
            (BY_NAME, "file", "+out", None),
            (BY_NAME, "folder", "a.png", None),
            (TO_KIND, "file", "a.bin", Some(File)),
            (TO_KIND, "file", "out", Some(Folder)),
            (TO_KIND, "file", "out.gma", Some(NewArchive(Kind::Gma))),
            (TO_KIND, "folder", "out.v2", Some(Folder)),
            (MOD, "folder", "mod_v1.2", Some(Folder)),
            (MOD, "folder", "skin.vpk", Some(NewArchive(Kind::Vpk))),
            (MOD, "file", "b.vtf", Some(File)),
            (MOD, "file", "mod", Some(Folder)),
            (ONE_PICTURE, "file", "b", Some(File)),
            (ONE_PICTURE, "file", "b/", Some(Folder)),
            (MOD, "game.vpk", "mod_v1.2", Some(Folder)),
            (MOD, "game.vpk", "skin.vpk", Some(NewArchive(Kind::Vpk))),
            (Writes::Smaller, "game.gma", "small.gma", Some(Rewritten)),
            (Writes::Smaller, "game.gma", "small.zip", Some(NewArchive(Kind::Zip))),
            (Writes::Smaller, "game.gma", "small", Some(Folder)),
            (Writes::NewMod { godot: Some(Container::Stex) }, "folder", "a.pck", Some(NewArchive(Kind::Pck))),
            (Writes::NewMod { godot: Some(Container::Stex) }, "folder", "a.vpk", None),
            (Writes::NewMod { godot: None }, "folder", "a.pck", None),
            (MOD, "game.pck", "mod", Some(Folder)),
            (MOD, "game.pck", "new.pck", Some(Rewritten)),
            (MOD, "game.pck", "mod_v1.2", Some(Rewritten)),
            (MOD, "game.pck", "mod_v1.2/", Some(Folder)),
            (MOD, "game.pck", "new.psarc", None),
            (MOD, "game.pck", "new.exe", None),
            (MOD, "game.exe", "new.exe", Some(Rewritten)),
            (MOD, "game.exe", "new.pck", None),
            (MOD, "game.cpk", "new.cpk", Some(Rewritten)),
            (ONE_PICTURE, "game.pck/a.ctex", "b.ctex", Some(File)),
            (ONE_PICTURE, "game.pck/a.ctex", "new.pck", Some(Rewritten)),
            (MOD, "game.exe", "!patch.pck", Some(Patch)),
            (MOD, "game.exe", "!patch.exe", None),
            (MOD, "game.exe", "!patch.zip", None),
            (MOD, "game.vpk", "!patch.pck", None),
        ] {
            let archive_path = Path::new(input.split('/').next().unwrap());
            let kinds = NEW_ARCHIVES.iter().chain(&REWRITTEN_ARCHIVES);
            let archive = kinds.filter(|(extension, _)| *extension == paths::extension(archive_path));
            let request = Request {
                writes,
                path: Path::new(output.trim_start_matches(['!', '+'])),
                existing: output.starts_with('+').then_some(Node::Folder),
                is_patch: output.starts_with('!'),
                is_single_input: input == "file" || input.contains('/'),
                archive: archive
                    .map(|&(_, kind)| InputArchive {
                        path: archive_path,
                        kind,
                        is_embedded: input.ends_with("exe"),
                    })
                    .next(),
            };
            assert_eq!(request.resolve().ok(), expected, "{writes:?} of {input} to {output}");
        }
    }
}
