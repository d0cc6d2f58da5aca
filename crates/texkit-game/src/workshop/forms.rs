//! The place of the mod. A folder may hold it in several forms: as loose files, or as one archive.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tex_archive::Kind;

use crate::catalog::Catalog;
use crate::input::is_modded_whole;
use crate::output::{Destination, Existing, Sink, Staging, StaleOutputs, Writes};
use crate::record::Records;
use crate::report::{Error, Outcome, Report, Result, Warning, WarningKind, shown};
use crate::system::{Cancel, Files, paths};

const ARCHIVES: [(Kind, &str); 3] = [(Kind::Vpk, "vpk"), (Kind::Gma, "gma"), (Kind::Zip, "zip")];

#[derive(Debug)]
pub struct ModPlace {
    pub files: Files,
    pub path: PathBuf,
}

impl ModPlace {
    /// Whether the path is a folder for the mod of `game`.
    pub fn is_folder(&self, game: &Catalog) -> bool {
        self.open(game).is_ok_and(|destination| destination.is_folder())
    }

    fn open(&self, game: &Catalog) -> Result<Destination> {
        Destination::open(
            &self.sink_at(self.path.clone()),
            Writes::Mod { is_one_file: false },
            game.searched(),
            game.assets(),
        )
    }

    fn sink_at(&self, path: PathBuf) -> Sink {
        Sink::at(path).on_files(self.files.clone()).with_existing(Existing::OverwriteOwn).confined()
    }

    /// The one input of `game`, if it is an archive that a mod must have whole, such as a Godot pack.
    pub fn rewritten_input(game: &Catalog) -> Option<&Path> {
        let mount = game.searched().only_mount()?.outermost_rewritten();
        is_modded_whole(mount.kind).then_some(&*mount.file.path)
    }

    /// Where the mod of `game` goes as an `archive`, which has the name of its folder, or else in its plain form.
    pub fn path_of(&self, archive: Option<Kind>, game: &Catalog) -> PathBuf {
        if let Some((_, extension)) = ARCHIVES.iter().find(|(kind, _)| Some(*kind) == archive) {
            let name = self.path.file_name().unwrap_or("mod".as_ref());
            return paths::extended(&self.path.join(name), &format!(".{extension}"));
        }
        let rewritten = Self::rewritten_input(game).filter(|_| self.is_folder(game));
        rewritten.and_then(Path::file_name).map_or_else(|| self.path.clone(), |name| self.path.join(name))
    }

    /// The sink for the mod of `game`, at [`Self::path_of`].
    pub fn sink(&self, archive: Option<Kind>, game: &Catalog) -> Result<Sink> {
        if archive.is_some() && !self.is_folder(game) {
            return Err(Error::request(format!("{} is no folder to put an archive in", shown(&self.path))));
        }
        if archive.is_some_and(|archive| ARCHIVES.iter().all(|(kind, _)| *kind != archive)) {
            return Err(Error::request("a new archive is a VPK, a GMA or a zip"));
        }
        Ok(self.sink_at(self.path_of(archive, game)))
    }

    /// Removes what earlier runs wrote in another form than `archive`, since the game would load its old paint.
    /// If the new form lacks something and so is not `whole`, such files are only named.
    pub fn remove_other_forms(
        &self,
        archive: Option<Kind>,
        is_whole: bool,
        game: &Catalog,
        records: Records,
        cancel: &Cancel,
    ) -> Result<Vec<Outcome>> {
        if !self.is_folder(game) {
            return Ok(Vec::new());
        }
        let destination = Arc::new(self.open(game)?.with_records(vec![records.into()]));
        let stale_outputs = StaleOutputs::new(destination.clone());

        let mut others = BTreeMap::new();
        for asset in game.assets().filter(|asset| archive.is_some() && asset.check_name().is_ok()) {
            let output = destination.mod_of(asset).whole_file();
            others.insert(output.path.clone(), (output, Some(asset), is_whole));
        }
        // An archive may have textures that the filter leaves out. Loose files are only those that it takes.
        for (kind, _) in ARCHIVES.iter().filter(|(kind, _)| Some(*kind) != archive) {
            let output = destination.beside(self.path_of(Some(*kind), game));
            others.insert(output.path.clone(), (output, None, is_whole && !game.is_filtered()));
        }

        let mut outcomes = Vec::new();
        for (path, (output, original, is_superseded)) in
            others.into_iter().filter(|(_, (output, ..))| stale_outputs.is_recorded(output))
        {
            let mut staging = Staging::new(&destination, cancel);
            let mut report = Report::default();
            let settled = if is_superseded {
                stale_outputs.settle_file(&output, original, &mut staging, &mut report)
            } else {
                let message = "this other form of the mod may hold old paint, and is left because this run did not write every texture";
                report.warn([Warning::new(WarningKind::StaleOutput, message)]);
                Ok(())
            };
            outcomes.push(Outcome::new(
                path,
                settled.and_then(|()| staging.commit(&mut report)).map(|()| report),
            ));
        }
        Ok(outcomes)
    }
}
