//! Measuring how two textures or pictures differ.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use texkit::{Difference, Index, Options, Shape, Surface, View};

use crate::load::Input;
use crate::names::Key;
use crate::outcome::DistinctWarnings;
use crate::plan::Context;
use crate::selection::all_indices;
use crate::sink::{Destination, Layout, Output};
use crate::store::{Asset, Scan, Wanted};
use crate::text::shown;
use crate::{
    Comparison, Error, FileKind, Finding, Plan, Report, Result, Selection, Sink, Status, Store, Warning,
    WarningKind, names, setters,
};

/// Measures how two textures or pictures differ.
///
/// Files with the same layers, faces and slices are compared part by part. Two textures with other parts are
/// different, unless a surface is chosen. Otherwise one surface of each is compared.
///
/// The files of two folders or archives are paired by their paths. One that only one side has is [`Status::Unmatched`].
#[derive(Clone, Debug)]
pub struct Compare {
    stores: [Store; 2],
    sink: Option<Sink>,
    selection: Selection,
    view: View,
    tolerance: f32,
    takes_all_mips: bool,
}

impl Compare {
    /// A job whose reports have a [`Finding::Comparison`].
    pub fn new(first: Store, second: Store) -> Self {
        let (sink, selection, view, tolerance, takes_all_mips) = Default::default();
        Self { stores: [first, second], sink, selection, view, tolerance, takes_all_mips }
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
        if self.stores.iter().all(|store| store.single().is_none()) {
            return self.plan_pairs();
        }
        // Beside a folder, a path that is missing may have been meant as one too.
        if self.stores.iter().any(|store| store.single().is_none()) {
            for file in self.stores.iter().filter_map(Store::single) {
                file.length().map_err(|error| error.about(&file.path))?;
            }
        }
        let [first, second] = self.stores.each_ref().map(Store::needed_file);
        let (scan, other) = (Scan::of(first?), second?);
        let picture = self.sink.as_ref().map(|sink| {
            let kind = FileKind::of_path(sink.needed_file()?)?;
            Ok::<_, Error>((Destination::new(sink, Layout::File, scan.assets.iter().chain([&other])), kind))
        });
        let picture = picture.transpose()?;
        let conflicts = picture
            .as_ref()
            .map(|(destination, _)| destination.conflicts(&scan.assets, |_| vec![destination.own_file()]));
        let plan = Plan::for_each_asset(scan, self.stores[0].loader.limits, move |asset, context| {
            let picture =
                picture.as_ref().map(|(destination, kind)| (&**destination, destination.own_file(), *kind));
            self.compare([asset, &other], picture, context)
        });
        Ok(plan.with_conflicts(conflicts.unwrap_or_default()))
    }

    fn plan_pairs(self) -> Result<Plan> {
        let skip = Vec::from_iter(self.sink.as_ref().and_then(Sink::path));
        let [mut scan, mut others] =
            self.stores.each_ref().map(|store| store.scan(Wanted::TexturesAndPictures, &skip));
        scan.failures.append(&mut others.failures);
        scan.passed_archives += others.passed_archives;
        let ignores_case = scan.assets.iter().chain(&others.assets).any(Asset::ignores_case);
        let key = |asset: &Asset| {
            if ignores_case { Key::in_any_case(&asset.relative()) } else { Key::of(&asset.relative()) }
        };
        let (by_key, own_keys): (HashMap<_, _>, HashSet<_>) = (
            others.assets.iter().map(|other| (key(other), other)).collect(),
            scan.assets.iter().map(key).collect(),
        );
        let partner = |asset: &Asset| Some((asset.path.clone(), (*by_key.get(&key(asset))?).clone()));
        let partners: HashMap<Box<Path>, Asset> = scan.assets.iter().filter_map(partner).collect();
        scan.assets.extend(others.assets.iter().filter(|other| !own_keys.contains(&key(other))).cloned());

        let destination = self
            .sink
            .as_ref()
            .map(|sink| Destination::new(sink, Layout::Folder, scan.assets.iter().chain(&others.assets)));
        Ok(Plan::for_each_asset(scan, self.stores[0].loader.limits, move |asset, context| {
            let Some(other) = partners.get(&asset.path) else {
                let mut report = Report::of_status(Status::Unmatched);
                report.warn([Warning::new(
                    WarningKind::Unmatched,
                    format!("the other side has no {}", shown(&asset.relative())),
                )]);
                return Ok(report);
            };
            if asset.length()? == other.length()? && asset.hash()? == other.hash()? {
                let comparison = Comparison {
                    other: other.path.to_path_buf(),
                    difference: Some(Difference::default()),
                    is_equal: true,
                };
                return Ok(Report { finding: Some(Finding::Comparison(comparison)), ..Report::default() });
            }
            destination.iter().try_for_each(|_| asset.check_name())?;
            let name = names::extended(&asset.relative(), ".png");
            let picture = destination
                .as_deref()
                .map(|destination| (destination, destination.output(&name), FileKind::default()));
            self.compare([asset, other], picture, context)
        }))
    }

