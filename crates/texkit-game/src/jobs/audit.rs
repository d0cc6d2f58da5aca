//! Finding what is missing, wasted or contradictory in a Source addon.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use texkit::{Index, Transparency};

use crate::catalog::{Catalog, Item, Store};
use crate::input::{Asset, GamePath, Wanted};
use crate::report::{Error, FileUse, Finding, Problem, ProblemKind, Report, Result, Warning, WarningKind};
use crate::role::GameContent;
use crate::run::{Context, Plan};
use crate::system::{Hash, threads};

/// Textures of this side look sharp on a whole wall at 4K.
const LONGEST_USEFUL_SIDE: u32 = 2048;

/// Reports what is wrong with the textures and materials of a Source addon. It changes nothing.
///
/// Code and the base game name files too, so an unnamed one may well be in use.
#[derive(Clone, Debug)]
pub struct Audit {
    game: Store,
}

impl Audit {
    /// A job with an outcome for each texture, material, model and map, whose report has [`Finding::Problems`].
    /// A missing file is reported with the first that names it.
    pub fn new(game: Store) -> Self {
        Self { game }
    }

    /// Reads who uses what.
    ///
    /// # Errors
    /// The game or one of its bases is missing.
    pub fn plan(self) -> Result<Plan> {
        self.game.check_exists()?;
        let textures = Catalog::search(&self.game, Wanted::Textures, None).with_roles()?;
        let content = textures.content();
        let is_taken: HashSet<&Path> = textures.items().map(Item::path).collect();
        let takes = |(path, asset): &(&str, &Asset)| {
            if path.ends_with(".vtf") {
                is_taken.contains(&*asset.path)
            } else {
                textures.takes_side_file(asset)
            }
        };
        let files: Vec<_> = content.own().filter(takes).map(|(_, asset)| asset.clone()).collect();

        let work = Auditing {
            survey: Survey::of(content, &files),
            positions: textures.items().map(|item| (item.path().into(), item.position())).collect(),
            textures: textures.clone(),
        };
        let catalog = Catalog::joined(files, &[&textures]);
        Ok(Plan::for_each_item(catalog, move |item, context| Ok(work.audit(item.asset(), context))))
    }
}

/// What can be told only from all files together.
#[derive(Default)]
struct Survey {
    named: HashSet<String>,
    /// By the first file that names each.
    missing: HashMap<Box<Path>, Vec<Problem>>,
    /// For each copy of a texture, the path of the first with its bytes.
    originals: HashMap<Box<Path>, String>,
    unreadable: HashMap<Box<Path>, Error>,
}

impl Survey {
    fn of(content: &GameContent, files: &[Asset]) -> Self {
        let mut survey = Self { originals: originals_among(files), ..Self::default() };
        let uses_of = |(path, file): (&str, &Asset)| -> Result<Vec<FileUse>> {
            // The patches in a map are the compiler's work, so what they name counts as named by the map.
            match content.with_pakfile_of(path, file)? {
                Some(_) => content.all_uses(path, file),
                None => content.uses(path, file),
            }
        };
        let is_user = |(path, _): &(&str, &Asset)| !path.ends_with(".vtf");
        let own: Vec<_> = content.own().filter(is_user).collect();
        let is_taken: HashSet<_> = files.iter().map(|file| &file.path).collect();
        let mut missing = BTreeMap::<String, (&Asset, Vec<String>)>::new();
        for ((path, file), uses) in own.iter().zip(threads::map(own.clone(), uses_of)) {
            let uses = uses.unwrap_or_else(|error| {
                survey.unreadable.insert(file.path.clone(), error);
                Vec::new()
            });
            for used in uses {
                let is_named_here = used.user == *path || content.at(&used.user).is_empty();
                if !used.is_found && is_named_here && is_taken.contains(&file.path) {
                    missing.entry(used.path.clone()).or_insert((file, Vec::new())).1.push((*path).into());
                }
                survey.named.insert(used.path);
            }
        }
        // A skin is named by the base game's materials and models. Its maps are too large to read for that.
        let further: Vec<_> =
            content.further().filter(|user| is_user(user) && !user.0.ends_with(".bsp")).collect();
        let has_base = content.has_base;
        survey
            .named
            .extend(threads::map(further, uses_of).into_iter().flatten().flatten().map(|used| used.path));

        for (path, (first, used_by)) in missing {
            let others =
                if used_by.len() > 1 { format!(" and {} more", used_by.len() - 1) } else { String::new() };
            let doubt = if has_base { "" } else { "; it may be in the base game" };
            let message = format!("named by {}{others}{doubt}", used_by[0]);
            let problem = Problem { kind: ProblemKind::Missing, path, bytes: None, used_by, message };
            survey.missing.entry(first.path.clone()).or_default().push(problem);
        }
        survey
    }
}

