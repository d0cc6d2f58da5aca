//! Writing the archives that a run's outputs lie in. Each is written once, when all its entries are known.

use std::collections::{BTreeMap, HashSet};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use tex_archive::{AddonInfo, Builder, Contents, Kind, from_file_path};

use super::destination::{Destination, Provenance};
use super::place::{OutputKind, Writes};
use super::spool::Waiting;
use super::staging::Staging;
use super::target::{Output, Slot};
use crate::input::{Asset, Mount, Opener};
use crate::report::{Error, Remedy, Report, Result, Status, Warning, WarningKind, counted, shown};
use crate::system::{Cancel, Key, locked, paths};

/// What became of one archive.
pub struct Sealed {
    pub output: Output,
    pub result: Result<Report>,
    /// Whether it took the place of an earlier run's archive that had entries which it lacks.
    pub has_lost_entries: bool,
}

/// An archive with the entries that wait for it.
#[derive(Default)]
struct Batch {
    /// The input that is written again. Without one, it is the new archive that the sink names.
    mount: Option<Arc<Mount>>,
    entries: Vec<(String, Waiting)>,
}

/// Writes every archive that has entries waiting, from the innermost out.
pub fn seal_archives(destination: &Destination, cancel: &Cancel) -> Vec<Sealed> {
    let mut sealed = Vec::new();
    if let Err(error) = add_record_of_pictures(destination, cancel) {
        return vec![Sealed {
            output: destination.named_file(),
            result: Err(error),
            has_lost_entries: false,
        }];
    }
    // The order of these keys puts an archive after those that it lies in.
    let key = |mount: &Option<Arc<Mount>>| {
        mount.as_ref().map(|mount| (mount.nesting().count(), mount.file.path.to_path_buf()))
    };
    let mut batches = BTreeMap::<Option<(usize, PathBuf)>, Batch>::new();
    if let mount @ Some(_) = locked(&destination.written_anyway).take() {
        batches.insert(key(&mount), Batch { mount, entries: Vec::new() });
    }
    loop {
        // An archive that has just been written may itself be an entry.
        for (Slot { mount, name }, bytes) in locked(&destination.waiting).drain(..) {
            batches
                .entry(key(&mount))
                .or_insert(Batch { mount, entries: Vec::new() })
                .entries
                .push((name, bytes));
        }
        let Some((_, batch)) = batches.pop_last() else { return sealed };
        let output = batch
            .mount
            .as_ref()
            .map_or_else(|| destination.named_file(), |mount| destination.mod_of_archive(mount));
        let lost = batch.entries_lost_from(destination, &output);
        let has_lost_entries = !lost.is_empty();
        let result = batch.write(destination, &output, &lost, cancel).transpose();
        sealed.extend(result.map(|result| Sealed { output, result, has_lost_entries }));
    }
}

fn add_record_of_pictures(destination: &Destination, cancel: &Cancel) -> Result<()> {
    let record = destination.packed_record.get(paths::RECORD).filter(|_| destination.new_archive().is_some());
    let mut staging = Staging::new(destination, cancel);
    if let Some(record) = record {
        staging.write_bytes(&destination.mirrored(Path::new(paths::RECORD)), &record)?;
    }
    staging.commit(&mut Report::default())
}

/// The names of the entries of the archive at `output`. A file that is no archive has none.
pub fn entries_at(destination: &Destination, output: &Output) -> Vec<String> {
    let archive = output.existing().and_then(|file: Asset| {
        file.open_archive(&Opener::new(Default::default(), destination.name_encoding)).ok()
    });
    archive.iter().flat_map(|archive| archive.entries()).map(Mount::name_of).collect()
}

impl Batch {
    /// The entries of the archive at `output` that a new mod in its place would not have.
    fn entries_lost_from(&self, destination: &Destination, output: &Output) -> Vec<String> {
        let is_whole = self.mount.is_some() && destination.kind != OutputKind::Patch;
        if is_whole || destination.discards_old_entries {
            return Vec::new();
        }
        let written: HashSet<_> =
            self.entries.iter().map(|(name, _)| Key::in_any_case(Path::new(name))).collect();
        entries_at(destination, output)
            .into_iter()
            .filter(|name| !written.contains(&Key::in_any_case(Path::new(name))))
            .collect()
    }

