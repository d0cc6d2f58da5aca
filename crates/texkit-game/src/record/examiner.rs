//! Gathering the facts about one picture, and turning its verdict into paint.

use std::collections::HashMap;
use std::path::Path;

use base64::Engine;
use base64::engine::general_purpose::STANDARD as BASE64;
use texkit::paint::{Encoding, Paint, PaintedArea, Picture, Placement, Plane, Projection, Role};
use texkit::{Size, TextureFile, View};

use super::fingerprint::Fingerprint;
use super::history::History;
use super::line::{AppliedPicture, Extracted, Painted, Region};
use super::projection::projection_of;
use super::records::Records;
use super::verdict::{Facts, LastRun, PictureState, TextureState, Verdict, verdict};
use crate::catalog::{Catalog, Item, mask_beside};
use crate::input::{Asset, Budget, Loader, Reservation};
use crate::naming::Match;
use crate::report::{Error, Remedy, Result, Warning, WarningKind, shown};
use crate::system::{Hash, Key, paths};

/// A texture file with what one folder's record knows of it.
pub struct KnownTexture<'a> {
    pub item: Item<'a>,
    pub file: &'a TextureFile<'static>,
    pub history: History,
}

impl<'a> KnownTexture<'a> {
    pub fn new(item: Item<'a>, file: &'a TextureFile<'static>, records: &Records) -> Self {
        let history = History::of(item.asset().relative(), Hash::of_bytes(file.as_bytes()), records);
        Self { item, file, history }
    }
}

/// The textures of the game that the pictures came from, by their places in the mirror.
#[derive(Default)]
pub struct Originals(HashMap<Key, Asset>);

impl Originals {
    pub fn of(game: &Catalog) -> Self {
        Self(game.assets().map(|asset| (Key::in_any_case(&asset.relative()), asset.clone())).collect())
    }
}

/// Tells what the pictures of one folder have to say.
#[derive(Clone, Copy)]
pub struct Examiner<'a> {
    pub records: &'a Records,
    pub loader: Loader,
    pub budget: &'a Budget,
    pub encoding: &'a Encoding,
    pub placement: Option<Placement>,
    pub takes_all_pictures: bool,
    pub originals: Option<&'a Originals>,
    /// Whether the user has paired the picture with its texture, and its name has not.
    pub is_paired_by_hand: bool,
}

/// What one picture has to say to one texture.
#[derive(Default)]
pub struct Examined {
    /// What is to be applied now.
    pub paint: Option<Paint>,
    /// Whether the picture is a user's work, be it applied now or in an earlier run.
    pub is_painted: bool,
    /// Its entry in the line of a run in place. `None` if it is unchanged since extraction, and so needs none.
    pub entry: Option<AppliedPicture>,
    /// Where it is painted, if that is known.
    pub area: Option<PaintedArea>,
    /// The same area as a line for the record, if it has just been learned.
    pub learned: Option<Painted>,
    pub extracted_size: Option<Size>,
    pub warnings: Vec<Warning>,
}

impl<'a> Examiner<'a> {
    /// One that applies pictures with `encoding` and no further choices.
    pub fn new(records: &'a Records, loader: Loader, budget: &'a Budget, encoding: &'a Encoding) -> Self {
        Self {
            records,
            loader,
            budget,
            encoding,
            placement: None,
            takes_all_pictures: false,
            originals: None,
            is_paired_by_hand: false,
        }
    }

    /// Whether `pictures` of the texture at `entry` are sure to be left: each still has the bytes that were
    /// extracted, and no run has applied any in place. The texture then need not be read at all.
    pub fn are_untouched(&self, pictures: &[Match], entry: &Path) -> bool {
        let is_untouched = |found: &Match| {
            let line = self.records.extracted(&found.picture.relative());
            line.is_some_and(|line| found.picture.hash().is_ok_and(|hash| hash == line.file))
        };
        let may_be_left = !self.takes_all_pictures && !self.is_paired_by_hand;
        pictures.is_empty()
            || may_be_left && self.records.applied(entry).is_empty() && pictures.iter().all(is_untouched)
    }

    /// Whether the picture is a user's work. One that cannot be read or applied counts as such.
    pub fn is_painted(&self, found: &Match, texture: &KnownTexture<'_>) -> bool {
        self.examine(found, texture, &[texture]).map_or(true, |examined| examined.is_painted)
    }

