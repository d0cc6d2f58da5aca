//! Describing and checking textures.

use texkit::{Container, TextureFile, vtf};

use crate::catalog::{Catalog, Item, Store};
use crate::input::Wanted;
use crate::report::{Description, Error, Finding, Report, Result};
use crate::run::{Context, Plan};

/// Describes each texture from its headers alone.
#[derive(Clone, Debug)]
pub struct Info {
    textures: Store,
}

impl Info {
    /// A job whose reports have a [`Finding::Description`], and the quirks of the file as warnings.
    pub fn new(textures: Store) -> Self {
        Self { textures }
    }

    /// Finds the textures.
    pub fn plan(self) -> Result<Plan> {
        Ok(Plan::for_each_item(
            Catalog::search(&self.textures, Wanted::Textures, None).with_roles()?,
            |item, _| describe(item),
        ))
    }
}

fn describe(item: Item<'_>) -> Result<Report> {
    let mut headers = item.open()?;
    let container = Container::detect(headers.magic()).ok_or_else(|| Error::request("this is no texture"))?;
    let metadata = headers.metadata().map_err(|error| item.asset().blame(error))?;
    let description =
        Description { container, textures: headers.textures().to_vec(), metadata, role: item.role(0)? };
    let mut report =
        Report::default().with_warnings(headers.warnings()).with_finding(Finding::Description(description));
    report.input_bytes = Some(item.bytes()?);
    Ok(report)
}

/// Decodes every surface of each texture, and warns of what the game would refuse.
#[derive(Clone, Debug)]
pub struct Validate {
    textures: Store,
    vtf_version: Option<vtf::Version>,
}

impl Validate {
    /// A job whose reports have a [`Finding::Description`], and warnings with their fixes.
    pub fn new(textures: Store) -> Self {
        Self { textures, vtf_version: None }
    }

    setters! {
        /// Says which is the newest VTF that the game loads. The default is 7.4.
        with_vtf_version, vtf_version: impl Into<Option<vtf::Version>>;
    }

    /// Finds the textures.
    pub fn plan(self) -> Result<Plan> {
        Ok(Plan::for_each_item(
            Catalog::search(&self.textures, Wanted::Textures, None),
            move |item, context| validate(item, self.vtf_version, context),
        ))
    }
}

fn validate(item: Item<'_>, vtf_version: Option<vtf::Version>, context: &Context<'_>) -> Result<Report> {
    let (file, _share) = context.catalog.loader().texture_within(item.asset(), &context.budget)?;
    for loaded in file.surfaces() {
        context.cancel.check()?;
        loaded?.1.decode_in_bands(|_: &[[u8; 4]]| Ok(()))?;
    }
    file.sprites()?;
    let description = Description {
        container: file.container(),
        textures: file.textures().to_vec(),
        metadata: file.metadata(),
        role: None,
    };
    let objections = match (&file, vtf_version) {
        (TextureFile::Vtf(vtf), Some(newest)) => vtf.loader_warnings_for(newest),
        _ => file.loader_warnings(),
    };
    let report = Report::default().with_warnings(file.warnings().iter().chain(&objections));
    Ok(report.with_finding(Finding::Description(description)))
}
