//! What became of each input.

use std::collections::HashMap;
use std::fmt;
use std::path::{Path, PathBuf};

use texkit::paint::{Note, Remarks, Role};
use texkit::{Container, Difference, Fields, Image, Shape, TextureInfo};

use super::content::{FileUse, Problem};
use super::error::{Error, Result};
use super::warning::Warning;

/// What became of one input.
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(crate) path: PathBuf,
    pub(crate) result: Result<Report>,
}

impl Outcome {
    pub(crate) fn new(path: impl Into<PathBuf>, result: Result<Report>) -> Self {
        let owner = result.as_ref().err().and_then(|error| error.owner.clone());
        Self { path: owner.map_or_else(|| path.into(), PathBuf::from), result }
    }

    /// The input, as the user would name it.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Its report, or why it failed.
    pub fn result(&self) -> Result<&Report, &Error> {
        self.result.as_ref()
    }

    /// Like [`Self::result`], by value.
    pub fn into_result(self) -> Result<Report> {
        self.result
    }
}

/// What a job did with an input that did not fail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// It was read, by a job that was to write nothing.
    #[default]
    Read,
    /// Its outputs were written.
    Written,
    /// Its outputs would be written, but this is a dry run.
    Planned,
    /// Its outputs exist, or another input stands for it.
    Skipped,
    /// There was nothing to write.
    Unchanged,
    /// It has no counterpart: a picture without a texture, or a file that only one of two games has.
    Unmatched,
}

/// The result of the work on one input.
#[derive(Clone, Debug, Default)]
pub struct Report {
    pub(crate) status: Status,
    pub(crate) input_bytes: Option<u64>,
    pub(crate) output_bytes: Option<u64>,
    pub(crate) outputs: Vec<PathBuf>,
    pub(crate) contents: Contents,
    pub(crate) removed: Vec<PathBuf>,
    pub(crate) restored: Vec<PathBuf>,
    warnings: DistinctWarnings,
    pub(crate) notes: Vec<Note>,
    pub(crate) finding: Option<Finding>,
}

impl Report {
    /// What was done.
    pub fn status(&self) -> Status {
        self.status
    }

    /// The length of the input, from the jobs that list or measure files.
    pub fn input_bytes(&self) -> Option<u64> {
        self.input_bytes
    }

    /// The length of what takes the input's place, from [`Shrink`](crate::Shrink).
    pub fn output_bytes(&self) -> Option<u64> {
        self.output_bytes
    }

    /// The files that were written, or that a dry run would write.
    pub fn outputs(&self) -> &[PathBuf] {
        &self.outputs
    }

    /// The bytes of each of the outputs, if the sink is [`Sink::in_memory`](crate::Sink::in_memory).
    pub fn into_contents(self) -> Vec<Vec<u8>> {
        self.contents.0
    }

    /// The outputs of earlier runs that were removed, or that a dry run would remove.
    pub fn removed(&self) -> &[PathBuf] {
        &self.removed
    }

    /// The outputs that got the game's own file back, because nothing in them is painted any more and an earlier run
    /// had overwritten a file there. They are among [`Self::outputs`] too.
    pub fn restored(&self) -> &[PathBuf] {
        &self.restored
    }

    /// What may not be as the user wants, each said once.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings.list
    }

    /// Remarks on the work.
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// What a job that looks at its inputs found.
    pub fn finding(&self) -> Option<&Finding> {
        self.finding.as_ref()
    }

    pub(crate) fn of_status(status: Status) -> Self {
        Self { status, ..Self::default() }
    }

    pub(crate) fn warn(&mut self, warnings: impl IntoIterator<Item: Into<Warning>>) {
        self.warnings.add(warnings.into_iter().map(Into::into));
    }

    #[must_use]
    pub(crate) fn with_warnings(mut self, warnings: impl IntoIterator<Item: Into<Warning>>) -> Self {
        self.warn(warnings);
        self
    }

    #[must_use]
    pub(crate) fn with_finding(self, finding: Finding) -> Self {
        Self { finding: Some(finding), ..self }
    }

    pub(crate) fn add(&mut self, remarks: Remarks) {
        self.warn(remarks.warnings);
        self.notes.extend(remarks.notes);
    }

    /// Takes back its outputs, because the `archive` that they lie in is not written.
    pub(crate) fn withdraw(&mut self, archive: &Self) {
        self.status = Status::Unchanged;
        self.outputs.clear();
        self.output_bytes = self.input_bytes;
        self.warn(archive.warnings().to_vec());
    }

    /// Whether it tells of anything but its status.
    pub(crate) fn has_news(&self) -> bool {
        !(self.outputs.is_empty() && self.removed.is_empty() && self.warnings().is_empty())
    }
}

