//! Turning a folder of art into a mod.
//!
//! A *piece* is the files that are built together: the maps of one set, or any other file by itself. The record
//! knows what each piece was made from and into, so an unchanged one is only hashed.

mod godot;
mod piece;
mod source;
mod source_material;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use texkit::paint::{AlphaRole, Encoding, Evidence, FileKind, Holds};
use texkit::{Container, ErrorKind};

use self::piece::{Made, Piece};
use super::choices;
use crate::catalog::{Catalog, Item, Store, mask_beside};
use crate::input::{Asset, Mount, Opener, Root};
use crate::output::{Destination, Existing, Output, Sealed, Sink, Staging, StaleOutputs, Writes, conflicts};
use crate::record::{Built, BuiltFile, Records};
use crate::report::{Error, Outcome, Report, Result, Status, shown};
use crate::run::{Context, Plan, Work};
use crate::system::{Hash, Key, locked, paths};

/// Turns a folder of art into a mod for Source or Godot. Each picture gets the format, levels and flags of its role.
///
/// It keeps a record in the art's folder. A second run redoes only what has changed, and removes its own outputs
/// whose art is gone.
#[derive(Clone, Debug)]
pub struct Build {
    pub(crate) art: Store,
    pub(crate) sink: Sink,
    container: Container,
    encoding: Encoding,
}

impl Build {
    /// A job that writes VTFs and their materials. Unless `sink` says otherwise, it overwrites only its own outputs.
    pub fn new(art: Store, mut sink: Sink) -> Self {
        if sink.existing == Existing::Refuse {
            sink.existing = Existing::OverwriteOwn;
        }
        Self { art, sink, container: Container::Vtf, encoding: Encoding::default() }
    }

    setters! {
        /// Chooses the engine by its container: VTF, STEX for Godot 3, or CTEX for Godot 4.
        with_container, container: Container;
        /// Says how the textures are made, where their roles should not decide.
        with_encoding, encoding: impl Into<Encoding>;
    }

    /// Finds the art and its conflicts.
    ///
    /// # Errors
    /// The art is no folder or is a catalog's store, or the container is no engine's.
    pub fn plan(mut self) -> Result<Plan> {
        let folder = self.check()?;
        self.encoding = choices::for_store(&self.encoding, &self.art, None)?.0;
        let is_source = self.container == Container::Vtf;
        let catalog = Catalog::of_art(&self.art, self.sink.id(), is_source).with_roles()?.without_masks();
        let records = Arc::new(Records::of_folder(&self.art.files, &folder, catalog.limits()));
        let built = records.all_built();
        let sources: HashSet<_> = built.iter().map(|built| &built.art).collect();
        let outputs: HashSet<_> =
            built.iter().flat_map(|built| &built.outputs).map(|output| output.file).collect();
        let catalog = catalog.narrowed(|item| {
            // The artist's own material has the bytes of its copy in the mod.
            let was_art = || sources.contains(&paths::as_text(&item.asset().relative()));
            is_art(item, self.container) && (!is_in_earlier_mod(item, &outputs) || was_art())
        });
        let writes = Writes::NewMod { godot: (!is_source).then_some(self.container) };
        let destination = Arc::new(
            Destination::open(&self.sink, writes, &self.art, catalog.assets())?
                .with_records(vec![records.clone()])
                .starting_records(true),
        );

        let pieces = if is_source { source::pieces(&catalog) } else { piece::each_alone(&catalog) };
        let tasks: Vec<_> = pieces.iter().map(|piece| piece.items.clone()).collect();
        let first_output = |item: Item<'_>| {
            let path =
                if is_source { source::path_of(item).with_extension("vtf") } else { item.asset().relative() };
            vec![destination.mirrored(&path)]
        };
        let refusals = conflicts(&destination, catalog.items(), first_output);
        let work = Building {
            pieces: pieces.into_iter().map(|piece| (piece.items[0], piece)).collect(),
            has_masks: catalog.has_masks(),
            old_archive: Mutex::new(own_archive(&destination)),
            stale_outputs: StaleOutputs::new(destination.clone()),
            destination: destination.clone(),
            records,
            progress: Mutex::default(),
            job: self,
        };
        Ok(Plan::new(catalog, tasks, work).writing_to(destination).with_conflicts(refusals))
    }

    /// Gives the folder of the art.
    pub(crate) fn check(&self) -> Result<PathBuf> {
        if ![Container::Vtf, Container::Stex, Container::Ctex].contains(&self.container) {
            return Err(Error::request(format!(
                "a mod is built as vtf, stex or ctex, and not as {}",
                self.container.name()
            )));
        }
        choices::check_encoding(&self.encoding, FileKind::from(self.container))?;
        choices::check_for_building(&self.encoding)?;
        if self.art.is_of_catalog() {
            return Err(Error::request("a catalog has only textures, so name the folder of the art itself"));
        }
        let [Root::Folder(_, folder)] = self.art.roots() else {
            self.art.check_exists()?;
            return Err(Error::request("the art must be one folder"));
        };
        if self.sink.is_in_place()
            || self.sink.path().is_some_and(|path| self.art.files.is_same_file(path, folder))
        {
            return Err(Error::request("the mod needs a place of its own, apart from the art"));
        }
        Ok(folder.clone())
    }
}

