//! What becomes of one picture. This is the one rule, and it looks at no file.
//!
//! "Differs from the texture" does not mean "painted". Once one picture has been applied in place, the untouched
//! pictures of the same art differ too, and so do all of them after an update of the game. So a picture is held
//! against what was extracted and what was last applied, and only then against the texture.

/// A picture, against what was extracted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureState {
    /// Nothing tells what was extracted.
    Unrecorded,
    Unpainted,
    /// It has other pixels. Only the texture can tell whether a person or a paint program has changed them.
    Painted,
}

/// A texture, against the one that the picture was extracted from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TextureState {
    /// It shows the same pixels.
    Original,
    /// Only runs in place with this folder of pictures have changed it.
    PaintedHere,
    /// Something else has changed it: an update, another mod, or a conversion.
    Changed,
}

/// What the last run in place did with a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LastRun {
    /// Nothing that still counts.
    Nothing,
    /// It found that these pixels agree with the texture.
    Agreed,
    /// It applied these pixels, with these options.
    Applied,
    /// It applied these pixels, with other options.
    AppliedWithOtherOptions,
    /// It applied the pixels that the picture had then, and the texture still has them.
    AppliedOtherPixels,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Facts {
    pub picture: PictureState,
    pub texture: TextureState,
    pub last_run: LastRun,
    /// Whether the painted area is known. For an unpainted picture it is the area of the paint that was applied.
    pub has_area: bool,
    /// Whether a run has since painted over what the picture shows, through another picture.
    pub is_outdated: bool,
    /// Whether the user wants every picture applied whole, painted or not.
    pub takes_all_pictures: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// The picture has nothing to say.
    Leave,
    /// The texture has what the picture says already.
    KeepApplied,
    /// The picture is applied where it differs from the texture.
    ApplyDifferences,
    /// The picture is applied even if it does not differ, since the options do.
    ApplyAgain,
    /// The picture is applied in its painted area alone.
    ApplyArea,
    /// Applying the picture would put old art over new, so the texture fails.
    Refuse,
}

pub fn verdict(facts: Facts) -> Verdict {
    use LastRun::*;
    use PictureState::*;
    use TextureState::*;

    match (facts.picture, facts.texture, facts.last_run) {
        (_, _, Applied) => Verdict::KeepApplied,
        (_, _, AppliedWithOtherOptions) if facts.takes_all_pictures => Verdict::ApplyAgain,
        _ if facts.takes_all_pictures => Verdict::ApplyDifferences,

        (Unpainted, PaintedHere, AppliedOtherPixels) => Verdict::ApplyDifferences,
        (Unpainted, Changed, AppliedOtherPixels) if facts.has_area => Verdict::ApplyArea,
        (Unpainted, _, _) | (_, _, Agreed) => Verdict::Leave,

        (_, _, AppliedWithOtherOptions) if facts.is_outdated => Verdict::KeepApplied,
        (Painted, Changed, _) if facts.has_area => Verdict::ApplyArea,
        (Painted, Changed, _) => Verdict::Refuse,
        (_, _, AppliedWithOtherOptions) => Verdict::ApplyAgain,
        (Painted | Unrecorded, _, Nothing | AppliedOtherPixels) => Verdict::ApplyDifferences,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The values that the words of a cell stand for.
    fn values<T: Copy>(cell: &str, words: &[(&str, T)]) -> Vec<T> {
        let named =
            |word: &str| words.iter().find(|(own, _)| *own == word).unwrap_or_else(|| panic!("{word:?}")).1;
        match cell {
            "" => words.iter().map(|(_, value)| *value).collect(),
            _ => cell.split(" or ").map(named).collect(),
        }
    }

    /// The manual's table is the expectation. The first row that fits decides.
    #[test]
    fn every_case_gets_the_verdict_that_the_manual_gives() {
        use LastRun::*;
        let pictures = [
            ("not recorded", PictureState::Unrecorded),
            ("unpainted", PictureState::Unpainted),
            ("painted", PictureState::Painted),
        ];
        let textures = [
            ("original", TextureState::Original),
            ("painted here", TextureState::PaintedHere),
            ("changed", TextureState::Changed),
        ];
        let runs = [
            ("nothing", Nothing),
            ("agreed", Agreed),
            ("applied", Applied),
            ("other options", AppliedWithOtherOptions),
            ("other pixels", AppliedOtherPixels),
        ];
        let verdicts = [
            ("Leaves it", Verdict::Leave),
            ("Keeps the paint", Verdict::KeepApplied),
            ("Applies what differs", Verdict::ApplyDifferences),
            ("Applies it again", Verdict::ApplyAgain),
            ("Applies the area", Verdict::ApplyArea),
            ("Fails", Verdict::Refuse),
        ];
        let manual =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/record.md")).unwrap();
        let table = manual.split_once("| Picture | Texture | Last run").unwrap().1;
        let rows = table.lines().skip(2).take_while(|line| line.starts_with('|'));
        let rows: Vec<Vec<&str>> =
            rows.map(|line| line.split('|').skip(1).map(str::trim).collect()).collect();

        let mut used = vec![false; rows.len()];
        for number in 0..3 * 3 * 5 * 8 {
            let facts = Facts {
                picture: pictures[number % 3].1,
                texture: textures[number / 3 % 3].1,
                last_run: runs[number / 9 % 5].1,
                has_area: (number / 45) & 1 != 0,
                is_outdated: (number / 45) & 2 != 0,
                takes_all_pictures: (number / 45) & 4 != 0,
            };
            let conditions = [
                ("the area is known", facts.has_area),
                ("it is outdated", facts.is_outdated),
                ("`--all-pictures`", facts.takes_all_pictures),
            ];
            let fits = |row: &Vec<&str>| {
                values(row[0], &pictures).contains(&facts.picture)
                    && values(row[1], &textures).contains(&facts.texture)
                    && values(row[2], &runs).contains(&facts.last_run)
                    && (row[3].is_empty() || values(row[3], &conditions) == [true])
            };
            let row = rows.iter().position(fits).unwrap_or_else(|| panic!("no row has {facts:?}"));
            assert_eq!(values(rows[row][4], &verdicts), [verdict(facts)], "{facts:?}");
            used[row] = true;
        }
        assert!(!used.contains(&false), "{used:?}");
    }
}
