//! What becomes of an earlier run's output, once this run has nothing to write there.
//!
//! texkit removes only what it created. Where it overwrote somebody else's file, it puts the game's version back.

use std::collections::HashSet;
use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use super::archive::{Sealed, entries_at};
use super::destination::{Destination, Provenance};
use super::place::OutputKind;
use super::sink::Existing;
use super::staging::Staging;
use super::target::Output;
use crate::catalog::Catalog;
use crate::input::{Asset, Mount};
use crate::report::{Outcome, Remedy, Report, Result, Status, Warning, WarningKind, shown};
use crate::system::{Cancel, Key, locked};

/// Deals with the outputs of earlier runs, for a job that writes only the files that it changes.
pub struct StaleOutputs {
    destination: Arc<Destination>,
    /// The files that some input of this run writes, skips or fails to write. They are not stale.
    claimed: Mutex<HashSet<Key>>,
    /// The entries of the new archive's predecessor, if that took the place of somebody else's.
    overwritten_entries: OnceLock<HashSet<Key>>,
}

impl StaleOutputs {
    pub fn new(destination: Arc<Destination>) -> Self {
        Self { destination, claimed: Mutex::default(), overwritten_entries: OnceLock::new() }
    }

    /// Says that an input has something for the file that `output` is or lies in. Tells whether it is the first.
    pub fn claim(&self, output: &Output) -> bool {
        locked(&self.claimed).insert(Key::of(&output.file))
    }

    /// Deals with what is at `output`, for which `original` needs no change.
    pub fn settle(
        &self,
        output: &Output,
        original: &Asset,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let Some(slot) = &output.slot else {
            let is_claimed = locked(&self.claimed).contains(&Key::of(&output.file));
            return if is_claimed {
                Ok(())
            } else {
                self.settle_file(output, Some(original), staging, report)
            };
        };
        if slot.mount.is_none()
            && self.overwritten_entries().contains(&Key::in_any_case(Path::new(&slot.name)))
        {
            self.claim(output);
            staging.restore(output, original)?;
        }
        Ok(())
    }

    fn overwritten_entries(&self) -> &HashSet<Key> {
        self.overwritten_entries.get_or_init(|| {
            let archive = self.destination.named_file();
            let is_overwritten = self.destination.sink.may_overwrite()
                && self
                    .destination
                    .provenance(&archive)
                    .is_ok_and(|provenance| provenance == Provenance::Overwritten);
            let entries = if is_overwritten { entries_at(&self.destination, &archive) } else { Vec::new() };
            entries.iter().map(|name| Key::in_any_case(Path::new(name))).collect()
        })
    }

    /// Deals with the file at `output`. `original` is the game's version of it, if the game has one.
    pub fn settle_file(
        &self,
        output: &Output,
        original: Option<&Asset>,
        staging: &mut Staging<'_>,
        report: &mut Report,
    ) -> Result<()> {
        let destination = &*self.destination;
        if destination.sink.path().is_none() || output.is_edit() {
            return Ok(());
        }
        let warning =
            |fate: &str| Warning::new(WarningKind::StaleOutput, format!("{} {fate}", shown(&output.file)));
        let is_original = || {
            let both = original.zip(output.existing());
            both.is_some_and(|(original, existing)| original.hash().ok() == existing.hash().ok())
        };
        let keeps_records = !destination.records.is_empty();
        match (destination.provenance(output)?, original) {
            (Provenance::Absent, _) => {}
            (Provenance::Created | Provenance::Overwritten, _) if !destination.sink.may_overwrite() => {
                report
                    .warn([warning("holds paint that the pictures no longer have")
                        .with_remedy(Remedy::Overwrite)]);
            }
            (Provenance::Created, _) => staging.remove(output)?,
            // Only a job without a record has to suspect a file that it does not know.
            (Provenance::Foreign, _) if keeps_records || destination.sink.existing == Existing::Skip => {}
            _ if is_original() => {}
            (Provenance::Overwritten, Some(original)) => staging.restore(output, original)?,
            (Provenance::Overwritten, None) => {
                report.warn([warning("is left, because it took the place of another file")])
            }
            (Provenance::Altered, _) => {
                report.warn([warning(
                    "is left although nothing is painted, because it is not what texkit wrote",
                )]);
            }
            (Provenance::Foreign, _) => {
                report.warn([warning("is not from this run, which has nothing to put there")])
            }
        }
        Ok(())
    }

    /// Whether the record knows the file at `output`, with these bytes or with others.
    pub fn is_recorded(&self, output: &Output) -> bool {
        let provenance = self.destination.provenance(output);
        provenance.is_ok_and(|provenance| !matches!(provenance, Provenance::Absent | Provenance::Foreign))
    }

    /// Has an archive that was asked for by name written, even though nothing in it changes.
    pub fn write_named_archive_anyway(&self, catalog: &Catalog) {
        let destination = &*self.destination;
        let Some(mount) = catalog.searched().only_mount().map(Mount::outermost_rewritten) else { return };
        let is_needed = destination.kind == OutputKind::Rewritten && locked(&self.claimed).is_empty();
        if is_needed && !destination.mod_of_archive(mount).is_edit() {
            *locked(&destination.written_anyway) = Some(mount.clone());
        }
    }

    /// Deals with the archives of which no entry of `catalog` has changed, once the others are `sealed`.
    /// Only a run that `sees_everything` can tell that an archive has no paint left.
    pub fn settle_archives(
        &self,
        catalog: &Catalog,
        sealed: &[Sealed],
        sees_everything: bool,
        cancel: &Cancel,
    ) -> Vec<Outcome> {
        let destination = &*self.destination;
        let mut outcomes = Vec::new();
        for archive in sealed
            .iter()
            .filter(|archive| archive.has_lost_entries && archive.result.is_ok() && !sees_everything)
        {
            let message = "it has only the textures that this run took, and no longer any others that it had";
            let report = Report::of_status(Status::Written)
                .with_warnings([Warning::new(WarningKind::PaintOverwritten, message)]);
            outcomes.push(Outcome::new(&archive.output.path, Ok(report)));
        }
        sealed.iter().for_each(|archive| {
            self.claim(&archive.output);
        });
        if destination.kind == OutputKind::Rewritten || !destination.has_archives(catalog.assets()) {
            return outcomes;
        }

        for asset in catalog.assets() {
            let entry = destination.mod_of(asset);
            if entry.slot.is_none() || !self.claim(&entry) {
                continue;
            }
            let archive = entry.whole_file();
            let mount = asset.entry().map(|entry| entry.mount.outermost_rewritten());
            let original = mount.filter(|_| destination.kind == OutputKind::Folder).map(|mount| &mount.file);
            let mut staging = Staging::new(destination, cancel);
            let mut report = Report::default();
            let result = if !sees_everything && self.is_recorded(&archive) {
                let message = "it may hold paint that the pictures no longer have, and is left because this run took only some textures";
                report.warn([Warning::new(WarningKind::StaleOutput, message)]);
                Ok(())
            } else {
                self.settle_file(&archive, original, &mut staging, &mut report)
                    .and_then(|()| staging.commit(&mut report))
            };
            if result.is_err() || report.has_news() {
                outcomes.push(Outcome::new(archive.path, result.map(|()| report)));
            }
        }
        outcomes
    }
}