/// Pictures are art, and for Source so are the materials and textures that the artist has made.
fn is_art(item: Item<'_>, container: Container) -> bool {
    let is_hidden = item.asset().relative().iter().any(|name| name.as_encoded_bytes().starts_with(b"."));
    let is_other_texture = Container::from_extension(paths::extension(item.path())).is_some_and(|own| {
        [Container::Stex, Container::Ctex].contains(&own) || own == Container::Vtf && container != own
    });
    !(is_hidden || is_other_texture)
}

/// Whether `item` is one of the `built` files, in a mod's folder that lies among the art.
fn is_in_earlier_mod(item: Item<'_>, built: &HashSet<Hash>) -> bool {
    item.asset().relative().iter().skip(1).any(|name| name == "materials")
        && source::is_ready_made(item)
        && item.asset().hash().is_ok_and(|hash| built.contains(&hash))
}

/// What the options and the other files say of a picture, as text.
fn claims_of(evidence: &Evidence) -> String {
    let claim = |content: Option<Holds>, alpha: Option<AlphaRole>| {
        let threshold = if let Some(AlphaRole::Cutout(threshold)) = alpha { threshold } else { 0.0 };
        let content = content.map(|content| content.to_string()).unwrap_or_default();
        let alpha = alpha.map(|alpha| alpha.to_string()).unwrap_or_default();
        format!("{content}/{alpha}/{threshold}")
    };
    let stated = claim(evidence.stated.content, evidence.stated.alpha);
    let used = evidence.users.as_ref().map(|users| claim(users.content, users.alpha)).unwrap_or_default();
    format!("{stated} {} {used} {}", evidence.stated.clamps_signed, evidence.has_color_map)
}

/// The archive that an earlier run has written, if it is still as it was.
fn own_archive(destination: &Destination) -> Option<Arc<Mount>> {
    let archive = destination.named_file();
    let file =
        archive.existing().filter(|_| destination.new_archive().is_some() && destination.is_own(&archive))?;
    Mount::new(file, true, &Opener::default()).ok()
}

struct Building {
    job: Build,
    /// By the number of the first item of each.
    pieces: HashMap<usize, Piece>,
    /// Whether any picture has its alpha in another. Otherwise no mask need be looked for.
    has_masks: bool,
    destination: Arc<Destination>,
    records: Arc<Records>,
    stale_outputs: StaleOutputs,
    old_archive: Mutex<Option<Arc<Mount>>>,
    progress: Mutex<Progress>,
}

