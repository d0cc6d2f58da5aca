//! Reading an item together with what it is for.

use texkit::paint::{AlphaRole, AnyFile, Evidence, Role, Traits, Users};
use texkit::{Container, Surface, TextureFile};

use super::items::Item;
use super::masks::mask_beside;
use crate::input::Asset;
use crate::report::{Error, Result, shown};

/// A texture or a picture that has been read for a job.
pub struct Input {
    /// A picture has been joined with its mask.
    pub file: AnyFile,
    /// There is none in a raw store.
    pub role: Option<Role>,
}

impl Item<'_> {
    /// What the texture with this `number` is for. Only a GXT has several, and in a raw store none has a role.
    ///
    /// # Errors
    /// Its headers cannot be read.
    pub fn role(self, number: u32) -> Result<Option<Role>> {
        Ok(self.roles_where(|own| own == number)?.pop())
    }

    /// The [role](Self::role) of each of its textures.
    ///
    /// # Errors
    /// Its headers cannot be read.
    pub fn roles(self) -> Result<Vec<Role>> {
        self.roles_where(|_| true)
    }

    fn roles_where(self, is_wanted: impl Fn(u32) -> bool) -> Result<Vec<Role>> {
        let Some(evidence) = self.evidence() else { return Ok(Vec::new()) };
        let mut headers = self.open()?;
        let container =
            Container::detect(headers.magic()).ok_or_else(|| Error::request("this is no texture"))?;
        let textures = (0..).zip(headers.textures().to_vec()).filter(|&(number, _)| is_wanted(number));
        let role = |(number, info)| {
            let traits = Traits::of_texture(container, info);
            evidence.role(traits, || headers.surface(traits.sample().with_texture(number)).ok())
        };
        Ok(textures.map(role).collect())
    }

    /// Like [`Self::role`], where `file` is this item or another version of it.
    pub(crate) fn role_in(self, file: &TextureFile<'_>, number: u32) -> Option<Role> {
        let traits = Traits::of_texture(file.container(), *file.textures().get(number as usize)?);
        Some(self.evidence()?.role(traits, || file.surface(traits.sample().with_texture(number)).ok()))
    }

    pub(crate) fn evidence(self) -> Option<Evidence> {
        let catalog = self.catalog();
        Some(catalog.users()?.evidence(
            self.asset(),
            self.import(),
            catalog.listing(),
            catalog.searched().stated,
        ))
    }

    /// What takes a size from it, so that resizing it changes more than its sharpness.
    pub(crate) fn size_user(self) -> Option<String> {
        self.catalog().users()?.size_user(self.asset(), self.import(), self.catalog().listing())
    }

    /// Whether its name makes it one of a set of maps that has normals.
    pub(crate) fn has_normal_map(self) -> bool {
        self.catalog()
            .users()
            .is_some_and(|users| users.has_normal_map(self.asset(), self.catalog().listing()))
    }

    /// Whether materials name it, and none of them reads its alpha.
    pub(crate) fn is_alpha_unused(self) -> bool {
        self.catalog().users().is_some_and(|users| users.is_alpha_unused(self.asset()))
    }

    /// `file`, which is this item, with its mask and the role of the texture with this `number`.
    /// `users` count only if no material names it.
    pub(crate) fn read(self, mut file: AnyFile, number: u32, users: Option<Users>) -> Result<Input> {
        let Some(mut evidence) = self.evidence() else { return Ok(Input { file, role: None }) };
        evidence.users = evidence.users.or(users);
        if let Some(mask) = mask_beside(self.asset()).filter(|_| file.container().is_none()) {
            file = self.joined(file, &mask)?;
            let users = evidence
                .users
                .get_or_insert_with(|| Users { because: shown(&mask.path), ..Users::default() });
            users.alpha = users.alpha.or(Some(AlphaRole::Mask));
        }
        let traits = Traits::of(&file, number);
        let sample = || -> Option<Surface<'_>> { file.surface(traits.sample().with_texture(number)).ok() };
        let role = evidence.role(traits, sample);
        Ok(Input { file, role: Some(role) })
    }

    fn joined(self, picture: AnyFile, mask: &Asset) -> Result<AnyFile> {
        let loader = self.catalog().loader();
        let joined = loader.any(mask).and_then(|mask| Ok(picture.with_mask(&mask, loader.limits)?));
        joined.map_err(|error| error.about(&mask.path))
    }
}
