//! Measuring how two textures or pictures differ.

use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use texkit::paint::{AnyFile, FileKind, Note, Part, Picture, Projection, Saving, Selection, all_indices};
use texkit::{Difference, Index, Shape, Surface, View};

use super::choices;
use crate::catalog::{Catalog, Input, Item, Store, mask_beside};
use crate::input::{Asset, Wanted};
use crate::output::{Destination, Sink, Staging, Writes, conflicts};
use crate::report::{Comparison, Error, Finding, Report, Result, Status, Warning, WarningKind, shown};
use crate::run::{Context, Plan};
use crate::system::{Key, paths};

/// Measures how two textures or pictures differ.
///
/// Files with the same layers, faces and slices are compared part by part. Two textures with other parts are
/// different, unless a surface is chosen. Otherwise one surface of each is compared.
///
/// The files of two folders or archives are paired by their paths. One that only one side has is [`Status::Unmatched`].
#[derive(Clone, Debug)]
pub struct Compare {
    first: Store,
    second: Store,
    sink: Option<Sink>,
    selection: Selection,
    view: View,
    tolerance: f32,
    takes_all_mips: bool,
}

impl Compare {
    /// A job whose reports have a [`Finding::Comparison`].
    pub fn new(first: Store, second: Store) -> Self {
        Self {
            first,
            second,
            sink: None,
            selection: Selection::default(),
            view: View::new(),
            tolerance: 0.0,
            takes_all_mips: false,
        }
    }

    setters! {
        /// Writes a picture of where the two differ most. For folders it is a folder, with one for each pair that differs.
        with_sink, sink: impl Into<Option<Sink>>;
        /// Compares only a part of each.
        with_selection, selection: Selection;
        /// Compares them as this view shows them.
        with_view, view: View;
        /// Sets the largest difference, from 0 to 255, that still counts as equal.
        with_tolerance, tolerance: f32;
        /// Compares every level that both have, and not only the base.
        with_all_mips, takes_all_mips: bool;
    }

    /// Checks the request.
    ///
    /// # Errors
    /// Only one of the stores is a file, or the sink's extension is unknown.
    pub fn plan(self) -> Result<Plan> {
        let are_files = self.first.single().is_some();
        if let (Some(file), None) | (None, Some(file)) = (self.first.single(), self.second.single()) {
            // Beside a folder, a path that is missing may have been meant as one too.
            file.check_exists()?;
            return Err(Error::request("this is a folder or an archive, where a file is needed"));
        }
        let skip = self.sink.as_ref().and_then(Sink::id);
        let first =
            Catalog::search(&self.first, Wanted::TexturesAndPictures, skip).with_roles()?.without_masks();
        let second =
            Catalog::search(&self.second, Wanted::TexturesAndPictures, skip).with_roles()?.without_masks();
        let writes = if are_files { Writes::OneFile } else { Writes::Mirror };
        let open = |sink| Destination::open(sink, writes, &self.first, first.assets().chain(second.assets()));
        let destination = self.sink.as_ref().map(open).transpose()?.map(Arc::new);
        let kind = match &self.sink {
            Some(sink) if are_files => choices::kind_of(sink.needed_file()?)?,
            _ => FileKind::default(),
        };

        let (catalog, partners) =
            if are_files { pair_files(&first, &second) } else { pair_by_path(&first, &second) };
        let refusals = match &destination {
            Some(destination) if are_files => {
                conflicts(destination, catalog.items(), |_| vec![destination.named_file()])
            }
            _ => Vec::new(),
        };
        let work = Comparing { job: self, first, second, partners, destination: destination.clone(), kind };
        let plan = Plan::for_each_item(catalog, move |item, context| work.run(item, context))
            .with_conflicts(refusals);
        Ok(destination.into_iter().fold(plan, Plan::writing_to))
    }