    /// What `found` has to say to `texture`. `variants` has that texture and the others of its import, the best first.
    pub fn examine(
        &self,
        found: &Match,
        texture: &KnownTexture<'_>,
        variants: &[&KnownTexture<'_>],
    ) -> Result<Examined> {
        let mut case = self.open(found, texture, variants)?;
        let facts = case.facts()?;
        let verdict = verdict(facts);
        let paint = match verdict {
            Verdict::Leave | Verdict::KeepApplied => None,
            Verdict::ApplyDifferences | Verdict::ApplyAgain => Some(case.whole_paint(facts)?),
            Verdict::ApplyArea => Some(case.paint_in_area()?),
            Verdict::Refuse => return Err(case.unknown_area()),
        };
        let paint = paint.map(|paint| case.for_own_variant(paint)).transpose()?;
        case.close(facts, paint)
    }

    /// The paint of a picture, whatever its verdict.
    pub fn take_back(
        &self,
        found: &Match,
        texture: &KnownTexture<'_>,
        variants: &[&KnownTexture<'_>],
    ) -> Result<Paint> {
        let mut case = self.open(found, texture, variants)?;
        let paint = case.take_back(case.shown.file)?;
        case.for_own_variant(paint)
    }

    fn open<'c>(
        &'c self,
        found: &'c Match,
        texture: &'c KnownTexture<'c>,
        variants: &[&'c KnownTexture<'c>],
    ) -> Result<Case<'c>> {
        let relative = found.picture.relative();
        let region = Region::of(&found.part);
        let mut line = self.records.extracted(&relative);
        let mut last_run = texture.history.last_run(&relative);
        if self.is_paired_by_hand {
            // A picture of another texture is just a picture, and so is one that goes into a rectangle.
            line = line.filter(|line| self.placement.is_none() && is_picture_of(line, texture));
            last_run = last_run.filter(|last| last.surface == region && last.was_applied());
        }

        // Edits may change which variant is the best, so the record goes first.
        let is_recorded = |variant: &&&KnownTexture<'_>| {
            let history = &variant.history;
            line.as_ref()
                .is_some_and(|line| history.is_source_of(line) || history.descends_from_source_of(line))
        };
        let shown = variants
            .iter()
            .find(is_recorded)
            .or(variants.first())
            .filter(|_| found.is_shared)
            .map_or(texture, |shown| shown);
        let role = shown.item.role_in(shown.file, found.part.index().texture());

        let size_from =
            self.records.size_from(&relative).filter(|_| self.encoding.options().resize().is_none());
        let encoding = match size_from {
            Some(size_from) => {
                self.encoding.clone().with_options(|options| options.with_resize(size_from.resize()))
            }
            None => self.encoding.clone(),
        };
        Ok(Case {
            examiner: self,
            found,
            texture,
            shown,
            file: found.picture.hash()?,
            options: self.options_hash(&encoding),
            encoding: encoding.for_edit(role.as_ref()),
            role,
            // A picture of another surface was shown the same way, but its pixels tell nothing of this one.
            line: line.clone().filter(|line| !self.is_paired_by_hand || line.surface == region),
            recorded_view: line,
            last_run,
            decoded: None,
            area: None,
            is_area_new: false,
            warnings: Vec::new(),
        })
    }

    /// Stands for all that decides what a picture does to its texture. The limits decide only whether it fails.
    fn options_hash(&self, encoding: &Encoding) -> Hash {
        let mut choices = encoding.choices();
        choices.extend(encoding.alpha().map(|alpha| format!("alpha_from={}", Hash::of_bytes(alpha.bytes()))));
        choices.extend(self.placement.map(|at| format!("at={},{} bleed={}", at.left, at.top, at.bleed)));
        choices.extend(self.takes_all_pictures.then(|| "all_pictures".into()));
        Hash::of_bytes(choices.join("\n").as_bytes())
    }
}

/// Whether `line` is about `texture`, going by its bytes or its name.
fn is_picture_of(line: &Extracted, texture: &KnownTexture<'_>) -> bool {
    texture.history.is_source_of(line)
        || texture.history.descends_from_source_of(line)
        || Path::new(&line.entry).file_name() == texture.item.path().file_name()
}

/// One picture while it is examined. It is decoded only if its bytes are new to the record.
struct Case<'c> {
    examiner: &'c Examiner<'c>,
    found: &'c Match,
    texture: &'c KnownTexture<'c>,
    /// The variant that the picture shows. It is `texture`, unless the picture is shared.
    shown: &'c KnownTexture<'c>,
    role: Option<Role>,
    encoding: Encoding,
    /// The hash of the picture's bytes.
    file: Hash,
    options: Hash,
    line: Option<Extracted>,
    /// The line that tells how the picture shows its values.
    recorded_view: Option<Extracted>,
    last_run: Option<&'c AppliedPicture>,
    decoded: Option<Decoded<'c>>,
    area: Option<PaintedArea>,
    is_area_new: bool,
    warnings: Vec<Warning>,
}