/// The bytes of some files. Only their number is printed.
#[derive(Clone, Default)]
pub(crate) struct Contents(pub Vec<Vec<u8>>);

impl fmt::Debug for Contents {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} files", self.0.len())
    }
}

/// Warnings in the order in which they came, each once.
#[derive(Clone, Debug, Default)]
struct DistinctWarnings {
    list: Vec<Warning>,
    /// Where each message is in the list. A file may get a warning for each of thousands of textures.
    positions: HashMap<String, Vec<usize>>,
}

impl DistinctWarnings {
    fn add(&mut self, warnings: impl IntoIterator<Item = Warning>) {
        for warning in warnings {
            let positions = self.positions.entry(warning.to_string()).or_default();
            if positions.iter().all(|&at| self.list[at] != warning) {
                positions.push(self.list.len());
                self.list.push(warning);
            }
        }
    }
}

/// What a job that looks at its inputs found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Finding {
    /// From [`Info`](crate::Info) and [`Validate`](crate::Validate).
    Description(Description),
    /// From [`Compare`](crate::Compare).
    Comparison(Comparison),
    /// From a [`Preview`](crate::Preview) that has no sink.
    Sheet(PreviewSheet),
    /// From [`Info`](crate::Info) on a model, a material or a map: all that it leads the game to load.
    Uses(Vec<FileUse>),
    /// From [`Audit`](crate::Audit).
    Problems(Vec<Problem>),
}

/// What the headers of a texture file say.
#[derive(Clone, Debug)]
pub struct Description {
    pub(crate) container: Container,
    pub(crate) textures: Vec<TextureInfo>,
    pub(crate) metadata: Fields,
    pub(crate) role: Option<Role>,
}

impl Description {
    /// The kind of file.
    pub fn container(&self) -> Container {
        self.container
    }

    /// The shape, format and usage of each texture. There is at least one.
    pub fn textures(&self) -> &[TextureInfo] {
        &self.textures
    }

    /// What its first texture is for. Only [`Info`](crate::Info) tells, and not of a raw store.
    pub fn role(&self) -> Option<&Role> {
        self.role.as_ref()
    }

    /// The container's own metadata.
    pub fn metadata(&self) -> &Fields {
        &self.metadata
    }
}

/// How an input differs from another.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(crate) other: PathBuf,
    pub(crate) difference: Option<Difference>,
    pub(crate) is_equal: bool,
}

impl Comparison {
    /// The file that the input was compared with.
    pub fn other(&self) -> &Path {
        &self.other
    }

    /// The difference of the pixels. There is none if the sizes or parts differ, and a warning then says how.
    pub fn difference(&self) -> Option<Difference> {
        self.difference
    }

    /// Whether the two are equal within the tolerance.
    pub fn is_equal(&self) -> bool {
        self.is_equal
    }
}

/// The surfaces of a texture side by side, with their labels apart.
#[derive(Clone, Debug)]
pub struct PreviewSheet {
    pub(crate) image: Image,
    pub(crate) shape: Shape,
    pub(crate) labels: Vec<String>,
}

impl PreviewSheet {
    /// The pixels.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// The shape of the texture that comes first.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// What each surface is, such as `layer 1` or `mip 2`, in their order.
    pub fn labels(&self) -> &[String] {
        &self.labels
    }
}
