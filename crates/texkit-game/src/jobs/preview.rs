//! Showing the faces, frames and mips of a texture side by side.

use texkit::paint::{AnyFile, FileKind, Note, Picture, Projection, Role, Saving, Selection, all_indices};
use texkit::picture::ContactSheet;
use texkit::{ChannelMap, Image, Index, Shape, View};

use super::choices;
use super::overview::{Overview, PER_SHEET, shown_size};
use crate::catalog::{Catalog, Input, Item, Store};
use crate::input::Wanted;
use crate::output::{Destination, Sink, Staging, Writes, conflicts};
use crate::report::{Error, Finding, PreviewSheet, Remedy, Report, Result};
use crate::run::{Context, Plan};

/// More pictures than this would not be legible.
const MOST_PICTURES: usize = 256;

/// Shows the faces, frames and mips of a texture side by side, or a thumbnail of each texture of a game.
#[derive(Clone, Debug)]
pub struct Preview {
    input: Store,
    sink: Option<Sink>,
    width: u32,
    selection: Selection,
    view: View,
    channels: Option<ChannelMap>,
}

impl Preview {
    /// A job whose report has a [`Finding::Sheet`], unless it is given a sink.
    pub fn new(input: Store) -> Self {
        Self {
            input,
            sink: None,
            width: 1200,
            selection: Selection::default(),
            view: View::new(),
            channels: None,
        }
    }

    setters! {
        /// Writes a contact sheet, with the labels drawn on it.
        with_sink, sink: impl Into<Option<Sink>>;
        /// Sets the width at which the rows wrap. The default is 1200 pixels.
        with_width, width: u32;
        /// Shows only a part of the texture.
        with_selection, selection: Selection;
        /// Says how the stored values are shown.
        with_view, view: View;
        /// Rearranges the channels.
        with_channels, channels: impl Into<Option<ChannelMap>>;
    }

    /// Checks the request.
    ///
    /// # Errors
    /// Several textures have no sink, or the sink's extension is unknown.
    pub fn plan(self) -> Result<Plan> {
        let catalog = Catalog::search(&self.input, Wanted::Textures, None).with_roles()?;
        let open = |sink: &Sink| -> Result<(Destination, FileKind)> {
            Ok((
                Destination::open(sink, Writes::OneFile, &self.input, catalog.assets())?,
                choices::kind_of(sink.needed_file()?)?,
            ))
        };
        let sheet = self.sink.as_ref().map(open).transpose()?;
        if self.input.single().is_none() {
            let message = "the thumbnails of a folder or an archive need a sheet to go on";
            let (destination, kind) =
                sheet.ok_or_else(|| Error::request(message).with_remedy(Remedy::WriteElsewhere))?;
            return Ok(self.plan_overview(catalog, destination, kind));
        }
        let refusals = sheet.as_ref().map(|(destination, _)| {
            conflicts(destination, catalog.items(), |_| vec![destination.named_file()])
        });
        let plan =
            Plan::for_each_item(catalog, move |item, context| self.preview(item, sheet.as_ref(), context));
        Ok(plan.with_conflicts(refusals.unwrap_or_default()))
    }

    /// Many textures go on several sheets, as `sheet_001.png` and so on.
    fn plan_overview(self, catalog: Catalog, destination: Destination, kind: FileKind) -> Plan {
        let work = Overview {
            destination,
            kind,
            index: self.selection.index(),
            projection: self.projection(),
            textures: catalog.items().len(),
        };
        let refusals = conflicts(&work.destination, catalog.items(), |item| vec![work.output(item)]);
        let tasks = catalog.grouped_by(|item| item.number() / PER_SHEET);
        Plan::new(catalog, tasks, work).with_conflicts(refusals)
    }

    fn projection(&self) -> Projection {
        Projection::default().with_view(self.view).with_channels(self.channels)
    }

