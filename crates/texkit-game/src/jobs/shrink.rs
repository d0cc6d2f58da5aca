//! Making the textures of a game smaller.

use std::sync::Arc;

use texkit::paint::{Holds, Note};
use texkit::{Options, Quality, Shrinker, Size, TextureFile};

use super::choices;
use crate::catalog::{Catalog, Item, Store};
use crate::input::{Mount, Root, Wanted};
use crate::naming::clashes;
use crate::output::{Destination, Sealed, Sink, Staging, StaleOutputs, Writes, conflicts};
use crate::report::{Error, Outcome, Remedy, Report, Result, Status, Warning, shown};
use crate::run::{Context, Plan, Work};
use crate::system::paths;

/// Makes textures smaller, as a [`Shrinker`] says, and writes only those that shrink. An archive that is written
/// from an archive has all its entries, and is never larger.
#[derive(Clone, Debug)]
pub struct Shrink {
    game: Store,
    sink: Sink,
    min_psnr: Option<f32>,
    max_size: Option<u32>,
    quality: Quality,
}

impl Shrink {
    /// A job that changes no decoded pixel. Its reports have the bytes of the input and of the output.
    pub fn new(game: Store, sink: Sink) -> Self {
        Self { game, sink, min_psnr: None, max_size: None, quality: Quality::default() }
    }

    setters! {
        /// See [`Shrinker::with_min_psnr`].
        with_min_psnr, min_psnr: impl Into<Option<f32>>;
        /// See [`Shrinker::with_max_size`].
        with_max_size, max_size: impl Into<Option<u32>>;
        /// Sets how hard encoders search for blocks and palettes.
        with_quality, quality: Quality;
    }

    /// Finds the textures and their conflicts.
    ///
    /// # Errors
    /// The game is missing, or the sink asks for an archive that cannot be written.
    pub fn plan(self) -> Result<Plan> {
        self.game.check_exists()?;
        let catalog = Catalog::search(&self.game, Wanted::Textures, self.sink.id()).with_roles()?;
        let catalog = if self.sink.is_in_place() { catalog.without_repeats() } else { catalog.mirrorable() };
        let destination =
            Destination::open(&self.sink, Writes::Smaller, &self.game, &catalog.listing().assets)?;
        let addon = whole_archive(&catalog)
            .map(|mount| mount.archive())
            .transpose()?
            .and_then(|archive| archive.addon_info().cloned());
        let destination = Arc::new(destination.with_addon(addon));
        let archives = self.game.roots().iter().filter(|root| matches!(root, Root::Archive(..)));
        if destination.new_archive().is_some() && archives.count() > 1 {
            return Err(crate::report::Error::request(
                "each archive is written whole, so several cannot become one",
            )
            .with_advice("shrink one at a time"));
        }
        // The other entries are known now. Those that shrink then take their places.
        if let Some(mount) = whole_archive(&catalog).filter(|_| destination.new_archive().is_some()) {
            destination.add_entries_of(mount)?;
        }

        let output = |item: Item<'_>| destination.mod_of(item.asset());
        let items: Vec<_> = catalog.items().collect();
        let mut refusals = clashes(&items, |item| output(item).path, |item| vec![output(item).path]);
        refusals.extend(conflicts(&destination, catalog.items(), |item| vec![output(item)]));

        let tasks = catalog.grouped_by(|item| item.position());
        let work = Shrinking {
            job: self,
            stale_outputs: StaleOutputs::new(destination.clone()),
            destination: destination.clone(),
        };
        Ok(Plan::new(catalog, tasks, work).writing_to(destination).with_conflicts(refusals))
    }

    fn is_too_large(&self, size: Size) -> bool {
        self.max_size.is_some_and(|most| size.width().max(size.height()) > most)
    }

    fn size_warning(&self, file: &TextureFile<'_>) -> Option<Warning> {
        let shape =
            file.textures().iter().map(|info| info.shape()).find(|shape| self.is_too_large(shape.size()))?;
        let cause = match shape.mips() {
            1 => "it has no smaller level that could take its place",
            _ => "this file cannot be written without its top level",
        };
        Some(Warning::of_texture(
            texkit::WarningKind::OptionIgnored,
            format!("it stays {}, since {cause}", shape.size()),
        ))
    }
}

/// The archive that is the one input, if the user has named no folder or entry in it.
fn whole_archive(catalog: &Catalog) -> Option<&Arc<Mount>> {
    match catalog.searched().roots() {
        [Root::Archive(mount, folder)] if folder.is_empty() => Some(mount),
        _ => None,
    }
}

struct Shrinking {
    job: Shrink,
    destination: Arc<Destination>,
    stale_outputs: StaleOutputs,
}

impl Work for Shrinking {
    fn run(&self, items: &[Item<'_>], context: &Context<'_>) -> Vec<Result<Report>> {
        items.iter().map(|&item| self.shrink(item, context)).collect()
    }

    fn after_tasks(&self, context: &Context<'_>) {
        self.stale_outputs.write_named_archive_anyway(context.catalog);
    }

    fn after_archives(&self, archives: &[Sealed], context: &Context<'_>) -> Vec<Outcome> {
        self.stale_outputs.settle_archives(context.catalog, archives, true, context.cancel)
    }
}

impl Shrinking {
    fn shrink(&self, item: Item<'_>, context: &Context<'_>) -> Result<Report> {
        let job = &self.job;
        let output = self.destination.mod_of(item.asset());
        if !paths::same_extension(&output.path, item.path()) && choices::kind_of(&output.path).is_ok() {
            let message = format!(
                "shrinking keeps the container, and {} names another kind of file",
                shown(&output.path)
            );
            return Err(Error::request(message).with_remedy(Remedy::WriteElsewhere));
        }
        let (file, _share) = job.game.loader.texture_within(item.asset(), &context.budget)?;
        let is_too_large = job.is_too_large(file.shape().size());
        let size_user = is_too_large.then(|| item.size_user()).flatten();
        // A lossy format would spoil a table, or the alpha that scales compressed light.
        let must_stay_exact =
            item.role_in(&file, 0).is_some_and(|role| matches!(role.content(), Holds::Light | Holds::Lookup));
        let shrinker = Shrinker::new()
            .with_min_psnr(job.min_psnr.filter(|_| !must_stay_exact))
            .with_max_size(job.max_size.filter(|_| size_user.is_none()))
            .with_alpha_unused(item.is_alpha_unused());
        let options = Options::new().with_quality(job.quality).with_limits(job.game.loader.limits);
        let smaller = shrinker.shrink(&file, &options)?;

        let mut staging = Staging::new(&self.destination, context.cancel);
        let mut report = Report::default();
        match size_user {
            Some(user) => report.notes.push(Note::SizeKept(user)),
            None => report.warn(job.size_warning(smaller.as_ref().unwrap_or(&file))),
        }
        report.input_bytes = Some(file.as_bytes().len() as u64);
        report.output_bytes = report.input_bytes;
        match &smaller {
            Some(smaller) => {
                self.stale_outputs.claim(&output);
                if staging.wants(&output)? {
                    staging.write_bytes(&output, smaller.as_bytes())?;
                    report.output_bytes = Some(smaller.as_bytes().len() as u64);
                }
            }
            None => self.stale_outputs.settle(&output, item.asset(), &mut staging, &mut report)?,
        }
        staging.commit(&mut report)?;
        if report.status == Status::Unchanged
            && !context.catalog.listing().is_batch
            && report.warnings().is_empty()
            && report.notes.is_empty()
        {
            report.notes.push(Note::NothingSmaller);
        }
        Ok(report)
    }
}
