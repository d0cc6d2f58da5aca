//! Describing and checking textures.

use texkit::Container;

use crate::store::Wanted;
use crate::{Description, Error, Finding, Plan, Report, Result, Store};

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
        let loader = self.textures.loader;
        Ok(Plan::for_each_asset(self.textures.scan(Wanted::Textures, &[]), loader.limits, move |asset, _| {
            let (mut headers, mut report) = (loader.headers(asset)?, Report::default());
            let container =
                Container::detect(headers.magic()).ok_or_else(|| Error::request("this is no texture"))?;
            let metadata = headers.metadata().map_err(|error| asset.blame(error))?;
            report.input_bytes = Some(asset.length()?);
            report.warn(headers.warnings());
            let description = Description { container, textures: headers.textures().to_vec(), metadata };
            Ok(Report { finding: Some(Finding::Description(description)), ..report })
        }))
    }
}

/// Decodes every surface of each texture, and warns of what the game would refuse.
#[derive(Clone, Debug)]
pub struct Validate {
    textures: Store,
}

impl Validate {
    /// A job whose reports have a [`Finding::Description`], and warnings with their fixes.
    pub fn new(textures: Store) -> Self {
        Self { textures }
    }

    /// Finds the textures.
    pub fn plan(self) -> Result<Plan> {
        let loader = self.textures.loader;
        Ok(Plan::for_each_asset(
            self.textures.scan(Wanted::Textures, &[]),
            loader.limits,
            move |asset, context| {
                let ((file, _held), mut report) =
                    (loader.texture_within(asset, &context.budget)?, Report::default());
                for loaded in file.surfaces() {
                    context.cancel.check()?;
                    loaded?.1.decode_in_bands(|_: &[[u8; 4]]| Ok(()))?;
                }
                file.sprites()?;
                report.warn(file.warnings().iter().chain(&file.loader_warnings()));
                let (container, textures, metadata) =
                    (file.container(), file.textures().to_vec(), file.metadata());
                Ok(Report {
                    finding: Some(Finding::Description(Description { container, textures, metadata })),
                    ..report
                })
            },
        ))
    }
}
