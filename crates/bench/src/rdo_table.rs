//! The targets of rate-distortion optimisation, and the table of its measurements.

use crate::format::{BC1, BC3, BC7, Format};
use crate::measure::Measurement;
use crate::rdo::{self, FORMATS, LOSSES};

/// For a `loss` in decibels, the blocks must compress smaller by a share of `saving`.
struct Target {
    format: Format,
    loss: f32,
    saving: f64,
    /// The speed must be this share of `normal`'s, or `enough_mpx_s` if that is less.
    speed_share: f64,
    enough_mpx_s: f64,
}

const TARGETS: [Target; 3] = [
    Target { format: BC1, loss: 0.25, saving: 0.11, speed_share: 0.05, enough_mpx_s: 6.0 },
    Target { format: BC3, loss: 0.25, saving: 0.11, speed_share: 0.05, enough_mpx_s: 6.0 },
    Target { format: BC7, loss: 0.5, saving: 0.13, speed_share: 0.2, enough_mpx_s: f64::INFINITY },
];

/// PSNR is recorded to a thousandth of a decibel, so a difference may be off by that much.
const PSNR_ROUNDING: f64 = 0.0011;

/// Has a row for each loss that was measured, if any was.
pub fn markdown(measurements: &[Measurement]) -> Option<String> {
    let rows = FORMATS
        .iter()
        .flat_map(|format| LOSSES[1..].iter().filter_map(|&loss| row(measurements, format, loss)));
    let rows: String = rows.collect();
    let head = "| RDO | dB lost | After zstd 19 | Mpx/s | Of `normal` | Target | Met |\n|---|--:|--:|--:|--:|---|---|";
    (!rows.is_empty()).then(|| format!("\n{head}\n{rows}"))
}

fn row(measurements: &[Measurement], format: &Format, loss: f32) -> Option<String> {
    let case = rdo::case(format);
    let find = |loss| {
        measurements.iter().find(|found| found.case == case && found.setting == Some(rdo::setting(loss)))
    };
    let plain = find(0.0)?;
    let optimized = find(loss)?;
    let lost = plain.psnr? - optimized.psnr?;
    let saving = 1.0 - optimized.zstd_bytes? as f64 / plain.zstd_bytes? as f64;
    let target = TARGETS.iter().find(|target| target.format.name == format.name && target.loss == loss);
    let verdict = target.map_or(" | ".into(), |target| {
        let least_speed = (target.speed_share * plain.mpx_s).min(target.enough_mpx_s);
        let holds = saving >= target.saving
            && optimized.mpx_s >= least_speed
            && lost <= f64::from(loss) + PSNR_ROUNDING;
        format!(
            "-{:.0}% at {least_speed:.1} Mpx/s | {}",
            100.0 * target.saving,
            if holds { "yes" } else { "**no**" }
        )
    });
    Some(format!(
        "| {} {loss} | {lost:.3} | {:+.1}% | {:.2} | {:.3}x | {verdict} |\n",
        format.name,
        -100.0 * saving,
        optimized.mpx_s,
        optimized.mpx_s / plain.mpx_s,
    ))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::measure::TEXKIT;

    #[test]
    fn a_target_needs_the_size_the_speed_and_the_psnr() {
        let measured = |loss, zstd_bytes, mpx_s, psnr| Measurement {
            setting: Some(rdo::setting(loss)),
            zstd_bytes: Some(zstd_bytes),
            mpx_s,
            psnr: Some(psnr),
            ..Measurement::new(&rdo::case(&BC1), TEXKIT)
        };
        let is_met = |zstd_bytes, mpx_s, psnr| {
            let all = [measured(0.0, 1000, 200.0, 34.0), measured(0.25, zstd_bytes, mpx_s, psnr)];
            markdown(&all).unwrap().ends_with("| yes |\n")
        };
        assert!(is_met(880, 6.0, 33.75));
        assert!(!is_met(900, 6.0, 33.75));
        assert!(!is_met(880, 5.9, 33.75));
        assert!(!is_met(880, 6.0, 33.7));
    }
}
