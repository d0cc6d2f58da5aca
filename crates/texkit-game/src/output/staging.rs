//! Writing the outputs of one input, so that they appear together or not at all.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use texkit::ErrorKind;

use super::destination::{Destination, Provenance};
use super::place::OutputKind;
use super::sink::{Existing, Place};
use super::spool::Waiting;
use super::target::{Output, Slot};
use crate::catalog::Item;
use crate::input::{Asset, Mount};
use crate::report::{Error, Outcome, Remedy, Report, Result, Status, shown};
use crate::system::{Cancel, Hash, HashingWriter, Node, Temporary, locked, paths};

/// The outputs of one input. They are written under temporary names, and renamed by [`Self::commit`].
pub struct Staging<'a> {
    destination: &'a Destination,
    cancel: &'a Cancel,
    files: Vec<StagedFile>,
    entries: Vec<(Slot, Waiting)>,
    contents: Vec<Vec<u8>>,
    removals: Vec<Output>,
    written: Vec<PathBuf>,
    restored: Vec<PathBuf>,
    has_skipped: bool,
}

struct StagedFile {
    temporary: Temporary,
    output: Output,
    hash: Hash,
    /// Whether the records hear of it. The game's own file that is put back is none of texkit's.
    is_recorded: bool,
}

impl<'a> Staging<'a> {
    pub fn new(destination: &'a Destination, cancel: &'a Cancel) -> Self {
        Self {
            destination,
            cancel,
            files: Vec::new(),
            entries: Vec::new(),
            contents: Vec::new(),
            removals: Vec::new(),
            written: Vec::new(),
            restored: Vec::new(),
            has_skipped: false,
        }
    }

    /// Whether `output` is to be written. Ask before doing the work.
    pub fn wants(&mut self, output: &Output) -> Result<bool> {
        let destination = self.destination;
        let path = &output.file;
        let archives = output.slot.iter().flat_map(|slot| &slot.mount).flat_map(Mount::nesting);
        archives.take_while(|mount| destination.rewrites(mount)).try_for_each(Mount::check_rewritable)?;
        let mut archives = output.slot.iter().flat_map(|slot| &slot.mount);
        if output.is_edit() && archives.any(|mount| !mount.part_paths().is_empty()) {
            return Err(Error::request("a VPK in numbered parts is not rewritten in place")
                .with_remedy(Remedy::Archive(tex_archive::Remedy::WriteNewArchive)));
        }
        destination.check_confinement(output)?;
        if destination.sink.path().is_none() || output.files.node(path).is_none() {
            return Ok(true);
        }
        match output.files.stamp(path).map(|stamp| stamp.node) {
            Ok(Node::Folder) => return Err(Error::request(format!("{} is a folder", shown(path)))),
            Ok(Node::Other) => return Err(Error::io("write", path, "it is not an ordinary file")),
            _ => {}
        }
        match destination.sink.existing {
            Existing::Overwrite => destination.check_guard(output).map(|()| true),
            Existing::OverwriteOwn if destination.is_own(output) => {
                destination.check_guard(output).map(|()| true)
            }
            Existing::Refuse | Existing::OverwriteOwn => Err(exists(path)),
            Existing::Skip => {
                self.has_skipped = true;
                Ok(false)
            }
        }
    }

    pub fn write_bytes(&mut self, output: &Output, bytes: &[u8]) -> Result<()> {
        self.write(output, |out| Ok(out.write_all(bytes).map_err(texkit::Error::from)?)).map(drop)
    }