    /// The surfaces to compare. There are none if the parts alone make a difference.
    fn pairs(&self, files: [&AnyFile; 2], report: &mut Report) -> Vec<[Index; 2]> {
        let shapes = files.map(AnyFile::shapes);
        let parts = |shape: &Shape| (shape.layers(), shape.faces().min(6), shape.depth());
        let have_same_parts = shapes[0].iter().map(parts).eq(shapes[1].iter().map(parts));
        let are_whole_textures = files.iter().all(|file| file.container().is_some())
            && self.selection.with_mip(None) == Selection::default();
        if !have_same_parts && are_whole_textures {
            let [first, second] = shapes.map(|shapes| match shapes[..] {
                [only] => only.with_mips(1).to_string(),
                _ => format!("{} textures", shapes.len()),
            });
            report.warn([shapes_differ(format!("the parts differ: {first} against {second}"))]);
            return Vec::new();
        }

        let mut levels =
            shapes[0].iter().zip(&shapes[1]).map(|(first, second)| (first.mips(), second.mips()));
        if let Some((first, second)) = levels.find(|(first, second)| self.takes_all_mips && first != second) {
            let message = format!(
                "they have {first} and {second} mip levels, so only {} are compared",
                first.min(second)
            );
            report.warn([shapes_differ(message)]);
        }
        let is_wanted = |index: &Index| {
            have_same_parts
                && shapes[1][index.texture() as usize].contains(*index)
                && self.selection.includes(*index)
                && (self.takes_all_mips || index.mip() == self.selection.index().mip())
        };
        let pairs: Vec<_> =
            all_indices(shapes[0].iter().copied()).filter(is_wanted).map(|index| [index; 2]).collect();
        if pairs.is_empty() { self.first_pairs(&shapes, report) } else { pairs }
    }

    /// The chosen surface of each file, with its levels if all are asked for. A single picture is taken as it is.
    fn first_pairs(&self, shapes: &[Vec<Shape>; 2], report: &mut Report) -> Vec<[Index; 2]> {
        report.notes.extend(shapes.iter().find_map(|shapes| Note::on_first_of(self.selection, shapes)));
        let chosen = self.selection.index();
        let is_single = |shapes: &[Shape]| matches!(shapes, [only] if only.surface_count() == 1);
        let are_both_single = shapes.iter().all(|shapes| is_single(shapes));
        let first = shapes
            .each_ref()
            .map(|shapes| if is_single(shapes) && !are_both_single { Index::default() } else { chosen });

        let levels_of = |(shapes, index): (&Vec<Shape>, Index)| {
            shapes.get(index.texture() as usize).map_or(1, |shape| shape.mips())
        };
        let takes_levels = self.takes_all_mips && self.selection.mip().is_none() && chosen.slice() == 0;
        let levels = shapes.iter().zip(first).map(levels_of).min().filter(|_| takes_levels).unwrap_or(1);
        [first].into_iter().chain((1..levels).map(|mip| first.map(|index| index.with_mip(mip)))).collect()
    }
}

/// For the path of each input that both sides have, its positions in the two listings.
type Partners = HashMap<Box<Path>, [usize; 2]>;

fn pair_files(first: &Catalog, second: &Catalog) -> (Catalog, Partners) {
    let pairs = first.items().zip(second.items());
    (first.clone(), pairs.map(|(a, b)| (a.path().into(), [a.position(), b.position()])).collect())
}

/// The inputs are the files of `first`, and then those that only `second` has.
fn pair_by_path(first: &Catalog, second: &Catalog) -> (Catalog, Partners) {
    let ignores_case = first.assets().chain(second.assets()).any(Asset::ignores_case);
    let key = |item: Item<'_>| {
        if ignores_case {
            Key::in_any_case(&item.asset().relative())
        } else {
            Key::of(&item.asset().relative())
        }
    };
    let others: HashMap<_, _> = second.items().map(|item| (key(item), item.position())).collect();
    let own_keys: HashSet<_> = first.items().map(key).collect();

    let partners = first
        .items()
        .filter_map(|item| Some((item.path().into(), [item.position(), *others.get(&key(item))?])));
    let only_second = second.items().filter(|&item| !own_keys.contains(&key(item)));
    let assets = first.items().chain(only_second).map(|item| item.asset().clone()).collect();
    (Catalog::joined(assets, &[first, second]), partners.collect())
}

struct Comparing {
    job: Compare,
    first: Catalog,
    second: Catalog,
    partners: Partners,
    /// Where the pictures of the differences go.
    destination: Option<Arc<Destination>>,
    kind: FileKind,
}

