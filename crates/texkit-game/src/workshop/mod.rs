//! Painting a game one texture at a time. All state lies in the folder of pictures, so a front end, a paint
//! program and [`Replace`] work on the same files.

mod folder;
mod survey;

use std::fs;
use std::path::{Path, PathBuf};

use folder::PicturesFolder;
pub use survey::Picture;
use survey::Survey;
use tex_archive::Kind;
use texkit::{Container, ErrorKind, Index, Precision, Resize, picture};

use crate::record::Winner;
use crate::store::Asset;
use crate::text::shown;
use crate::{
    Catalog, Error, Existing, Extract, FileKind, Item, Plan, Remedy, Replace, Report, Result, Sink, Store,
    names,
};

/// A game, its folder of pictures, and the mod that is made of them.
///
/// It writes only in that folder and at the mod's path. A picture that it undoes or overwrites moves to
/// `.texkit-undo` in the folder. Call the methods that write one at a time.
///
/// ```no_run
/// use texkit_game::texkit::Index;
/// use texkit_game::{Store, Workshop};
///
/// let workshop = Workshop::new(Store::at("game"), "pictures", "mod")?;
/// let wall = workshop.catalog().items().find(|item| item.name().ends_with("wall.vtf")).unwrap();
/// workshop.save(wall, Index::default(), &std::fs::read("art.png").unwrap(), None)?;
/// workshop.write_mod(None)?.outcomes();
/// # Ok::<(), texkit_game::Error>(())
/// ```
#[derive(Debug)]
pub struct Workshop {
    catalog: Catalog,
    folder: PicturesFolder,
    output: PathBuf,
    survey: Survey,
}

impl Workshop {
    /// Scans `game`, and makes the folder of `pictures` and its record if they are missing. `output` is the mod,
    /// as [`Sink::at`] takes it.
    ///
    /// # Errors
    /// The game cannot be read, the folder cannot be written, or two of the three are one place.
    pub fn new(game: Store, pictures: impl Into<PathBuf>, output: impl Into<PathBuf>) -> Result<Self> {
        let [pictures, output] = [pictures.into(), output.into()].map(names::without_detours);
        let inputs: Vec<_> = game.paths().map(PathBuf::from).collect();
        let is_input = |path: &Path| inputs.iter().any(|input| is_same_place(input, path));
        if is_input(&pictures) || is_input(&output) || is_same_place(&pictures, &output) {
            return Err(Error::request("the game, the pictures and the mod each need a place of their own"));
        }
        let catalog = Catalog::skipping(game, &[&pictures, &output])?;
        let others = inputs.into_iter().chain([output.clone()]).collect();
        let folder = PicturesFolder::open(pictures, others, catalog.limits())?;
        Ok(Self { catalog, folder, output, survey: Survey::default() })
    }

    /// The game's textures.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// The pictures that the folder now has for the game's textures, in the order of their names.
    ///
    /// It reads only the files that changed since it was last called, so it can be used to watch the folder.
    pub fn pictures(&self) -> Vec<Picture> {
        self.survey.pictures(&self.catalog, &self.folder)
    }

    /// Plans to save the pictures of `item` that the folder lacks. They are PNG, or EXR for a texture of floats.
    pub fn extract(&self, item: Item<'_>) -> Result<Plan> {
        let (headers, keeps_extension) = (item.open()?, self.survey.needs_extension(&self.catalog, item));
        let has_floats = headers.format().pixel_format().precision() == Precision::Float;
        self.folder.prepare(&stem_of(item, keeps_extension))?;
        let store = if item.shared_stem(false).is_some() { item.store_with_variants() } else { item.store() };
        Extract::new(store, Sink::at(&self.folder.path).with_existing(Existing::Skip))
            .with_kind(FileKind::Picture(if has_floats { picture::Kind::Exr } else { picture::Kind::Png }))
            .with_extension_kept(keeps_extension)
            .plan()
    }

