//! Describing and checking textures.

use tex_archive::Kind;
use texkit::{Container, TextureFile, vtf};

use crate::catalog::{Catalog, Item, Store};
use crate::input::{Asset, GamePath, Root, Wanted};
use crate::report::{Description, Error, Finding, Outcome, Report, Result};
use crate::run::{Context, Plan};
use crate::system::paths;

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

    /// Finds the textures. A Source model, material or map that is named itself gets a [`Finding::Uses`].
    pub fn plan(self) -> Result<Plan> {
        let catalog = Catalog::search(&self.textures, Wanted::Textures, None).with_roles()?;
        let named_map = |root: &Root| match root {
            Root::Archive(mount, folder) if mount.kind == Kind::Bsp && folder.is_empty() => {
                Some(list_uses(&catalog, &mount.file))
            }
            _ => None,
        };
        let maps = self.textures.roots().iter().filter_map(named_map);
        let first = maps.chain(catalog.failures().iter().cloned()).collect();
        Ok(Plan::for_each_item(catalog.with_failures(first), |item, _| {
            let is_user =
                ["vmt", "mdl"].iter().any(|own| paths::extension(item.path()).eq_ignore_ascii_case(own));
            if is_user { list_uses(item.catalog(), item.asset()).into_result() } else { describe(item) }
        }))
    }
}

fn list_uses(catalog: &Catalog, file: &Asset) -> Outcome {
    let uses = catalog.content().all_uses(&GamePath::key_of(file), file);
    Outcome::new(&*file.path, uses.map(|uses| Report::default().with_finding(Finding::Uses(uses))))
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
