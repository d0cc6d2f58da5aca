//! The file that a request is about: one of the game's, the same with its paint, or one that was made.

use std::io::{Cursor, Read, Seek};
use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;
use texkit::{Limits, TextureFile, TextureReader};
use texkit_game::{Catalog, Item, Role, Store};

use super::call::Call;
use super::results::remarks;
use crate::app::{App, Draft};
use crate::reply::Failure;

/// A request names a file by its number in the catalog, and never by a path.
#[derive(Deserialize)]
struct Naming {
    item: Option<usize>,
    /// Asks for the item as it is painted. The number comes from `paint/changes`.
    revision: Option<u64>,
    made: Option<u32>,
}

pub enum Subject<'a> {
    Original(Item<'a>),
    /// With the item that it is the painted version of, if any.
    Draft(Arc<Draft>, Limits, Option<Item<'a>>),
}

/// A `TextureReader` without the type of its reader, which differs between the kinds of subject.
pub trait Headers {
    fn textures(&self) -> &[texkit::TextureInfo];
    fn container(&self) -> Option<texkit::Container>;
    fn warnings(&self) -> Vec<texkit::Warning>;
    fn surface(&mut self, index: texkit::Index) -> texkit::Result<texkit::Surface<'static>>;
    fn metadata(&mut self) -> texkit::Result<texkit::Fields>;
    fn sprites(&mut self) -> texkit::Result<Vec<texkit::Sprite>>;
}

impl<R: Read + Seek> Headers for TextureReader<R> {
    fn textures(&self) -> &[texkit::TextureInfo] {
        self.textures()
    }

    fn container(&self) -> Option<texkit::Container> {
        texkit::Container::detect(self.magic())
    }

    fn warnings(&self) -> Vec<texkit::Warning> {
        self.warnings().iter().cloned().chain(self.loader_warnings()).collect()
    }

    fn surface(&mut self, index: texkit::Index) -> texkit::Result<texkit::Surface<'static>> {
        self.surface(index)
    }

    fn metadata(&mut self) -> texkit::Result<texkit::Fields> {
        self.metadata()
    }

    fn sprites(&mut self) -> texkit::Result<Vec<texkit::Sprite>> {
        self.sprites()
    }
}

impl<'a> Subject<'a> {
    pub fn of(app: &'a App<'_>, call: &Call) -> Result<Self, Failure> {
        let draft = match call.arguments()? {
            Naming { item: Some(number), revision: None, made: None } => {
                return Ok(Self::Original(app.item(number)?));
            }
            Naming { item: Some(number), revision: Some(revision), made: None } => {
                let item = app.item(number)?;
                let Some(draft) = painted(app, item, revision)? else { return Ok(Self::Original(item)) };
                return Ok(Self::Draft(draft, app.catalog().limits(), Some(item)));
            }
            Naming { item: None, revision: None, made: Some(number) } => app
                .desk
                .made
                .get(&number)
                .ok_or_else(|| Failure::bad_request("this texture is gone; make it again"))?,
            _ => return Err(Failure::bad_request("the request must name one texture")),
        };
        Ok(Self::Draft(draft, app.catalog().limits(), None))
    }

    /// Its file's name, which has its extension.
    pub fn file_name(&self) -> String {
        match self {
            Self::Original(item) => item.path().file_name().unwrap_or_default().to_string_lossy().into(),
            Self::Draft(draft, ..) => draft.name.clone(),
        }
    }

    pub fn extension(&self) -> String {
        Path::new(&self.file_name()).extension().unwrap_or_default().to_string_lossy().into()
    }

    /// What the texture with this `number` is for.
    pub fn role(&self, number: u32) -> Result<Option<Role>, Failure> {
        self.ask_item(|item| item.role(number))
    }

    /// What each texture is for, unless the game was opened raw.
    pub fn roles(&self) -> Result<Vec<Role>, Failure> {
        self.ask_item(|item| item.roles())
    }

    /// Asks the game's item, or else the made file as the one item of a catalog.
    fn ask_item<T>(&self, ask: impl FnOnce(Item<'_>) -> texkit_game::Result<T>) -> Result<T, Failure> {
        if let Self::Original(item) | Self::Draft(_, _, Some(item)) = self {
            return Ok(ask(*item)?);
        }
        let catalog = Catalog::new(self.store())?;
        Ok(ask(catalog.item(0).ok_or_else(Failure::not_found)?)?)
    }

    /// Reads the headers, so that the surfaces have the values that `role` says.
    pub fn open_as(&self, role: Option<&Role>) -> Result<Box<dyn Headers>, Failure> {
        fn read_as<R: Read + Seek + 'static>(
            mut headers: TextureReader<R>,
            role: Option<&Role>,
        ) -> Result<Box<dyn Headers>, Failure> {
            role.iter().try_for_each(|role| role.read_headers(&mut headers))?;
            Ok(Box::new(headers))
        }
        match self {
            Self::Original(item) => read_as(item.open()?, role),
            Self::Draft(draft, limits, _) => {
                let headers = TextureFile::open_with_limits(Cursor::new(draft.bytes.clone()), *limits)?;
                read_as(headers.with_extension_hint(&self.extension())?, role)
            }
        }
    }

    pub fn open(&self) -> Result<Box<dyn Headers>, Failure> {
        self.open_as(None)
    }

    pub fn store(&self) -> Store {
        match self {
            Self::Original(item) => item.store(),
            Self::Draft(draft, limits, _) => {
                Store::in_memory([(&draft.name, draft.bytes.clone())]).with_limits(*limits)
            }
        }
    }
}

/// The file that the mod would get, unless the pictures change nothing in it.
fn painted(app: &App<'_>, item: Item<'_>, revision: u64) -> Result<Option<Arc<Draft>>, Failure> {
    let key = (item.number(), revision);
    app.check_unchanged()?;
    if let Some(draft) = app.shown.previews.get(&key) {
        return Ok(Some(draft));
    }
    let report = app.workshop()?.preview(item)?;
    let name = Subject::Original(item).file_name();
    let remarks = remarks(&report);
    Ok(report
        .into_contents()
        .pop()
        .map(|bytes| app.shown.previews.add(key, Draft { name, bytes: bytes.into(), remarks })))
}