impl Comparing {
    fn run(&self, item: Item<'_>, context: &Context<'_>) -> Result<Report> {
        let Some(&[first, second]) = self.partners.get(item.path()) else {
            let warning = Warning::new(
                WarningKind::Unmatched,
                format!("the other side has no {}", shown(&item.asset().relative())),
            );
            return Ok(Report::of_status(Status::Unmatched).with_warnings([warning]));
        };
        let first = self.first.at(first);
        let second = self.second.at(second);
        let mut report = Report::default();
        let are_copies = context.catalog.listing().is_batch
            && [first, second].iter().all(|item| mask_beside(item.asset()).is_none())
            && first.bytes()? == second.bytes()?
            && first.asset().hash()? == second.asset().hash()?;
        let difference = if are_copies {
            Some(Difference::default())
        } else {
            self.compare([first, second], &mut report, context)?
        };
        let is_equal = difference.is_some_and(|found| self.is_tolerated(found));
        Ok(report.with_finding(Finding::Comparison(Comparison {
            other: second.path().into(),
            difference,
            is_equal,
        })))
    }

    fn is_tolerated(&self, difference: Difference) -> bool {
        difference.largest() <= self.job.tolerance.into()
    }

    /// Gives no difference if the sizes or the parts differ.
    fn compare(
        &self,
        items: [Item<'_>; 2],
        report: &mut Report,
        context: &Context<'_>,
    ) -> Result<Option<Difference>> {
        let job = &self.job;
        let other_path = items[1].path();
        let (first, _share) = job.first.loader.any_within(items[0].asset(), &context.budget)?;
        let (second, _reserved) = job
            .second
            .loader
            .further_input(items[1].asset(), &context.budget)
            .map_err(|error| error.belonging_to(other_path))?;
        let number = job.selection.index().texture();
        let mut first = items[0].read(first, number, None)?;
        let mut second =
            items[1].read(second, number, None).map_err(|error| error.belonging_to(other_path))?;
        let projections =
            [as_picture_of(&mut first, &second.file)?, as_picture_of(&mut second, &first.file)?];
        let first = first.file;
        let second = second.file;
        let shown =
            |input: &'_ AnyFile, projection: &Option<Projection>, index| -> Result<Surface<'static>> {
                let surface = input.surface(index)?;
                let surface = match projection {
                    Some(projection) => projection.show_surface(surface, input.container())?,
                    None => surface,
                };
                Ok(job.view.show(surface, true)?.into_owned())
            };
        let surfaces = |indices: [Index; 2]| -> Result<[Surface<'_>; 2]> {
            let other = shown(&second, &projections[1], indices[1]).map_err(|error| error.about(other_path));
            Ok([shown(&first, &projections[0], indices[0])?, other?])
        };

        let pairs = job.pairs([&first, &second], report);
        let Some(mut worst) = pairs.first().copied() else { return Ok(None) };
        let mut total = Difference::default();
        for pair in pairs {
            let [first, second] = surfaces(pair)?;
            if first.size() != second.size() {
                *report = Report::default().with_warnings([shapes_differ(format!(
                    "the sizes differ: {} and {}",
                    first.size(),
                    second.size()
                ))]);
                return Ok(None);
            }
            let found = Difference::between(&first, &second)?;
            if found.largest() > total.largest() {
                worst = pair;
            }
            total = total.and(found);
        }

        if let Some(destination) = self
            .destination
            .as_ref()
            .filter(|destination| destination.is_one_file() || !self.is_tolerated(total))
        {
            if destination.mirrors_names() {
                items[0].asset().check_name()?;
            }
            let output = destination.mirrored(&paths::extended(&items[0].asset().relative(), ".png"));
            let mut staging = Staging::new(destination, context.cancel);
            if staging.wants(&output)? {
                let [first, second] = surfaces(worst)?;
                let picture = Picture::new(Difference::picture(&first, &second)?);
                staging.write(&output, |out| {
                    Ok(picture.save(Saving { kind: self.kind, ..Saving::default() }, out)?)
                })?;
            }
            staging.commit(report)?;
        }
        Ok(Some(total))
    }
}

/// How `input` is shown if it is a texture and `other` is a picture, so that it equals the picture that `extract` makes.
fn as_picture_of(input: &mut Input, other: &AnyFile) -> Result<Option<Projection>> {
    let (AnyFile::Texture(_), Some(role), None) = (&input.file, &input.role, other.container()) else {
        return Ok(None);
    };
    let kind = Picture::from_file(other.clone(), String::new(), &Part::default())?.kind_for(role);
    role.read(&mut input.file)?;
    // Two sets of numbers are compared as they are, even if one of them is colour.
    let is_plain = kind.has_floats() && !role.needs_floats();
    Ok((!is_plain).then(|| Projection::default().for_role(role, kind)))
}

fn shapes_differ(message: String) -> Warning {
    Warning::new(WarningKind::ShapesDiffer, message)
}
