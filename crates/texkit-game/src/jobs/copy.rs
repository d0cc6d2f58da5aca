//! Taking files out of archives as they are. Packing copies them in the same way.

use std::sync::Arc;

use crate::catalog::{Catalog, Item, Store};
use crate::input::{Root, Wanted};
use crate::naming::clashes;
use crate::output::{Destination, Sink, Staging, Writes, conflicts};
use crate::report::{Error, Outcome, Report, Result, shown};
use crate::run::Plan;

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
        for root in self.archives.roots().iter().filter(|root| root.mount().is_none()) {
            let path = match root {
                Root::Folder(_, path) => {
                    return Err(Error::request("this is a folder, where a file is needed").about(path));
                }
                Root::File(asset) => asset.check_exists().map(|()| &asset.path)?,
                Root::Archive(..) => continue,
            };
            return Err(Error::new(
                texkit::ErrorKind::NotThisFormat,
                format!("{} is not an archive of a known kind", shown(path)),
            ));
        }
        let (catalog, destination) = open(&self.archives, &self.sink)?;
        Ok(plan(catalog, destination, Vec::new()))
    }
}

pub(super) fn open(store: &Store, sink: &Sink) -> Result<(Catalog, Destination)> {
    if sink.is_in_place() {
        return Err(Error::request("files cannot be copied onto themselves"));
    }
    let catalog = Catalog::search(store, Wanted::Files, sink.id()).mirrorable();
    let destination =
        Destination::open(sink, Writes::Mirror, store, &catalog.listing().assets)?.discarding_old_entries();
    Ok((catalog, destination))
}

/// Plans to copy every item. `refusals` are the conflicts that the job has found itself.
pub(super) fn plan(catalog: Catalog, destination: Destination, mut refusals: Vec<Outcome>) -> Plan {
    let destination = Arc::new(destination);
    let output = |item: Item<'_>| destination.mirrored(&item.asset().relative());
    let items: Vec<_> = catalog.items().collect();
    refusals.extend(clashes(&items, |item| item.asset().relative(), |item| vec![output(item).path]));
    if refusals.is_empty() {
        refusals = conflicts(&destination, catalog.items(), |item| vec![output(item)]);
    }

    if catalog.failures().iter().any(|outcome| outcome.result().is_err()) {
        items.iter().take(1).for_each(|&item| destination.keep_existing_archive(&output(item)));
    }

    let writer = destination.clone();
    let plan = Plan::for_each_item(catalog, move |item, context| {
        let output = writer.mirrored(&item.asset().relative());
        let copy = || -> Result<Report> {
            let mut staging = Staging::new(&writer, context.cancel);
            let mut report = Report::default();
            report.input_bytes = Some(item.bytes()?);
            if staging.wants(&output)? {
                staging.copy(&output, item.asset())?;
            }
            staging.commit(&mut report)?;
            Ok(report)
        };
        copy().inspect_err(|_| writer.keep_existing_archive(&output))
    });
    plan.writing_to(destination).with_conflicts(refusals)
}
