//! The targets, and a Markdown table of how the measurements compare with them.

use crate::decode::{COMPLEX, LARGE, SIDES, SIMPLE, SMALL};
use crate::format::{BC1, BC3, BC5, BC7, ETC1, Format};
use crate::measure::{Case, Measurement, TEXKIT};
use crate::untile::LAYOUTS;

/// A quality of ours must reach the PSNR of a rival's setting, at so many times its speed.
const ENCODING_TARGETS: [(Format, &str, &str, f64); 9] = [
    (BC1, "fast", "intel_tex_2 default", 1.2),
    (BC3, "fast", "intel_tex_2 default", 1.2),
    (BC1, "normal", "dds normal", 12.0),
    (BC3, "normal", "dds normal", 12.0),
    (BC5, "normal", "dds normal", 10.0),
    (BC1, "best", "texpresso cluster", 25.0),
    (BC3, "best", "texpresso cluster", 25.0),
    (BC7, "normal", "dds normal", 5.0),
    (ETC1, "best", "intel_tex_2 slow", 3.0),
];

/// One way to meet a target: `ours` is at least `ratio` times as fast as `other`, and as accurate.
struct Comparison<'a> {
    ours: &'a Measurement,
    other: &'a Measurement,
    ratio: f64,
}

/// Has a row for each target whose measurements were made.
pub fn markdown(measurements: &[Measurement]) -> String {
    let find = |case: &Case, label: &str| {
        measurements.iter().find(|found| found.case == *case && found.label() == label)
    };
    let compare = |ours, other, ratio| Some(Comparison { ours: ours?, other: other?, ratio });
    let against_fastest = |format: &Format, side, ratio| {
        let case = Case::decode(format.name, side);
        let rivals = measurements.iter().filter(|found| found.case == case && found.by != TEXKIT);
        compare(find(&case, TEXKIT), rivals.max_by(|a, b| a.mpx_s.total_cmp(&b.mpx_s)), ratio)
    };

    let mut rows = Vec::new();
    rows.extend(SIMPLE.iter().map(|format| against_fastest(format, SMALL, 5.0)));
    rows.extend(SIMPLE.iter().map(|format| {
        let rival = against_fastest(format, LARGE, 4.0)?;
        let fill = compare(Some(rival.ours), find(&Case::fill(LARGE), "std"), 0.6);
        Some(fill.filter(|fill| fill.holds() && !rival.holds()).unwrap_or(rival))
    }));
    rows.extend(COMPLEX.iter().map(|format| against_fastest(format, SMALL, 2.0)));
    for side in SIDES {
        let ours = |name| find(&Case::decode(name, side), TEXKIT);
        rows.extend(LAYOUTS.iter().map(|layout| compare(ours(layout.name), ours(BC1.name), 0.5)));
    }
    rows.extend(ENCODING_TARGETS.map(|(format, quality, rival, ratio)| {
        let case = Case::encode(format.name);
        compare(find(&case, &format!("{TEXKIT} {quality}")), find(&case, rival), ratio)
    }));

    let head = "| Case | texkit, Mpx/s | Against | Its Mpx/s | Ratio | Target | Met |\n|---|--:|---|--:|--:|--:|---|\n";
    rows.iter().flatten().fold(head.to_owned(), |table, row| table + &row.line())
}

impl Comparison<'_> {
    fn holds(&self) -> bool {
        self.ours.mpx_s >= self.ratio * self.other.mpx_s && self.ours.psnr >= self.other.psnr
    }

    fn line(&self) -> String {
        let Self { ours, other, ratio } = self;
        let setting = ours.setting.as_ref().map(|setting| format!(" {setting}")).unwrap_or_default();
        let cells = [
            ours.case.name() + &setting,
            figures(ours),
            if other.case == ours.case { other.label() } else { other.case.name() },
            figures(other),
            format!("{:.2}x", ours.mpx_s / other.mpx_s),
            format!("{ratio}x"),
            if self.holds() { "yes" } else { "**no**" }.into(),
        ];
        format!("| {} |\n", cells.join(" | "))
    }
}

/// The speed to three digits or more, and the PSNR if there is one.
fn figures(Measurement { mpx_s, psnr, .. }: &Measurement) -> String {
    let decimals = usize::from(*mpx_s < 100.0) + usize::from(*mpx_s < 10.0);
    format!("{mpx_s:.decimals$}") + &psnr.map(|psnr| format!(" at {psnr:.3} dB")).unwrap_or_default()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn timed(case: Case, by: &str, mpx_s: f64) -> Measurement {
        Measurement { mpx_s, ..Measurement::new(&case, by) }
    }

    fn only_row(measurements: &[Measurement]) -> String {
        markdown(measurements).lines().skip(2).collect()
    }

    #[test]
    fn a_decoder_is_held_to_the_fastest_rival_or_the_fill() {
        let case = || Case::decode("bc1", LARGE);
        let mut all =
            vec![timed(case(), TEXKIT, 900.0), timed(case(), "dds", 100.0), timed(case(), "bcdec_rs", 300.0)];
        assert_eq!(only_row(&all), "| decode/bc1/2048 | 900 | bcdec_rs | 300 | 3.00x | 4x | **no** |");
        all.push(timed(Case::fill(LARGE), "std", 1000.0));
        assert_eq!(only_row(&all), "| decode/bc1/2048 | 900 | fill/rgba8/2048 | 1000 | 0.90x | 0.6x | yes |");
    }

    #[test]
    fn speed_does_not_make_up_for_error() {
        let encoder = |by, mpx_s, psnr| Measurement {
            setting: Some("normal".into()),
            psnr: Some(psnr),
            ..timed(Case::encode("bc7"), by, mpx_s)
        };
        assert!(only_row(&[encoder(TEXKIT, 50.0, 40.0), encoder("dds", 1.0, 40.0)]).ends_with("| yes |"));
        assert!(only_row(&[encoder(TEXKIT, 50.0, 39.9), encoder("dds", 1.0, 40.0)]).ends_with("| **no** |"));
    }
}
