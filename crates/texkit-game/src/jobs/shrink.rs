//! Making the textures of a game smaller.

use std::sync::Arc;

use texkit::{Options, Quality, Shrinker, Size, TextureFile};

use crate::hash::Hash;
use crate::load::is_named_as_compressed_hdr;
use crate::outcome::DistinctWarnings;
use crate::plan::{Context, Work};
use crate::sink::{Destination, Layout, Output, Sealed};
use crate::store::{Asset, Wanted};
use crate::text::shown;
use crate::{
    Error, Existing, FileKind, Note, Outcome, Plan, Remedy, Report, Result, Sink, Status, Store, Warning,
    WarningKind, clash, names, setters,
};

/// Makes textures smaller, as a [`Shrinker`] says, and writes only those that shrink.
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
    /// The sink asks for an archive that cannot be written.
    pub fn plan(self) -> Result<Plan> {
        let mut scan = self.game.scan(Wanted::Textures, self.sink.path().as_slice());
        scan.refuse_unmirrorable();
        let is_file = !scan.is_batch && self.sink.path().is_some_and(|path| path.extension().is_some());
        let layout = Layout::for_mod(&self.sink, &self.game, &scan.assets, is_file)?;
        let destination = Destination::new(&self.sink, layout, &scan.assets);
        let output = |position: usize| destination.mod_of(&scan.assets[position]);
        let clashes = clash::find((0..scan.assets.len()).map(|position| output(position).path), |position| {
            vec![output(position).path]
        });
        let mut conflicts = clash::refusals(clashes, &scan.assets);
        conflicts.extend(destination.conflicts(&scan.assets, |position| vec![output(position)]));
        let limits = self.game.loader.limits;
        let work = Shrinking { job: self, destination: destination.clone(), is_batch: scan.is_batch };
        let plan = Plan::new(scan, limits, work);
        Ok(plan.writing_to(destination).with_conflicts(conflicts))
    }

    fn shrink(&self, asset: &Asset, destination: &Destination, context: &Context<'_>) -> Result<Report> {
        let (mut staging, output) = (destination.stage(context.cancel), destination.mod_of(asset));
        if !names::same_extension(&output.path, &asset.path) && FileKind::of_path(&output.path).is_ok() {
            let message = format!(
                "shrinking keeps the container, and {} names another kind of file",
                shown(&output.path)
            );
            return Err(Error::request(message).with_remedy(Remedy::WriteElsewhere));
        }
        let (file, _held) = self.game.loader.texture_within(asset, &context.budget)?;
        let shrinker = Shrinker::new()
            .with_min_psnr(self.min_psnr.filter(|_| !is_named_as_compressed_hdr(asset, file.format())));
        let options = Options::new().with_quality(self.quality).with_limits(self.game.loader.limits);
        let smaller = shrinker.with_max_size(self.max_size).shrink(&file, &options)?;
        let bytes = |file: &TextureFile<'_>| Some(file.as_bytes().len() as u64);
        let mut report =
            Report { input_bytes: bytes(&file), output_bytes: bytes(&file), ..Report::default() };
        if let Some(smaller) = &smaller
            && staging.wants(&output)?
        {
            staging.write_bytes(&output, smaller.as_bytes())?;
            report.output_bytes = bytes(smaller);
        }
        if smaller.is_none() && output.slot.is_none() && is_there(&output) {
            let is_original = Asset::named(&output.file).hash()? == Hash::of_bytes(file.as_bytes());
            report.warn((!is_original).then(|| stale_warning(&output)));
        }
        report.warn(self.size_warning(smaller.as_ref().unwrap_or(&file)));
        staging.commit(&mut report)?;
        Ok(report)
    }

    fn size_warning(&self, file: &TextureFile<'_>) -> Option<Warning> {
        let is_too_large =
            |size: Size| self.max_size.is_some_and(|most| size.width().max(size.height()) > most);
        let shape =
            file.textures().iter().map(|info| info.shape()).find(|shape| is_too_large(shape.size()))?;
        let cause = match shape.mips() {
            1 => "it has no smaller level that could take its place",
            _ => "this file cannot be written without its top level",
        };
        let message = format!("it stays {}, since {cause}", shape.size());
        Some(Warning::of_texture(texkit::WarningKind::OptionIgnored, message))
    }
}

struct Shrinking {
    job: Shrink,
    destination: Arc<Destination>,
    is_batch: bool,
}

impl Work for Shrinking {
    fn run(&self, task: usize, context: &Context<'_>) -> Vec<Result<Report>> {
        let shrunk = self.job.shrink(&context.assets[task], &self.destination, context).map(|mut report| {
            let is_silent = !self.is_batch && report.status == Status::Unchanged;
            report.notes.extend(is_silent.then_some(Note::NothingSmaller));
            report
        });
        vec![shrunk]
    }

    fn finish(&self, archives: &[Sealed], context: &Context<'_>) -> Vec<Outcome> {
        let is_unwritten = matches!(self.destination.layout, Layout::NewArchive(_))
            && archives.is_empty()
            && self.job.sink.existing != Existing::Skip;
        let output =
            context.assets.first().filter(|_| is_unwritten).map(|asset| self.destination.mod_of(asset));
        Vec::from_iter(output.filter(is_there).map(|output| {
            Outcome::new(
                &output.file,
                Ok(Report { warnings: DistinctWarnings::of([stale_warning(&output)]), ..Report::default() }),
            )
        }))
    }
}

fn is_there(output: &Output) -> bool {
    output.edits.is_none() && output.file.is_file()
}

/// What an earlier run made under other options would ship in place of the original.
fn stale_warning(output: &Output) -> Warning {
    let message =
        format!("{} is not from this run, which has nothing smaller to put there", shown(&output.file));
    Warning::new(WarningKind::StaleOutput, message)
}
