//! Writing the archives that a run's outputs lie in. Each is written once, when all its entries are known.

use std::collections::BTreeMap;
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, PoisonError};

use tex_archive::{Builder, Contents, VpkVersion};

use super::destination::{Destination, Layout, Output};
use crate::hash::Hash;
use crate::names::Key;
use crate::store::{Asset, Mount};
use crate::text::shown;
use crate::{Cancel, Error, Report, Result, Warning, names};

/// Where an output lies in an archive.
#[derive(Clone)]
pub struct Slot {
    /// The input that is written again. Without one, the archive is the new one that the sink names.
    pub mount: Option<Arc<Mount>>,
    pub name: String,
}

/// The bytes of an entry that waits for its archive.
pub enum Waiting {
    Spooled(Range<u64>),
    /// They are an input's, unchanged.
    Input(Asset),
}

/// What became of one archive.
pub struct Sealed {
    pub output: Output,
    pub result: Result<(Report, Hash)>,
}

/// The builder of the archive that `path` names by its extension, if it does.
pub fn builder_for(path: &Path, vpk_version: impl FnOnce() -> VpkVersion) -> Option<Builder> {
    match &*names::extension(path).to_ascii_lowercase() {
        "vpk" => Some(Builder::vpk(vpk_version())),
        "gma" => Some(Builder::gma(path.file_stem()?.to_string_lossy())),
        "zip" => Some(Builder::zip()),
        _ => None,
    }
}

/// The entries that wait for one archive.
type Batch = (Option<Arc<Mount>>, Vec<(String, Waiting)>);

impl Destination {
    /// Has `mount` written even if none of its entries is.
    pub fn write_anyway(&self, mount: &Arc<Mount>) {
        *self.written_anyway.lock().unwrap_or_else(PoisonError::into_inner) = Some(mount.clone());
    }

    /// Keeps the archive of `output`, an entry that has failed, from being overwritten by one that lacks it.
    pub fn spare(&self, output: &Output) {
        self.spared.lock().unwrap_or_else(PoisonError::into_inner).insert(Key::of(&output.file));
    }

    /// Writes every archive that has entries waiting, from the innermost out. If one of the entries could not be
    /// `prepared`, they all fail.
    pub fn seal(&self, prepared: Result<()>, cancel: &Cancel) -> Vec<Sealed> {
        let (mut batches, mut sealed) = (BTreeMap::<_, Batch>::new(), Vec::new());
        let place = |mount: &Option<Arc<Mount>>| {
            mount.as_ref().map(|mount| (mount.nesting().count(), mount.file.path.clone()))
        };
        if let mount @ Some(_) = self.written_anyway.lock().unwrap_or_else(PoisonError::into_inner).take() {
            batches.insert(place(&mount), (mount, Vec::new()));
        }
        loop {
            for (Slot { mount, name }, bytes) in
                self.waiting.lock().unwrap_or_else(PoisonError::into_inner).drain(..)
            {
                batches.entry(place(&mount)).or_insert((mount, Vec::new())).1.push((name, bytes));
            }
            let Some((_, (mount, entries))) = batches.pop_last() else { return sealed };
            let output = mount.as_ref().map_or_else(|| self.own_file(), |mount| self.archive_of(mount));
            let result =
                prepared.clone().and_then(|()| self.write_archive(mount.as_ref(), entries, &output, cancel));
            sealed.extend(result.transpose().map(|result| Sealed { output, result }));
        }
    }

    fn write_archive(
        &self,
        mount: Option<&Arc<Mount>>,
        entries: Vec<(String, Waiting)>,
        output: &Output,
        cancel: &Cancel,
    ) -> Result<Option<(Report, Hash)>> {
        let (mut staging, mut report, mut contents) =
            (self.stage(cancel), Report::default(), Contents::new());
        if !staging.wants(output)? {
            return Ok(None);
        }
        let is_spared =
            self.spared.lock().unwrap_or_else(PoisonError::into_inner).contains(&Key::of(&output.file));
        if is_spared && output.edits.is_none() && output.file.exists() {
            let message = format!(
                "{} is left as it was, because another of its entries has failed and would be lost",
                shown(&output.file)
            );
            return Err(Error::request(message));
        }
        let spooled = self.spool.source().map_err(|cause| Error::io("write", &output.path, cause))?;
        for (name, bytes) in entries {
            match bytes {
                Waiting::Spooled(range) => contents.insert(name, spooled.range(range)),
                Waiting::Input(asset) => {
                    contents.insert_with(name, move || asset.source().map_err(io::Error::other))
                }
            }
        }
        let (warnings, hash) = staging.write(output, |out| match (mount, &self.layout) {
            (Some(mount), Layout::Patch)
                if !mount.file.entry().is_some_and(|entry| self.rewrites(&entry.mount)) =>
            {
                Ok(mount.archive()?.write_patch(&contents, out)?)
            }
            (Some(mount), _) => Ok(mount.archive()?.rewrite(&contents, out)?),
            (None, Layout::NewArchive(builder)) => Ok(builder.write(&contents, out)?),
            (None, _) => Err(Error::request("the output is no archive")),
        })?;
        let is_whole = |mount: &&Arc<Mount>| {
            mount.kind == tex_archive::Kind::Pck && !matches!(self.layout, Layout::Patch)
        };
        mount.filter(is_whole).map_or(Ok(()), |mount| staging.keep_executable(&mount.file.path))?;
        report.warn(warnings.iter().map(Warning::from));
        staging.commit(&mut report)?;
        Ok(Some((report, hash)))
    }
}