    /// Has `fill` write the contents of `output`, and gives their hash too.
    pub fn write<T>(
        &mut self,
        output: &Output,
        fill: impl FnOnce(&mut dyn Write) -> Result<T>,
    ) -> Result<(T, Hash)> {
        let sink = &self.destination.sink;
        let path = &output.path;
        let failed = |cause| Error::io("write", path, cause);
        let fill = |out: &mut dyn Write| {
            let mut out = HashingWriter::new(out);
            match fill(&mut out) {
                Ok(value) => Ok((value, out.hash())),
                Err(error) if error.kind() == ErrorKind::Io => Err(Error::io("write", path, error)),
                Err(error) => Err(error),
            }
        };
        self.cancel.check()?;
        self.written.push(path.clone());

        if let Some(slot) = &output.slot {
            let mut draft = self.destination.spool.draft();
            let filled = fill(&mut draft)?;
            self.entries.push((slot.clone(), draft.finish().map_err(failed)?));
            Ok(filled)
        } else if sink.is_dry_run {
            fill(&mut io::sink())
        } else if sink.place == Place::Reports {
            let mut bytes = Vec::new();
            let filled = fill(&mut bytes)?;
            self.contents.push(bytes);
            Ok(filled)
        } else if sink.is_in_place() && !output.is_edit() {
            Err(Error::request("only a file of its own can be changed in place"))
        } else {
            // In place, the file behind a link changes and the link stays. Elsewhere a link is replaced, so that
            // nothing outside the output folder is written.
            let real =
                if sink.is_in_place() { output.files.real_path(path).map_err(failed)? } else { path.clone() };
            let (temporary, (value, hash)) =
                Temporary::write(&output.files, &real, output.is_edit(), self.cancel, fill)?;
            self.files.push(StagedFile {
                temporary,
                output: output.clone(),
                hash,
                is_recorded: !output.is_edit(),
            });
            Ok((value, hash))
        }
    }

    /// Gives `output` the bytes of `input`, with little of them in memory at a time. A dry run reads none.
    pub fn copy(&mut self, output: &Output, input: &Asset) -> Result<()> {
        match &output.slot {
            // A file can be read again when the archive is written. An entry is verified now, so that it fails alone.
            Some(slot) if input.entry().is_none() => {
                input.open()?;
                self.written.push(output.path.clone());
                self.entries.push((slot.clone(), Waiting::Input(input.clone())));
                Ok(())
            }
            None if self.destination.sink.is_dry_run => self.write_bytes(output, &[]),
            _ => self.write(output, |out| stream(input, out)).map(drop),
        }
    }

    /// Puts `original`, the game's own file, back at `output`.
    pub(super) fn restore(&mut self, output: &Output, original: &Asset) -> Result<()> {
        self.destination.check_confinement(output)?;
        self.destination.check_guard(output)?;
        self.copy(output, original)?;
        self.restored.push(output.path.clone());
        self.files
            .iter_mut()
            .filter(|file| file.output.path == output.path)
            .for_each(|file| file.is_recorded = false);
        Ok(())
    }

    /// Lets those who may run `original` run the file that was just written.
    pub(super) fn copy_right_to_run(&self, original: &Path) -> Result<()> {
        self.files.last().map_or(Ok(()), |file| file.temporary.copy_right_to_run(original))
    }

    /// Has the commit remove `output`.
    pub(super) fn remove(&mut self, output: &Output) -> Result<()> {
        self.destination.check_confinement(output)?;
        self.destination.check_guard(output)?;
        self.removals.push(output.clone());
        Ok(())
    }

    /// Gives the files their names, and reports them.
    pub fn commit(self, report: &mut Report) -> Result<()> {
        self.commit_and(report, |_| ())
    }

    /// Like [`Self::commit`]. If files are changed, `then` runs after that, before a cancel can come between.
    pub fn commit_and(mut self, report: &mut Report, then: impl FnOnce(&mut Report)) -> Result<()> {
        let sink = &self.destination.sink;
        locked(&self.destination.waiting).append(&mut self.entries);
        if sink.changes_files() && self.written.len() + self.removals.len() > 0 {
            for StagedFile { output, hash, .. } in &self.files {
                if let Some(old) = self.destination.paint_at(output, *hash) {
                    report.warn([self.destination.keep_paint(&old, self.cancel)?]);
                }
            }
            self.cancel.uninterrupted(|| {
                for file in std::mem::take(&mut self.files) {
                    self.record(&file, report)?;
                    rename(file, sink.is_in_place() || sink.may_overwrite())?;
                }
                self.removals.iter().try_for_each(|output| remove(output, &self.destination.root))?;
                then(report);
                Ok(())
            })?;
        }
        report.status = match (self.written.is_empty(), sink.is_dry_run) {
            (false, false) => Status::Written,
            (false, true) => Status::Planned,
            (true, _) if self.has_skipped => Status::Skipped,
            (true, _) => Status::Unchanged,
        };
        report.outputs = self.written;
        report.contents.0 = self.contents;
        report.removed = self.removals.into_iter().map(|output| output.file).collect();
        report.restored = self.restored;
        Ok(())
    }