    fn preview(
        &self,
        item: Item<'_>,
        sheet: Option<&(Destination, FileKind)>,
        context: &Context<'_>,
    ) -> Result<Report> {
        let (input, _share) = self.input.loader.any_within(item.asset(), &context.budget)?;
        let Input { file: mut input, role } = item.read(input, self.selection.index().texture(), None)?;
        role.iter().try_for_each(|role| role.read(&mut input))?;
        let mut report = Report::default();
        let indices = self.indices(&input, &mut report);
        let Some(&(ref destination, kind)) = sheet else {
            let image = self.draw(&input, role.as_ref(), &indices)?;
            let shapes = input.shapes();
            let labels = indices.iter().map(|&index| label(index, &shapes)).collect();
            return Ok(report.with_finding(Finding::Sheet(PreviewSheet {
                image,
                shape: shapes[indices[0].texture() as usize],
                labels,
            })));
        };
        let output = destination.named_file();
        let mut staging = Staging::new(destination, context.cancel);
        if staging.wants(&output)? {
            let picture = Picture::new(self.draw(&input, role.as_ref(), &indices)?);
            staging.write(&output, |out| Ok(picture.save(Saving { kind, ..Saving::default() }, out)?))?;
        }
        staging.commit(&mut report)?;
        Ok(report)
    }

    /// Every chosen base level, then the mips of the first.
    fn indices(&self, input: &AnyFile, report: &mut Report) -> Vec<Index> {
        let first = self.selection.index();
        let (mut indices, mips): (Vec<_>, Vec<_>) = all_indices(input.shapes())
            .filter(|&index| self.selection.includes(index))
            .filter(|index| index.mip() == first.mip() || index.with_mip(first.mip()) == first)
            .partition(|index| index.mip() == first.mip());
        report.notes.extend(
            (indices.len() > MOST_PICTURES)
                .then_some(Note::Shortened { shown: MOST_PICTURES, total: indices.len() }),
        );
        indices.truncate(MOST_PICTURES);
        indices.extend(mips);
        // With nothing chosen, asking for the surface gives the error that names the part that is missing.
        if indices.is_empty() { vec![first] } else { indices }
    }

    fn draw(&self, input: &AnyFile, role: Option<&Role>, indices: &[Index]) -> Result<Image> {
        let shapes = input.shapes();
        let base_mip = indices[0].mip();
        let columns = match indices.iter().filter(|index| index.mip() == base_mip).count() {
            1 => 2,
            2..=12 => 4,
            _ => 8,
        };
        let side = (self.width.saturating_mul(7) / 8 / columns).max(4);
        let mut sheet = ContactSheet::new(self.width);
        for &index in indices {
            let surface =
                self.projection().show_as_in_game(input.surface(index)?, input.container(), role)?;
            let label = self.sink.as_ref().map(|_| format!("{}\n{}", label(index, &shapes), surface.size()));
            let base_size = shown_size(shapes[index.texture() as usize].size().at_mip(base_mip), side);
            sheet.add(
                label.unwrap_or_default().trim_start(),
                &surface,
                base_size.at_mip(index.mip() - base_mip),
            )?;
        }
        Ok(sheet.render()?)
    }
}

fn label(index: Index, shapes: &[Shape]) -> String {
    let shape = shapes[index.texture() as usize];
    let parts = [
        (shapes.len() > 1).then(|| format!("tex {}", index.texture())),
        (shape.layers() > 1).then(|| format!("layer {}", index.layer())),
        (shape.faces() > 1).then(|| Selection::FACE_NAMES[index.face() as usize].into()),
        (shape.depth() > 1).then(|| format!("slice {}", index.slice())),
    ];
    match index.mip() {
        0 if shape.mips() == 1 || parts.iter().any(Option::is_some) => {
            parts.into_iter().flatten().collect::<Vec<_>>().join(" ")
        }
        mip => format!("mip {mip}"),
    }
}