    fn compare(
        &self,
        assets: [&Asset; 2],
        picture: Option<(&Destination, Output, FileKind)>,
        context: &Context<'_>,
    ) -> Result<Report> {
        let (first, _held) = self.stores[0].loader.any_within(assets[0], &context.budget)?;
        let (second, _reserved) = (self.stores[1].loader.any_from(assets[1], &context.budget.pictures))
            .map_err(|error| error.belonging_to(&assets[1].path))?;
        let surfaces = |indices: [Index; 2]| -> Result<[Surface<'_>; 2]> {
            let shown = second.surface(indices[1]).map_err(|error| error.about(&assets[1].path));
            Ok([self.view.show(first.surface(indices[0])?, true)?, self.view.show(shown?, true)?])
        };
        let mut report = Report::default();
        let with_finding = |report, difference: Option<Difference>| {
            let is_equal = difference.is_some_and(|found| found.largest() <= self.tolerance.into());
            let comparison = Comparison { other: assets[1].path.to_path_buf(), difference, is_equal };
            Ok(Report { finding: Some(Finding::Comparison(comparison)), ..report })
        };

        let pairs = self.pairs([&first, &second], &mut report);
        let Some(mut worst) = pairs.first().copied() else { return with_finding(report, None) };
        let mut total = Difference::default();
        for pair in pairs {
            let [first, second] = surfaces(pair)?;
            if first.size() != second.size() {
                let cause = format!("the sizes differ: {} and {}", first.size(), second.size());
                report.warnings = DistinctWarnings::of([shapes_differ(cause)]);
                return with_finding(report, None);
            }
            let found = Difference::between(&first, &second)?;
            worst = if found.largest() > total.largest() { pair } else { worst };
            total = total.and(found);
        }
        let is_wanted = |(destination, ..): &(&Destination, _, _)| {
            matches!(destination.layout, Layout::File) || total.largest() > self.tolerance.into()
        };
        if let Some((destination, output, kind)) = picture.filter(is_wanted) {
            let mut staging = destination.stage(context.cancel);
            if staging.wants(&output)? {
                let [first, second] = surfaces(worst)?;
                let picture = Difference::picture(&first, &second)?.into();
                staging.write(&output, |out| kind.write(&picture, View::new(), &Options::new(), out))?;
            }
            staging.commit(&mut report)?;
        }
        with_finding(report, Some(total))
    }

    /// The surfaces to compare. There are none if the parts alone make a difference.
    fn pairs(&self, inputs: [&Input; 2], report: &mut Report) -> Vec<[Index; 2]> {
        let (shapes, chosen) = (inputs.map(Input::shapes), self.selection.index());
        let parts = |shape: &Shape| (shape.layers(), shape.faces().min(6), shape.depth());
        let mut pairs = Vec::new();
        if shapes[0].iter().map(parts).eq(shapes[1].iter().map(parts)) {
            let is_wanted = |index: &Index| {
                shapes[1][index.texture() as usize].contains(*index)
                    && self.selection.includes(*index)
                    && (self.takes_all_mips || index.mip() == chosen.mip())
            };
            pairs.extend(all_indices(shapes[0].iter().copied()).filter(is_wanted).map(|index| [index; 2]));
        } else if inputs.iter().all(|input| matches!(input, Input::File(_)))
            && self.selection.with_mip(None) == Selection::default()
        {
            let [first, second] = shapes.map(|shapes| match shapes[..] {
                [only] => only.with_mips(1).to_string(),
                _ => format!("{} textures", shapes.len()),
            });
            report.warn([shapes_differ(format!("the parts differ: {first} against {second}"))]);
            return pairs;
        }
        let levels = shapes[0].iter().zip(&shapes[1]).map(|(first, second)| (first.mips(), second.mips()));
        if let Some((first, second)) =
            levels.filter(|_| self.takes_all_mips).find(|(first, second)| first != second)
        {
            let message = format!(
                "they have {first} and {second} mip levels, so only {} are compared",
                first.min(second)
            );
            report.warn([shapes_differ(message)]);
        }
        if pairs.is_empty() {
            report.notes.extend(shapes.iter().find_map(|shapes| self.selection.note_on_others(shapes)));
            let is_single = |shapes: &[Shape]| matches!(shapes, [only] if only.surface_count() == 1);
            let both_single = shapes.iter().all(|shapes| is_single(shapes));
            let first = shapes
                .each_ref()
                .map(|shapes| if is_single(shapes) && !both_single { Index::default() } else { chosen });
            let levels = shapes
                .iter()
                .zip(first)
                .map(|(shapes, index)| shapes.get(index.texture() as usize).map_or(1, |shape| shape.mips()));
            let levels = levels
                .min()
                .filter(|_| self.takes_all_mips && self.selection.mip.is_none() && chosen.slice() == 0);
            pairs.push(first);
            pairs.extend((1..levels.unwrap_or(1)).map(|mip| first.map(|index| index.with_mip(mip))));
        }
        pairs
    }
}

fn shapes_differ(message: String) -> Warning {
    Warning::new(WarningKind::ShapesDiffer, message)
}