/// What the tasks have found so far.
#[derive(Default)]
struct Progress {
    /// For each path of the mod, the art that it is made from.
    owners: HashMap<Key, PathBuf>,
    /// The entries of the old archive that still hold.
    kept_entries: Vec<(Output, Asset)>,
    has_built: bool,
    /// The pieces that have failed, whose earlier outputs stay.
    failed: HashSet<String>,
}

impl Work for Building {
    /// The first item of a piece reports its outputs.
    fn run(&self, items: &[Item<'_>], context: &Context<'_>) -> Vec<Result<Report>> {
        let piece = &self.pieces[&items[0].number()];
        let result = self.build(piece, items, context);
        if result.is_err() {
            locked(&self.progress).failed.insert(piece.name.clone());
            self.destination.keep_existing_archive(&self.destination.mirrored(Path::new(&piece.name)));
        }
        let other = result.as_ref().map(|report| Report::of_status(report.status())).map_err(Error::clone);
        [result].into_iter().chain(std::iter::repeat_n(other, items.len() - 1)).collect()
    }

    /// An archive is written whole or not at all, so it gets its unchanged entries only if any other has changed.
    fn after_tasks(&self, context: &Context<'_>) {
        let Some(old) = locked(&self.old_archive).take() else { return };
        let mut progress = locked(&self.progress);
        let mut kept = std::mem::take(&mut progress.kept_entries);
        // Art that this run has not seen is not gone.
        let archive = old.archive().ok().filter(|_| !context.catalog.is_complete());
        for entry in archive.iter().flat_map(|archive| archive.entries()) {
            let path = PathBuf::from(Mount::name_of(entry));
            if !progress.owners.contains_key(&Key::in_any_case(&path)) {
                kept.push((self.destination.mirrored(&path), old.asset(entry, 1)));
            }
        }
        if !progress.has_built && old.archive().is_ok_and(|archive| archive.entries().len() == kept.len()) {
            return;
        }
        for (output, entry) in kept {
            let mut staging = Staging::new(&self.destination, context.cancel);
            if staging.copy(&output, &entry).and_then(|()| staging.commit(&mut Report::default())).is_err() {
                self.destination.keep_existing_archive(&output);
            }
        }
        old.close();
    }

    fn after_archives(&self, _: &[Sealed], context: &Context<'_>) -> Vec<Outcome> {
        let outcomes =
            if context.catalog.is_complete() { self.remove_stale_outputs(context) } else { Vec::new() };
        self.records.tidy(context.cancel);
        outcomes
    }
}

impl Building {
    fn build(&self, piece: &Piece, items: &[Item<'_>], context: &Context<'_>) -> Result<Report> {
        let inputs = self.fingerprint(piece, items)?;
        let mut report = Report::default().with_warnings(self.records.take_warnings(Path::new(&piece.name)));
        let last = self.records.built(&piece.name).into_iter().find(|built| built.inputs == inputs);
        if let Some(last) = last
            && self.keep(&last, items[0])?
        {
            report.status = Status::Unchanged;
            return Ok(report);
        }

        let job = &self.job;
        let made = match job.container {
            Container::Vtf => source::make(piece, items, &job.encoding, &context.budget, &mut report)?,
            container => godot::make(items[0], container, &job.encoding, &context.budget, &mut report)?,
        };
        let mut staging = Staging::new(&self.destination, context.cancel);
        let mut outputs = Vec::new();
        for Made { path, bytes } in made {
            self.claim(&path, items[0])?;
            let output = self.destination.mirrored(&path);
            let hash = Hash::of_bytes(&bytes);
            // A material mostly stays the same when its pictures change.
            let is_there = output.existing().is_some_and(|old| old.hash().is_ok_and(|own| own == hash));
            if !is_there && staging.wants(&output)? {
                staging.write_bytes(&output, &bytes)?;
            }
            outputs.push(BuiltFile { path: paths::as_text(&path), file: hash });
        }
        locked(&self.progress).has_built = true;
        staging.commit(&mut report)?;
        if job.sink.changes_files() {
            report.warn(self.records.add_built(Built { art: piece.name.clone(), inputs, outputs }));
        }
        Ok(report)
    }

    /// Stands for all that decides the outputs of a piece.
    fn fingerprint(&self, piece: &Piece, items: &[Item<'_>]) -> Result<Hash> {
        let mut lines = self.job.encoding.choices();
        lines.push(format!(
            "{} {} {}",
            env!("CARGO_PKG_VERSION"),
            self.job.container.name(),
            piece.has_own_material
        ));
        for item in items {
            lines.push(format!("{} {}", paths::as_text(&item.asset().relative()), item.asset().hash()?));
            lines.extend(item.evidence().as_ref().map(claims_of));
            if let Some(mask) = self.has_masks.then(|| mask_beside(item.asset())).flatten() {
                lines.push(mask.hash()?.to_string());
            }
        }
        Ok(Hash::of_bytes(lines.join("\n").as_bytes()))
    }

    /// Keeps the outputs of `last`, if all of them are still there as they were written.
    fn keep(&self, last: &Built, art: Item<'_>) -> Result<bool> {
        let old_archive = locked(&self.old_archive).clone();
        let mut kept = Vec::new();
        for BuiltFile { path, file } in &last.outputs {
            let output = self.destination.mirrored(Path::new(path));
            let entry = |mount: &Arc<Mount>| Some(mount.asset(mount.find(&*mount.archive().ok()?, path)?, 1));
            let old = old_archive.as_ref().map_or_else(|| output.existing(), entry);
            match old.filter(|old| old.hash().is_ok_and(|hash| hash == *file)) {
                Some(old) => kept.push((output, old)),
                None => return Ok(false),
            }
        }
        last.outputs.iter().try_for_each(|output| self.claim(Path::new(&output.path), art))?;
        locked(&self.progress).kept_entries.extend(kept.into_iter().filter(|_| old_archive.is_some()));
        Ok(true)
    }

    /// Refuses a path of the mod that other art has too.
    fn claim(&self, path: &Path, art: Item<'_>) -> Result<()> {
        match locked(&self.progress).owners.insert(Key::in_any_case(path), art.path().into()) {
            Some(other) => {
                let message = format!("this and {} would both be written as {}", shown(&other), shown(path));
                Err(Error::new(ErrorKind::Request, message).with_advice("rename one"))
            }
            None => Ok(()),
        }
    }

    /// Removes the outputs of earlier runs that no art stands for any more.
    fn remove_stale_outputs(&self, context: &Context<'_>) -> Vec<Outcome> {
        let progress = locked(&self.progress);
        // An archive that still has some art has been written again without the rest.
        let has_art = !progress.owners.is_empty() || !progress.failed.is_empty();
        if has_art && self.destination.new_archive().is_some() {
            return Vec::new();
        }
        let earlier =
            self.records.all_built().into_iter().filter(|built| !progress.failed.contains(&built.art));
        let paths = earlier.flat_map(|built| built.outputs).map(|output| PathBuf::from(output.path));
        // A record is only text, so its paths are checked as an archive's are.
        let is_plain = |path: &PathBuf| tex_archive::check_output_path(&paths::with_slashes(path)).is_ok();
        let gone =
            paths.filter(is_plain).filter(|path| !progress.owners.contains_key(&Key::in_any_case(path)));
        let outputs = gone.map(|path| self.destination.mirrored(&path).whole_file());

        let mut outcomes = Vec::new();
        for output in outputs.filter(|output| self.stale_outputs.claim(output)) {
            let mut staging = Staging::new(&self.destination, context.cancel);
            let mut report = Report::default();
            let result = self
                .stale_outputs
                .settle_file(&output, None, &mut staging, &mut report)
                .and_then(|()| staging.commit(&mut report));
            if result.is_err() || report.has_news() {
                outcomes.push(Outcome::new(output.path, result.map(|()| report)));
            }
        }
        outcomes
    }
}