    /// Tells the records of a file before it takes its name, so that a kill in between loses nothing.
    fn record(&self, file: &StagedFile, report: &mut Report) -> Result<()> {
        let destination = self.destination;
        if !file.is_recorded || destination.records.is_empty() {
            return Ok(());
        }
        let overwrote =
            !matches!(destination.provenance(&file.output)?, Provenance::Absent | Provenance::Created);
        for records in &destination.records {
            if destination.needs_record() || records.covers(&file.output.name) {
                report.warn(records.add_output(&file.output.name, file.hash, overwrote));
            }
        }
        Ok(())
    }
}

/// A failure for each of `items` that has one of its `outputs` where it would destroy an input.
/// If all outputs lie in one archive that cannot be written, there is one failure for that.
pub fn conflicts<'a>(
    destination: &Destination,
    mut items: impl Iterator<Item = Item<'a>>,
    outputs: impl Fn(Item<'a>) -> Vec<Output>,
) -> Vec<Outcome> {
    if !matches!(destination.kind, OutputKind::Folder | OutputKind::File) {
        let edits = items.next().and_then(|first| outputs(first).pop()?.edits);
        let archive = Output { edits, ..destination.named_file() };
        let refusal = Staging::new(destination, &Cancel::new()).wants(&archive).err();
        return Vec::from_iter(refusal.map(|error| Outcome::new(archive.path, Err(error))));
    }
    if !destination.may_do_harm() {
        return Vec::new();
    }
    let conflict = |item: Item<'a>| {
        let error = outputs(item).iter().find_map(|output| destination.check_harmless(output).err())?;
        Some(Outcome::new(item.path(), Err(error)))
    };
    items.filter_map(conflict).collect()
}

fn exists(path: &Path) -> Error {
    Error::request(format!("{} exists", shown(path))).with_remedy(Remedy::ChooseExisting)
}

fn stream(input: &Asset, out: &mut dyn Write) -> Result<()> {
    let mut reader = input.open()?;
    let mut buffer = vec![0; input.length()?.clamp(1, 1 << 18) as usize];
    loop {
        match reader.read(&mut buffer).map_err(|cause| input.read_error(cause))? {
            0 => return Ok(()),
            count => out.write_all(&buffer[..count]).map_err(texkit::Error::from)?,
        }
    }
}

fn rename(StagedFile { temporary, output, .. }: StagedFile, overwrites: bool) -> Result<()> {
    let target = temporary.target().to_owned();
    let _lock = output.is_edit().then(|| output.files.lock(paths::folder_of(&target)));
    if output.is_edit() && output.files.file_stamp(&target) != output.edits {
        let cause =
            "another program changed it during this run, and that change would be lost; run this again";
        return Err(Error::io("write", &target, cause));
    }
    temporary.rename(overwrites).map_err(|cause| match cause.kind() {
        io::ErrorKind::AlreadyExists => exists(&target),
        _ => Error::io("write", &target, cause),
    })
}

fn remove(output: &Output, root: &Path) -> Result<()> {
    match output.files.remove(&output.file) {
        // Another input with the same output may have removed it just now.
        Err(cause) if cause.kind() != io::ErrorKind::NotFound => {
            Err(Error::io("remove", &output.file, cause))
        }
        _ => {
            output.files.remove_empty_folders(&output.file, root);
            Ok(())
        }
    }
}
