//! Dealing with the output of an earlier run, once its pictures are no longer painted.

use std::fs;

use crate::record::Records;
use crate::sink::{Output, Staging};
use crate::store::Asset;
use crate::text::shown;
use crate::{Remedy, Report, Result, Sink, Warning, WarningKind};

/// Removes the file of `output` if the sink allows that and it still has the bytes that were written. Otherwise warns.
pub fn retire(
    output: &Output,
    records: &Records,
    sink: &Sink,
    staging: &mut Staging<'_>,
    report: &mut Report,
) -> Result<()> {
    let written = sink
        .path()
        .filter(|_| output.edits.is_none())
        .map(|_| records.outputs(&output.name))
        .unwrap_or_default();
    if written.is_empty() || !fs::symlink_metadata(&output.file).is_ok_and(|found| found.is_file()) {
        return Ok(());
    }
    let warning = |fate| Warning::new(WarningKind::StaleOutput, format!("{} {fate}", shown(&output.file)));
    let warning = match (written.contains(&Asset::named(&output.file).hash()?), sink.may_overwrite()) {
        (true, true) => return staging.remove(output),
        (true, false) => {
            warning("holds paint that the pictures no longer have").with_remedy(Remedy::Overwrite)
        }
        (false, _) => warning("is left although nothing is painted, because it is not what texkit wrote"),
    };
    report.warn([warning]);
    Ok(())
}

/// For an archive in which this run found nothing painted, but which may hold textures that it did not take.
pub fn unseen_paint_warning(output: &Output, records: &Records) -> Option<Warning> {
    (output.edits.is_none() && !records.outputs(&output.name).is_empty() && output.file.is_file()).then(|| {
        let message = "it may hold paint that the pictures no longer have, and is left because this run took only some textures";
        Warning::new(WarningKind::StaleOutput, message)
    })
}
