//! Showing the faces, frames and mips of a texture side by side.

use texkit::picture::ContactSheet;
use texkit::{ChannelMap, Image, Index, Options, Shape, View};

use super::overview::{Overview, shown_size};
use crate::load::Input;
use crate::selection::all_indices;
use crate::sink::{Destination, Layout};
use crate::store::{Scan, Wanted};
use crate::{
    Error, FileKind, Finding, Note, Plan, PreviewSheet, Report, Result, Selection, Sink, Store, setters,
    viewing,
};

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
        let Some(scan) = self.input.single().map(Scan::of) else { return self.plan_overview() };
        let file = self.sink.as_ref().map(|sink| {
            Ok::<_, Error>((
                Destination::new(sink, Layout::File, &scan.assets),
                FileKind::of_path(sink.needed_file()?)?,
            ))
        });
        let file = file.transpose()?;
        let conflicts = file
            .as_ref()
            .map(|(destination, _)| destination.conflicts(&scan.assets, |_| vec![destination.own_file()]));
        let plan = Plan::for_each_asset(scan, self.input.loader.limits, move |asset, context| {
            let ((input, _held), mut report) =
                (self.input.loader.any_within(asset, &context.budget)?, Report::default());
            let (indices, shapes) = (self.indices(&input, &mut report), input.shapes());
            let Some((destination, kind)) = &file else {
                let image = self.draw(&input, &indices)?;
                let labels = indices.iter().map(|&index| label(index, &shapes)).collect();
                let sheet = PreviewSheet { image, shape: shapes[indices[0].texture() as usize], labels };
                return Ok(Report { finding: Some(Finding::Sheet(sheet)), ..report });
            };
            let (mut staging, output) = (destination.stage(context.cancel), destination.own_file());
            if staging.wants(&output)? {
                let sheet = self.draw(&input, &indices)?.into();
                staging.write(&output, |out| kind.write(&sheet, View::new(), &Options::new(), out))?;
            }
            staging.commit(&mut report)?;
            Ok(report)
        });
        Ok(plan.with_conflicts(conflicts.unwrap_or_default()))
    }

    /// Many textures go on several sheets, as `sheet_001.png` and so on.
    fn plan_overview(self) -> Result<Plan> {
        let sink = self.sink.ok_or_else(|| {
            Error::request("the thumbnails of a folder or an archive need a sheet to go on")
                .with_remedy(crate::Remedy::WriteElsewhere)
        })?;
        let (kind, scan, loader) = (
            FileKind::of_path(sink.needed_file()?)?,
            self.input.scan(Wanted::Textures, &[]),
            self.input.loader,
        );
        let destination = Destination::new(&sink, Layout::File, &scan.assets);
        let work = Overview {
            destination,
            kind,
            loader,
            index: self.selection.index(),
            channels: self.channels,
            view: self.view,
            textures: scan.assets.len(),
        };
        let conflicts = work.destination.conflicts(&scan.assets, |position| vec![work.output(position)]);
        Ok(Plan::new(scan, loader.limits, work).with_conflicts(conflicts))
    }

    /// Every chosen base level, then the mips of the first.
    fn indices(&self, input: &Input, report: &mut Report) -> Vec<Index> {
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

    fn draw(&self, input: &Input, indices: &[Index]) -> Result<Image> {
        let (shapes, base_mip) = (input.shapes(), indices[0].mip());
        let columns = match indices.iter().filter(|index| index.mip() == base_mip).count() {
            1 => 2,
            2..=12 => 4,
            _ => 8,
        };
        let side = (self.width.saturating_mul(7) / 8 / columns).max(4);
        let mut sheet = ContactSheet::new(self.width).with_exposure(self.view.exposure());
        for &index in indices {
            let surface = viewing::values(
                input.surface(index)?,
                viewing::for_container(self.view, input.container()),
                self.channels,
            )?;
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
