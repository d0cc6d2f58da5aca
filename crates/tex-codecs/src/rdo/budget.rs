//! Spreads the allowed error over the parts.
//!
//! A part's lambda is its weight times a factor that all parts share. The error that a part adds is taken to be
//! proportional to its lambda, at the rate seen so far. The factor is the one that would then leave nothing unspent.

use super::survey::Survey;

/// A first guess at the error that a part adds for each unit of its lambda.
const GUESSED_RATE: f64 = 4.0;
/// The guess counts as much as what is seen while this share of the budget is spent.
const GUESS_SHARE: f64 = 0.03;
/// At a lower rate than this, some of the budget is left. Otherwise a few parts would take all the error.
const LEAST_RATE: f64 = 0.25;
/// Error up to this share of the pixels' spread hardly shows. Only a large budget goes beyond it.
const HIDDEN_SHARE: f32 = 1.0 / 6.0;

pub(super) struct Budget {
    /// The error that may still be added.
    left: f64,
    /// The weight of the parts that are yet to come.
    weight_left: f64,
    /// The error added so far, and the sum of the lambdas that added it. Both start at a guess.
    spent: f64,
    lambdas: f64,
    /// The greatest factor.
    ceiling: f64,
    /// The most error that a part may gain, as a share of the spread of its own pixels.
    hidden_share: f32,
}

impl Budget {
    pub fn new(decibels: f32, surveys: &[Survey]) -> Self {
        let error: f64 = surveys.iter().map(|survey| f64::from(survey.verdict.error)).sum();
        let growth = power_ratio(decibels) - 1.0;
        let left = error * growth;
        let weight_left: f64 = surveys.iter().map(weight).sum();
        let spent = left * GUESS_SHARE;
        let ceiling = left / weight_left.max(f64::MIN_POSITIVE) / LEAST_RATE;
        Self {
            left,
            weight_left,
            spent,
            lambdas: spent / GUESSED_RATE,
            ceiling,
            hidden_share: HIDDEN_SHARE.max(growth as f32),
        }
    }

    /// The squared error that one bit is worth in this part.
    pub fn lambda(&self, survey: &Survey) -> f32 {
        let rate = self.spent / self.lambdas.max(f64::MIN_POSITIVE);
        let factor = self.left / (rate * self.weight_left).max(f64::MIN_POSITIVE);
        // Copies add their error too, but they are a match in any case and save no more bits.
        (factor.min(self.ceiling) * weight(survey)) as f32 / survey.copies as f32
    }

    /// Whether this part can hide so much more error, and it and its copies can afford it.
    pub fn allows(&self, survey: &Survey, added_error: f32) -> bool {
        added_error <= self.hidden_share * survey.masking.spread
            && f64::from(added_error) * f64::from(survey.copies) <= self.left
    }

    pub fn spend(&mut self, survey: &Survey, lambda: f32, added_error: f32) {
        let added = f64::from(added_error) * f64::from(survey.copies);
        self.left -= added;
        self.weight_left -= weight(survey);
        self.spent += added;
        self.lambdas += f64::from(lambda) * f64::from(survey.copies);
    }
}

/// A part that is exact stays so.
fn weight(survey: &Survey) -> f64 {
    if survey.same_as.is_some() || survey.verdict.error == 0.0 { 0.0 } else { survey.masking.weight.into() }
}

/// `10^(decibels / 10)`, a little too low. The last bits of `powf` differ between platforms.
fn power_ratio(decibels: f32) -> f64 {
    const SQUARINGS: u32 = 20;
    let exponent = f64::from(decibels) * (std::f64::consts::LN_10 / 10.0);
    (0..SQUARINGS).fold(1.0 + exponent / f64::from(1 << SQUARINGS), |power, _| power * power)
}
