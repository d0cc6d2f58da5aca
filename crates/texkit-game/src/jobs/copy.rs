//! Taking files out of archives and putting them in, as they are.

use std::io::{Read, Write};

use crate::plan::Context;
use crate::sink::{Destination, Layout};
use crate::store::{Asset, Wanted};
use crate::text::shown;
use crate::{Error, Plan, Report, Result, Sink, Store, clash};

/// Saves every entry of archives as it is. A dry run lists them, and reads none.
#[derive(Clone, Debug)]
pub struct Unpack {
    archives: Store,
    sink: Sink,
}

impl Unpack {
    /// A job that mirrors the entries' paths under a folder.
    pub fn new(archives: Store, sink: Sink) -> Self {
        Self { archives, sink }
    }

    /// Lists the entries, and finds their conflicts.
    ///
    /// # Errors
    /// An input is no archive, or the sink is the inputs themselves.
    pub fn plan(self) -> Result<Plan> {
        for (mount, asset) in self.archives.mounts().zip(self.archives.named_assets()) {
            if mount.is_none() {
                asset.length().map_err(|error| error.about(&asset.path))?;
                let message = format!("{} is not an archive of a known kind", shown(&asset.path));
                return Err(Error::new(texkit::ErrorKind::NotThisFormat, message));
            }
        }
        plan(&self.archives, &self.sink, |_| Ok(()))
    }
}

/// Makes a VPK, GMA or zip of a folder.
#[derive(Clone, Debug)]
pub struct Pack {
    files: Store,
    sink: Sink,
}

impl Pack {
    /// A job whose sink tells the kind of archive by its extension.
    pub fn new(files: Store, sink: Sink) -> Self {
        Self { files, sink }
    }

    /// Finds the files and their conflicts.
    ///
    /// # Errors
    /// The sink is no VPK, GMA or zip.
    pub fn plan(self) -> Result<Plan> {
        plan(&self.files, &self.sink, |layout| match layout {
            Layout::NewArchive(_) => Ok(()),
            _ => Err(Error::request("the output must be a file that ends in .vpk, .gma or .zip")),
        })
    }
}

fn plan(store: &Store, sink: &Sink, check: impl Fn(&Layout) -> Result<()>) -> Result<Plan> {
    if sink.is_in_place() {
        return Err(Error::request("files cannot be copied onto themselves"));
    }
    let mut scan = store.scan(Wanted::Files, sink.path().as_slice());
    scan.refuse_unmirrorable();
    let layout = Layout::mirror(sink, &scan.assets)?;
    check(&layout)?;
    let destination = Destination::new(sink, layout, &scan.assets);
    let output = |position: usize| destination.output(&scan.assets[position].relative());
    let clashes =
        clash::find(scan.assets.iter().map(Asset::relative), |position| vec![output(position).path]);
    let conflicts = match clash::refusals(clashes, &scan.assets) {
        clashes if clashes.is_empty() => {
            destination.conflicts(&scan.assets, |position| vec![output(position)])
        }
        clashes => clashes,
    };
    let writer = destination.clone();
    let plan =
        Plan::for_each_asset(scan, store.loader.limits, move |asset, context| copy(asset, &writer, context));
    Ok(plan.writing_to(destination).with_conflicts(conflicts))
}

fn copy(asset: &Asset, destination: &Destination, context: &Context<'_>) -> Result<Report> {
    let (mut staging, output) = (destination.stage(context.cancel), destination.output(&asset.relative()));
    let mut report = Report { input_bytes: Some(asset.length()?), ..Report::default() };
    match staging.wants(&output)? {
        false => {}
        // A file on disk can be read again when the archive is written. An entry is verified now, so that it fails alone.
        true if output.slot.is_some() && asset.entry().is_none() => {
            asset.open().map(|_| staging.link(&output, asset))?
        }
        true if destination.sink.is_dry_run && output.slot.is_none() => {
            staging.write_bytes(&output, &[]).map(drop)?
        }
        true => staging.write(&output, |out| stream(asset, out)).map(drop)?,
    }
    staging.commit(&mut report)?;
    Ok(report)
}

fn stream(asset: &Asset, out: &mut dyn Write) -> Result<()> {
    let (mut reader, mut buffer) = (asset.stream()?, vec![0; asset.length()?.clamp(1, 1 << 18) as usize]);
    loop {
        match reader.read(&mut buffer).map_err(|cause| asset.read_error(cause))? {
            0 => return Ok(()),
            count => out.write_all(&buffer[..count]).map_err(texkit::Error::from)?,
        }
    }
}