/// Only textures of one length are hashed.
fn originals_among(files: &[Asset]) -> HashMap<Box<Path>, String> {
    let mut by_length = BTreeMap::<u64, Vec<&Asset>>::new();
    for file in files.iter().filter(|file| GamePath::key_of(file).ends_with(".vtf")) {
        by_length.entry(file.length().unwrap_or_default()).or_default().push(file);
    }
    let alike: Vec<_> = by_length.into_values().filter(|alike| alike.len() > 1).flatten().collect();
    let mut firsts = HashMap::<Hash, &Asset>::new();
    let mut originals = HashMap::new();
    for (file, hash) in alike.iter().zip(threads::map(alike.clone(), Asset::hash)) {
        let Ok(hash) = hash else { continue };
        let first = *firsts.entry(hash).or_insert(file);
        originals.extend((first.path != file.path).then(|| (file.path.clone(), GamePath::key_of(first))));
    }
    originals
}

struct Auditing {
    textures: Catalog,
    /// Where each texture is in that catalog.
    positions: HashMap<Box<Path>, usize>,
    survey: Survey,
}

impl Auditing {
    /// A file that cannot be read gets a warning, so that only a missing file makes the audit fail.
    fn audit(&self, file: &Asset, context: &Context<'_>) -> Report {
        let path = GamePath::key_of(file);
        let mut found = Vec::new();
        let is_user_alone = path.ends_with(".mdl") || path.ends_with(".bsp");
        if !is_user_alone && !self.survey.named.contains(&path) {
            let users = if path.ends_with(".vtf") { "material" } else { "model, map or material" };
            found.push((ProblemKind::Unnamed, format!("no {users} names it; code may")));
        }
        found.extend(
            self.survey
                .originals
                .get(&file.path)
                .map(|first| (ProblemKind::Duplicate, format!("the same bytes as {first}"))),
        );
        let examined = match (self.survey.unreadable.get(&file.path), self.positions.get(&file.path)) {
            (Some(error), _) => Err(error.clone()),
            (None, Some(&position)) if path.ends_with(".vtf") => {
                examine_texture(self.textures.at(position), context)
            }
            (None, _) if path.ends_with(".vmt") => {
                self.textures.content().material(&path, file).map(|material| {
                    material
                        .conflicts()
                        .iter()
                        .map(|conflict| (ProblemKind::Conflict, conflict.to_string()))
                        .collect()
                })
            }
            (None, _) => Ok(Vec::new()),
        };

        let mut report = Report::default();
        report.input_bytes = file.length().ok();
        match examined {
            Ok(more) => found.extend(more),
            Err(error) => {
                report.warn([Warning::new(WarningKind::Material, format!("it cannot be read: {error}"))])
            }
        }
        let problem = |(kind, message)| Problem {
            kind,
            path: path.clone(),
            bytes: report.input_bytes,
            used_by: Vec::new(),
            message,
        };
        let missing = self.survey.missing.get(&file.path).into_iter().flatten().cloned();
        let problems = missing.chain(found.into_iter().map(problem)).collect();
        report.with_finding(Finding::Problems(problems))
    }
}

fn examine_texture(item: Item<'_>, context: &Context<'_>) -> Result<Vec<(ProblemKind, String)>> {
    let headers = item.open()?;
    let size = headers.shape().size();
    let mut found = Vec::new();
    if size.width().max(size.height()) > LONGEST_USEFUL_SIDE {
        found.push((ProblemKind::Oversized, format!("{size} as {}", headers.format())));
    }
    if item.is_alpha_unused() && headers.format().pixel_format().has_alpha() {
        let (file, _share) = item.catalog().loader().texture_within(item.asset(), &context.budget)?;
        if file.surface(Index::default())?.transparency()? != Transparency::Opaque {
            found.push((ProblemKind::UnusedAlpha, "none of its materials reads its alpha".into()));
        }
    }
    Ok(found)
}
