//! The place of the mod. A folder may hold it in several forms: as loose files, or as one archive.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use tex_archive::Kind;

use crate::catalog::Catalog;
use crate::output::{Destination, Existing, Sink, Staging, StaleOutputs, Writes};
use crate::record::Records;
use crate::report::{Error, Outcome, Report, Result, Warning, WarningKind, shown};
use crate::system::{Cancel, Files};

const ARCHIVES: [(Kind, &str); 3] = [(Kind::Vpk, "mod.vpk"), (Kind::Gma, "mod.gma"), (Kind::Zip, "mod.zip")];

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

    /// The sink for the mod of `game` as an `archive` in the folder, or else as what the path names.
    pub fn sink(&self, archive: Option<Kind>, game: &Catalog) -> Result<Sink> {
        let Some(archive) = archive else { return Ok(self.sink_at(self.path.clone())) };
        if !self.is_folder(game) {
            return Err(Error::request(format!("{} is no folder to put an archive in", shown(&self.path))));
        }
        let name = ARCHIVES.iter().find(|(kind, _)| *kind == archive).map(|(_, name)| name);
        Ok(self.sink_at(
            self.path.join(name.ok_or_else(|| Error::request("a new archive is a VPK, a GMA or a zip"))?),
        ))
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
        for (_, name) in ARCHIVES.iter().filter(|(kind, _)| Some(*kind) != archive) {
            let output = destination.beside(self.path.join(name));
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