    /// Saves the bytes of a `picture` file as the paint of one surface, and gives its path. `winner` is
    /// [`Resize::ToPicture`] or [`Resize::ToTexture`], and counts only if the sizes differ.
    ///
    /// # Errors
    /// The bytes are no picture or texture, or it has another size and there is no `winner`. Nothing is then changed.
    pub fn save(
        &self,
        item: Item<'_>,
        index: Index,
        picture: &[u8],
        winner: Option<Resize>,
    ) -> Result<PathBuf> {
        item.asset().check_name()?;
        let mut headers = item.open()?;
        let own_size = headers.surface(index)?.size();
        let input = self.folder.loader().any(&Asset::in_memory(Path::new("picture"), picture.into()));
        let input = input.map_err(|error| match error.kind() {
            ErrorKind::NotThisFormat => Error::new(error.kind(), "this is neither a picture nor a texture"),
            _ => error,
        })?;
        let winner = match (input.surface(Index::default())?.size(), winner) {
            (size, _) if size == own_size => None,
            (_, Some(winner)) => Some(winner_of(winner)?),
            (size, None) => {
                let message =
                    format!("the picture is {size}, but the surface that it replaces is {own_size}");
                return Err(Error::request(message).with_remedy(Remedy::ChooseWinningSize));
            }
        };
        // Only a TGA announces nothing.
        let kind = Container::detect(picture).map(FileKind::from);
        let kind =
            kind.unwrap_or(FileKind::Picture(picture::Kind::detect(picture).unwrap_or(picture::Kind::Tga)));
        let suffix = names::suffix(headers.textures(), index, index.mip() > 0, None);
        let stem = stem_of(item, self.survey.needs_extension(&self.catalog, item));
        let relative = names::extended(&stem, &format!("{suffix}.{}", kind.extension()));

        let rivals = self.painted(item).filter(|rival| rival.index() == index);
        self.folder.save(&relative, picture, rivals.map(|rival| rival.relative).collect())?;
        self.folder.set_winner(&relative, winner)?;
        Ok(self.folder.path.join(relative))
    }

    /// Records whose size wins for the painted pictures of `item`: [`Resize::ToPicture`] or [`Resize::ToTexture`].
    pub fn choose_size(&self, item: Item<'_>, winner: Resize) -> Result<()> {
        let winner = winner_of(winner)?;
        self.painted(item).try_for_each(|picture| self.folder.set_winner(&picture.relative, Some(winner)))
    }

    /// Moves the painted pictures of `item` to `.texkit-undo`, and gives their new paths.
    pub fn undo(&self, item: Item<'_>) -> Result<Vec<PathBuf>> {
        self.painted(item).map(|picture| self.folder.put_aside(&picture.relative)).collect()
    }

    /// Applies the pictures to `item` in memory. If that changes it, [`Report::into_contents`] has the file that the
    /// mod would get.
    pub fn preview(&self, item: Item<'_>) -> Result<Report> {
        let plan = Replace::new(item.store_with_variants(), &self.folder.path, Sink::in_memory()).plan()?;
        let outcome = plan.outcomes().into_iter().find(|outcome| outcome.path() == item.path());
        outcome.map_or_else(|| Ok(Report::default()), |outcome| outcome.into_result())
    }

    /// Whether the mod is surely a folder, so that [`Self::write_mod`] can put an archive in it.
    pub fn has_mod_folder(&self) -> bool {
        Sink::at(&self.output).possible_file().is_none_or(|file| file.extension().is_none() && !file.exists())
    }

    /// Plans to write the mod. Only what earlier runs wrote is overwritten or removed.
    ///
    /// With a kind of `archive`, the changed files become `mod.vpk`, `mod.gma` or `mod.zip` in the mod's folder.
    pub fn write_mod(&self, archive: Option<Kind>) -> Result<Plan> {
        let path = match archive {
            None => self.output.clone(),
            Some(_) if !self.has_mod_folder() => {
                return Err(Error::request(format!(
                    "{} is no folder to put an archive in",
                    shown(&self.output)
                )));
            }
            Some(Kind::Vpk) => self.output.join("mod.vpk"),
            Some(Kind::Gma) => self.output.join("mod.gma"),
            Some(Kind::Zip) => self.output.join("mod.zip"),
            Some(_) => return Err(Error::request("a new archive is a VPK, a GMA or a zip")),
        };
        self.folder.prepare(Path::new(names::RECORD))?;
        let sink = Sink::at(path).with_existing(Existing::OverwriteOwn);
        Replace::new(self.catalog.whole_store(), &self.folder.path, sink).plan()
    }

    fn painted(&self, item: Item<'_>) -> impl Iterator<Item = Picture> {
        self.pictures()
            .into_iter()
            .filter(move |picture| picture.item() == item.number() && picture.is_painted())
    }
}

/// What `extract` starts the names of `item`'s pictures with.
fn stem_of(item: Item<'_>, keeps_extension: bool) -> PathBuf {
    item.shared_stem(keeps_extension)
        .map_or_else(|| names::stem(item.asset().relative(), keeps_extension), PathBuf::from)
}

fn winner_of(resize: Resize) -> Result<Winner> {
    match resize {
        Resize::ToPicture => Ok(Winner::Picture),
        Resize::ToTexture => Ok(Winner::Texture),
        _ => Err(Error::request("the size that wins is either the picture's or the texture's")),
    }
}

/// Either path may be yet to come.
fn is_same_place(a: &Path, b: &Path) -> bool {
    let real = |path: &Path| fs::canonicalize(path).or_else(|_| std::path::absolute(path)).ok();
    real(a).is_some_and(|a| Some(a) == real(b))
}
