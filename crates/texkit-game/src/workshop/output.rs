//! The place of the mod. A folder may hold it in several forms: as loose files, or as one archive.

use std::collections::BTreeMap;
use std::path::PathBuf;

use tex_archive::Kind;

use crate::record::Records;
use crate::sink::{Destination, Layout, Output};
use crate::store::Asset;
use crate::text::shown;
use crate::{Cancel, Catalog, Error, Existing, Outcome, Report, Result, Sink, Warning, WarningKind};

const ARCHIVES: [(Kind, &str); 3] = [(Kind::Vpk, "mod.vpk"), (Kind::Gma, "mod.gma"), (Kind::Zip, "mod.zip")];

#[derive(Debug)]
pub struct ModPlace {
    pub path: PathBuf,
}

impl ModPlace {
    pub fn is_folder(&self) -> bool {
        Sink::at(&self.path).possible_file().is_none_or(|file| file.extension().is_none() && !file.exists())
    }

    /// The sink for the mod as an `archive` in the folder, or else as what the path names.
    pub fn sink(&self, archive: Option<Kind>) -> Result<Sink> {
        let path = match archive.map(|kind| ARCHIVES.iter().find(|(known, _)| *known == kind)) {
            None => self.path.clone(),
            Some(_) if !self.is_folder() => {
                return Err(Error::request(format!(
                    "{} is no folder to put an archive in",
                    shown(&self.path)
                )));
            }
            Some(Some((_, name))) => self.path.join(name),
            Some(None) => return Err(Error::request("a new archive is a VPK, a GMA or a zip")),
        };
        Ok(Sink::at(path).with_existing(Existing::OverwriteOwn).confined())
    }

    /// Removes what earlier runs wrote in another form than `archive`, since the game would load its old paint.
    /// A file is only named if it was changed since, or if the new form lacks something and so is not `whole`.
    pub fn retire_other_forms(
        &self,
        archive: Option<Kind>,
        is_whole: bool,
        catalog: &Catalog,
        records: &Records,
        cancel: &Cancel,
    ) -> Result<Vec<Outcome>> {
        if !self.is_folder() {
            return Ok(Vec::new());
        }
        let assets = || catalog.items().map(|item| item.asset());
        let destination = Destination::new(&self.sink(None)?, Layout::Folder, assets());
        let loose = assets().filter(|asset| archive.is_some() && asset.check_name().is_ok());
        let archives = ARCHIVES.iter().filter(|(kind, _)| Some(*kind) != archive);
        // An archive may have textures that the filter leaves out, and loose files are only those that it takes.
        let candidates: BTreeMap<_, _> = (loose.map(|asset| (destination.mod_of(asset), is_whole)))
            .chain(
                archives
                    .map(|(_, name)| (Output::at(self.path.join(name)), is_whole && !catalog.is_filtered())),
            )
            .filter(|(output, _)| !records.outputs(&output.name).is_empty() && output.file.is_file())
            .map(|(output, is_superseded)| (output.file.clone(), (output, is_superseded)))
            .collect();
        let retire = |output: Output, is_superseded: bool| {
            let (mut staging, mut report) = (destination.stage(cancel), Report::default());
            let is_own = records.outputs(&output.name).contains(&Asset::named(&output.file).hash()?);
            if is_own && is_superseded {
                staging.remove(&output)?;
            } else {
                let reason = if is_own {
                    "this run did not write every texture"
                } else {
                    "it is not what texkit wrote"
                };
                let message =
                    format!("this other form of the mod may hold old paint, and is left because {reason}");
                report.warn([Warning::new(WarningKind::StaleOutput, message)]);
            }
            staging.commit(&mut report).map(|()| report)
        };
        Ok(candidates
            .into_iter()
            .map(|(file, (output, is_superseded))| Outcome::new(file, retire(output, is_superseded)))
            .collect())
    }
}