    /// Gives no report if the archive exists and is skipped.
    fn write(
        self,
        destination: &Destination,
        output: &Output,
        lost: &[String],
        cancel: &Cancel,
    ) -> Result<Option<Report>> {
        let mut staging = Staging::new(destination, cancel);
        if !staging.wants(output)? {
            return Ok(None);
        }
        check_nothing_is_lost(destination, output, lost)?;

        let spooled = destination.spool.source().map_err(|cause| Error::io("write", &output.path, cause))?;
        let has_changes = !self.entries.is_empty();
        let mut contents = Contents::new();
        // Of two entries with one name, the later counts.
        for (name, bytes) in self.entries.into_iter().collect::<BTreeMap<_, _>>() {
            let name = from_file_path(&name, destination.name_encoding);
            match bytes {
                Waiting::Spooled(range) => contents.insert(name, spooled.range(range)),
                Waiting::Input(asset) => {
                    contents.insert_with(name, move || asset.source().map_err(io::Error::other))
                }
            }
        }
        let ((warnings, length), _) = staging.write(output, |out| {
            let mut out = Counting { out, length: 0 };
            Ok((write_contents(destination, self.mount.as_ref(), &contents, &mut out)?, out.length))
        })?;
        let mut report = Report::default().with_warnings(warnings.iter().map(Warning::from));

        if let Some(mount) = &self.mount {
            let is_no_smaller =
                has_changes && mount.part_paths().is_empty() && length >= mount.file.length()?;
            if is_no_smaller && destination.writes == Writes::Smaller {
                let message = format!(
                    "{} is not written, since the smaller textures would not make it smaller",
                    shown(&output.path)
                );
                return Ok(Some(
                    Report::of_status(Status::Unchanged)
                        .with_warnings([Warning::new(WarningKind::LeftOut, message)]),
                ));
            }
            report.warn(renamed_map_warning(mount, output)?);
            if mount.kind == Kind::Pck && destination.kind != OutputKind::Patch {
                staging.copy_right_to_run(&mount.file.path)?;
            }
            mount.close();
        }
        staging.commit(&mut report)?;
        Ok(Some(report))
    }
}

struct Counting<W> {
    out: W,
    length: u64,
}

impl<W: Write> Write for Counting<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).inspect(|&count| self.length += count as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// The game looks for a map's cubemaps under `materials/maps/NAME`, so under another name the map has none.
fn renamed_map_warning(mount: &Mount, output: &Output) -> Result<Option<Warning>> {
    let name_of = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = name_of(&mount.file.path);
    if mount.kind != Kind::Bsp || name == name_of(&output.path) {
        return Ok(None);
    }
    let folder = format!("materials/maps/{name}/");
    let has_cubemaps = mount.archive()?.entries().any(|entry| mount.has_under(&folder, entry.path()));
    let message = format!(
        "the map's cubemaps lie in {folder}, so the game finds them only if the map is called {name}.bsp"
    );
    Ok(has_cubemaps.then(|| Warning::new(WarningKind::NotLoaded, message)))
}

/// Refuses to overwrite an archive with one that lacks a failed entry, or entries that texkit did not put there.
fn check_nothing_is_lost(destination: &Destination, output: &Output, lost: &[String]) -> Result<()> {
    let name = shown(&output.file);
    let is_incomplete = locked(&destination.incomplete).contains(&Key::of(&output.file));
    if is_incomplete && !output.is_edit() && output.files.node(&output.file).is_some() {
        return Err(Error::request(format!(
            "{name} is left as it was, because another of its entries has failed and would be lost"
        )));
    }
    match lost {
        [first, ..] if destination.provenance(output)? != Provenance::Created => {
            let count = counted(lost.len(), "file");
            let message = format!(
                "{name} is left as it was, because it holds {count} that this run would not write, such as {first}"
            );
            Err(Error::request(message).with_remedy(Remedy::WriteElsewhere))
        }
        _ => Ok(()),
    }
}

fn write_contents(
    destination: &Destination,
    mount: Option<&Arc<Mount>>,
    contents: &Contents<'_>,
    out: &mut dyn Write,
) -> Result<Vec<tex_archive::Warning>> {
    let Some(mount) = mount else { return Ok(builder(destination).write(contents, out)?) };
    let is_outermost = !mount.file.entry().is_some_and(|entry| destination.rewrites(&entry.mount));
    if destination.kind == OutputKind::Patch && is_outermost {
        Ok(mount.archive()?.write_patch(contents, out)?)
    } else {
        Ok(mount.archive()?.rewrite(contents, out)?)
    }
}

/// The builder of the new archive that the sink names.
fn builder(destination: &Destination) -> Builder {
    match destination.new_archive() {
        Some(Kind::Vpk) => Builder::vpk(destination.vpk_version),
        Some(Kind::Gma) => {
            let named = || {
                AddonInfo::new(
                    destination.named_file().path.file_stem().unwrap_or_default().to_string_lossy(),
                )
            };
            Builder::gma(destination.addon.clone().unwrap_or_else(named))
        }
        Some(Kind::Pck)
            if destination.writes == (Writes::NewMod { godot: Some(texkit::Container::Stex) }) =>
        {
            Builder::godot_3_pack()
        }
        Some(Kind::Pck) => Builder::godot_4_pack(),
        Some(Kind::Zip) => Builder::zip(),
        other => unreachable!("`place` offers a new archive that has no builder: {other:?}"),
    }
}