struct Decoded<'c> {
    picture: Picture<'static>,
    fingerprint: Fingerprint,
    _reserved: Reservation<'c>,
}

impl<'c> Case<'c> {
    fn decoded(&mut self) -> Result<&Decoded<'c>> {
        if let Some(decoded) = self.decoded.take() {
            return Ok(self.decoded.insert(decoded));
        }
        let Examiner { loader, budget, placement, takes_all_pictures, .. } = *self.examiner;
        let asset = &self.found.picture;
        let decode = || -> Result<Decoded<'c>> {
            let (file, _reserved) = loader.further_input(asset, budget)?;
            let picture = Picture::from_file(file, shown(&asset.path), &self.found.part)?;
            let picture = match self.found.fitting {
                Some(fitting) => fitting.apply(picture, self.encoding.options())?,
                None => picture,
            };
            let picture = picture.with_placement(placement).taken_whole(takes_all_pictures);
            Ok(Decoded { fingerprint: Fingerprint::of(&picture)?, picture, _reserved })
        };
        let decoded = decode().map_err(|error| error.about(&asset.path))?;
        Ok(self.decoded.insert(decoded))
    }

    /// The hash of the picture's pixels.
    fn pixels(&mut self) -> Result<Hash> {
        let extracted = self.line.as_ref().filter(|line| line.file == self.file).map(|line| line.pixels);
        let applied = self.last_run.filter(|last| last.file == self.file).map(|last| last.pixels);
        match extracted.or(applied) {
            Some(pixels) => Ok(pixels),
            None => Ok(self.decoded()?.fingerprint.pixels),
        }
    }

    fn facts(&mut self) -> Result<Facts> {
        let pixels = self.pixels()?;
        let is_as_extracted = self.line.as_ref().is_some_and(|line| line.pixels == pixels);
        let mut facts = Facts {
            picture: match self.line {
                None => PictureState::Unrecorded,
                Some(_) if is_as_extracted => PictureState::Unpainted,
                Some(_) => PictureState::Painted,
            },
            texture: self.texture_state(),
            last_run: self.last_run(pixels),
            has_area: false,
            is_outdated: self.texture.history.has_outdated(self.line.as_ref(), Region::of(&self.found.part)),
            takes_all_pictures: self.examiner.takes_all_pictures,
        };
        if facts.takes_all_pictures {
            return Ok(facts);
        }
        // Taking it back changes nothing, and the options then apply to the texture that the user has named.
        if self.examiner.is_paired_by_hand && facts.texture == TextureState::Original {
            facts.picture = PictureState::Painted;
        }

        if facts.picture == PictureState::Painted
            && facts.texture == TextureState::Changed
            && self.is_original(self.shown.file)?
        {
            facts.texture = TextureState::Original;
        }
        if facts.picture != PictureState::Unpainted && facts.texture != TextureState::Original {
            self.find_area(pixels, &mut facts)?;
        }
        if facts.picture == PictureState::Unpainted && facts.texture == TextureState::Changed {
            self.area = self.area_still_applied()?;
            facts.last_run = if self.area.is_some() { LastRun::AppliedOtherPixels } else { facts.last_run };
        }
        facts.has_area = self.area.is_some();
        Ok(facts)
    }

    /// The state of the texture, as far as the hash of its file tells.
    fn texture_state(&self) -> TextureState {
        let history = &self.shown.history;
        let is_on_original =
            history.last_run(&self.found.picture.relative()).is_some_and(|last| last.on_original);
        match &self.line {
            Some(line) if history.is_source_of(line) => TextureState::Original,
            Some(line) if history.descends_from_source_of(line) || is_on_original => {
                TextureState::PaintedHere
            }
            _ => TextureState::Changed,
        }
    }

    fn last_run(&self, pixels: Hash) -> LastRun {
        let Some(last) = self.last_run else { return LastRun::Nothing };
        match (last.pixels == pixels, last.options) {
            (true, Some(options)) if options == self.options => LastRun::Applied,
            (true, Some(_)) => LastRun::AppliedWithOtherOptions,
            (false, Some(_)) => LastRun::AppliedOtherPixels,
            (true, None) if !last.alpha_ignored => LastRun::Agreed,
            (_, None) => LastRun::Nothing,
        }
    }

    /// Whether `file` shows the very pixels that were extracted.
    fn is_original(&self, file: &TextureFile<'_>) -> Result<bool> {
        let Some(line) = &self.line else { return Ok(true) };
        if line.texture == Hash::of_bytes(file.as_bytes()) {
            return Ok(true);
        }
        let limits = self.examiner.loader.limits;
        let part = self.found.part.clone().in_layout_of(line.size());
        // A file that has lost the part is not the original.
        let Ok(picture) = line.projection(part).with_limits(limits).show(file) else { return Ok(false) };
        Ok(picture.size() == line.size()
            && Fingerprint::when_saved(&picture, line.kind(), limits)?.pixels == line.pixels)
    }

    /// Finds where the picture is painted, although its texture is not the original. It may prove to be nowhere.
    fn find_area(&mut self, pixels: Hash, facts: &mut Facts) -> Result<()> {
        if let Some(original) = self.named_original()? {
            let paint = self.take_back(&original)?;
            self.area = paint.area(&original, &self.encoding)?;
            self.is_area_new = self.area.is_some();
            if facts.picture == PictureState::Unrecorded && original.as_bytes() != self.shown.file.as_bytes()
            {
                facts.picture = PictureState::Painted;
            }
        } else if self.line.is_some() {
            self.area = self.recorded_area(pixels);
        }
        let is_only_saved_again = match &self.area {
            Some(area) => area.is_empty(),
            None => facts.last_run != LastRun::Applied && self.lacks_only_what_programs_lose()?,
        };
        if is_only_saved_again {
            facts.picture = PictureState::Unpainted;
        }
        Ok(())
    }

    /// The texture in the game that the user has named as the original, if it is what the picture came from.
    fn named_original(&self) -> Result<Option<TextureFile<'static>>> {
        let Some(Originals(originals)) = self.examiner.originals else { return Ok(None) };
        let recorded = self.line.as_ref().map(|line| Path::new(&line.entry));
        let mut places = recorded.into_iter().chain([&*self.shown.history.entry]);
        let Some(asset) = places.find_map(|place| originals.get(&Key::in_any_case(place))) else {
            return Ok(None);
        };
        let file = self.examiner.loader.texture(asset).map_err(|error| error.about(&asset.path))?;
        Ok(self.is_original(&file)?.then_some(file))
    }

    /// The area that the record has learned, if that was for a picture with these `pixels`.
    fn recorded_area(&self, pixels: Hash) -> Option<PaintedArea> {
        let line = self.examiner.records.painted(&self.found.picture.relative())?;
        if line.pixels != pixels || line.from != self.line.as_ref().map(|line| line.pixels) {
            return None;
        }
        let bytes = BASE64.decode(&line.area).ok()?;
        PaintedArea::from_bytes(Size::new(line.width, line.height), &bytes, self.examiner.loader.limits).ok()
    }

    /// Whether the picture is what was extracted, but for its alpha channel or the colour that alpha hides.
    fn lacks_only_what_programs_lose(&mut self) -> Result<bool> {
        let Some((opaque, visible)) = self.line.as_ref().map(|line| (line.opaque, line.visible)) else {
            return Ok(false);
        };
        let Decoded { picture, fingerprint, .. } = self.decoded()?;
        let has_lost_alpha = opaque == Some(fingerprint.pixels) && !picture.has_alpha()?;
        Ok(has_lost_alpha
            || visible.is_some() && visible == fingerprint.visible && picture.has_wiped_color()?)
    }

    /// The area of the paint that a run in place applied from this picture, if the texture still has that paint.
    fn area_still_applied(&self) -> Result<Option<PaintedArea>> {
        let relative = self.found.picture.relative();
        let history = &self.shown.history;
        let Some(last) = history.last_run(&relative).or(history.last_run_before_change(&relative)) else {
            return Ok(None);
        };
        let Some(area) = self.recorded_area(last.pixels).filter(|_| last.result.is_some()) else {
            return Ok(None);
        };
        let result = area.values_in(self.shown.file, &self.found.part)?.map(|values| Hash::of_bytes(&values));
        Ok((result == last.result).then_some(area))
    }

    /// How the picture shows `file`.
    fn projection(&mut self, file: &TextureFile<'_>) -> Result<Projection> {
        let asked = self.encoding.options().view();
        let Match { part, is_mask, picture: asset, .. } = self.found;
        let line = self.recorded_view.clone();
        let role = self.role.clone();
        let projection = projection_of(
            &self.decoded()?.picture,
            part.clone(),
            *is_mask,
            asked,
            line.as_ref(),
            role.as_ref(),
        )?;

        let may_be_split =
            line.as_ref().is_none_or(|line| line.projection(part.clone()).plane() == Plane::Color);
        let has_mask_apart = role.is_some() && may_be_split && !is_mask && mask_beside(asset).is_some();
        let mut view = projection.view();
        view = view.with_alpha_dropped(view.drops_alpha() || has_mask_apart);
        if let Some(info) =
            file.textures().get(part.index().texture() as usize).filter(|_| line.is_some() && !is_mask)
        {
            let format = info.format().pixel_format();
            let for_texture = |view| {
                Projection::default().with_view(view).for_texture(Some(file.container()), format).view()
            };
            let comparable = |view| for_texture(view).with_z_rebuilt(false).with_alpha_dropped(false);
            if ![View::new(), comparable(view)].contains(&comparable(asked)) {
                self.warnings.push(other_view_warning(&asset.path));
            }
            // The record says nothing of the parts of a view that only a new format has use for.
            let shifts = asked.shifts_signed() || self.encoding.options().assumptions().scale.is_some();
            view = view
                .with_signed_shifted(view.shifts_signed() || shifts && !format.is_signed())
                .with_integer_hdr(
                    view.has_integer_hdr()
                        || asked.has_integer_hdr() && !for_texture(asked).has_integer_hdr(),
                );
        }
        Ok(projection.with_view(view))
    }

    fn take_back(&mut self, file: &TextureFile<'_>) -> Result<Paint> {
        let projection = self.projection(file)?.with_limits(self.examiner.loader.limits);
        let extracted = self.line.as_ref().filter(|line| !line.kind().is_lossy()).map(|line| line.pixels);
        let Decoded { picture, fingerprint, .. } = self.decoded()?;
        // No paint program has had a picture that is as it was extracted, so it needs no repairs.
        let is_as_extracted = extracted == Some(fingerprint.pixels);
        let picture = if is_as_extracted { picture.clone().taken_whole(true) } else { picture.clone() };
        Ok(projection.take_back(file, picture, &self.encoding)?)
    }

    /// All that the picture says. This also learns its area, from the original or from the area of the last run.
    fn whole_paint(&mut self, facts: Facts) -> Result<Paint> {
        let paint = self.take_back(self.shown.file)?;
        let differences = || paint.area(self.shown.file, &self.encoding);
        let learned = match (facts.texture, facts.picture) {
            _ if facts.takes_all_pictures => None,
            (TextureState::Original, _) => differences()?,
            (TextureState::PaintedHere, PictureState::Painted) if self.area.is_none() => {
                match self.last_run.and_then(|last| self.recorded_area(last.pixels)) {
                    Some(applied) => differences()?.map(|area| area.union(&applied)),
                    None => None,
                }
            }
            _ => None,
        };
        self.is_area_new |= learned.is_some();
        self.area = learned.or(self.area.take());
        Ok(paint)
    }

    fn paint_in_area(&mut self) -> Result<Paint> {
        let paint = self.take_back(self.shown.file)?;
        // Where earlier paint has been rubbed out of the picture, it goes from the texture too.
        let applied = self.area_still_applied()?;
        let area = self.area.clone().map(|area| applied.iter().fold(area, PaintedArea::union));
        let limited = area.map(|area| paint.limited_to(&area, self.shown.file)).transpose()?;
        limited.flatten().ok_or_else(|| self.unknown_area())
    }

    fn unknown_area(&self) -> Error {
        let picture = shown(&self.found.picture.path);
        let changed = format!("this has changed since {picture} was extracted");
        if self.area.is_some() {
            return Error::request(format!("{changed}, to another size")).with_remedy(Remedy::ExtractAgain);
        }
        let entry = self.line.as_ref().map(|line| Path::new(&line.entry));
        let message = match entry.filter(|entry| entry.file_name() != self.shown.item.path().file_name()) {
            Some(other) => format!(
                "{picture} was extracted from another file, {}, and it is not known where it is painted",
                shown(other)
            ),
            None if self.examiner.originals.is_some() => format!(
                "{changed}, and the game that is named as the original does not have what was extracted"
            ),
            None => format!("{changed}, and it is not known where the picture is painted"),
        };
        Error::request(message).with_remedy(Remedy::TellWhatWasPainted)
    }

    /// `paint`, which is for the variant that the picture shows, for the texture that is examined.
    fn for_own_variant(&self, paint: Paint) -> Result<Paint> {
        if std::ptr::eq(self.shown, self.texture) {
            return Ok(paint);
        }
        let relative = self.found.picture.relative();
        let applied_to = |texture: &KnownTexture<'_>| {
            texture.history.last_run(&relative).filter(|last| last.was_applied()).map(|last| last.pixels)
        };
        // A run that was stopped, or that failed on this variant, has left the shown one ahead.
        let lags = applied_to(self.shown).is_some_and(|pixels| Some(pixels) != applied_to(self.texture));
        let carry = if lags { Paint::copied_to } else { Paint::carried_to };
        Ok(carry(paint, self.texture.file, self.shown.file, &self.encoding)?)
    }

    /// Sums up the case. `paint` is what the verdict has asked for.
    fn close(mut self, facts: Facts, paint: Option<Paint>) -> Result<Examined> {
        let pixels = self.pixels()?;
        let was_applied = self.last_run.is_some_and(AppliedPicture::was_applied);
        let is_unpainted = facts.picture == PictureState::Unpainted && !facts.takes_all_pictures;
        let has_ignored_alpha = paint.as_ref().is_some_and(Paint::has_ignored_alpha);
        let was_compared = paint.is_some();
        let is_forced = self.examiner.is_paired_by_hand || facts.last_run == LastRun::AppliedWithOtherOptions;
        let paint = paint.filter(|paint| paint.differs() || is_forced);

        // Paint that a changed texture happens to have already is still paint.
        let is_in_texture = facts.picture == PictureState::Painted && facts.texture == TextureState::Changed;
        let options = if paint.is_some()
            || was_compared && (was_applied || is_in_texture || facts.takes_all_pictures)
        {
            Some(self.options)
        } else if is_unpainted && facts.texture == TextureState::Original {
            None
        } else {
            self.last_run.and_then(|last| last.options)
        };
        let kept = self.last_run.filter(|last| last.pixels == pixels);
        let mut bounds =
            self.last_run.and_then(|last| last.bounds).filter(|_| options.is_some() && !is_unpainted);
        if let Some(paint) = paint.as_ref().filter(|paint| paint.part().index().mip() > 0 && !is_unpainted) {
            bounds = paint
                .bounds(self.texture.file)?
                .map(Into::into)
                .into_iter()
                .chain(bounds)
                .reduce(|a, b| a.around(b));
        }
        let entry = AppliedPicture {
            picture: paths::as_text(&self.found.picture.relative()),
            file: self.file,
            pixels,
            options,
            surface: Region::of(&self.found.part),
            bounds,
            alpha_ignored: has_ignored_alpha,
            on_original: self.line.is_some() && facts.texture != TextureState::Changed,
            result: kept.and_then(|last| last.result),
        };

        if paint.is_some() && facts.is_outdated {
            self.warnings.push(outdated_warning(&self.found.picture.path));
        }
        Ok(Examined {
            is_painted: options.is_some() && !is_unpainted,
            entry: (!is_unpainted || options.is_some() || self.last_run.is_some()).then_some(entry),
            learned: self
                .area
                .as_ref()
                .filter(|_| self.is_area_new)
                .map(|area| self.area_line(area, pixels))
                .transpose()?,
            area: self.area.filter(|_| !is_unpainted),
            extracted_size: self.line.as_ref().map(Extracted::size),
            warnings: if paint.is_some() { self.warnings } else { Vec::new() },
            paint,
        })
    }

    fn area_line(&self, area: &PaintedArea, pixels: Hash) -> Result<Painted> {
        Ok(Painted {
            picture: paths::as_text(&self.found.picture.relative()),
            pixels,
            from: self.line.as_ref().map(|line| line.pixels),
            width: area.size().width(),
            height: area.size().height(),
            area: BASE64.encode(area.to_bytes()?),
        })
    }
}

fn other_view_warning(picture: &Path) -> Warning {
    let message = format!(
        "{} was extracted under another view than the options name, and that one is undone",
        shown(picture)
    );
    Warning::of_texture(texkit::WarningKind::OptionIgnored, message).with_remedy(Remedy::ExtractAgain)
}

fn outdated_warning(picture: &Path) -> Warning {
    let message = format!(
        "{} was extracted before an earlier run painted over what it shows, so it may undo that paint",
        shown(picture)
    );
    Warning::new(WarningKind::StalePicture, message).with_remedy(Remedy::ExtractAgain)
}
