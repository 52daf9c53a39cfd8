//! A power law through a few points, with its uncertainty.

use itertools::Itertools;

use crate::numeric::{Ranked, least};

/// Student's t for a two-sided 95% interval, by degrees of freedom from 1. Standard tables give
/// them. The last also serves for more, for which it is up to 12% too large.
const STUDENT_95: [f64; 10] = [
    12.706, 4.303, 3.182, 2.776, 2.571, 2.447, 2.365, 2.306, 2.262, 2.228,
];

/// An exponent that is less certain than this share of itself is withheld.
const LARGEST_UNCERTAINTY: f64 = 0.25;

/// Finished cases that differ in one key alone.
#[derive(Default)]
pub struct Trend {
    /// The values of the other swept keys.
    pub label: String,
    /// That key and a result, both positive.
    pub points: Vec<(f64, f64)>,
    /// The share of each result by which it may be off. It is empty where none is known.
    pub uncertainties: Vec<f64>,
}

/// ln y = `intercept` + `exponent` · ln x
#[derive(Clone, Copy, Debug)]
pub struct PowerLaw {
    pub exponent: f64,
    /// The 95% interval from the points' scatter, plus the most that their own uncertainties could
    /// move the exponent.
    pub uncertainty: f64,
    pub intercept: f64,
    pub intercept_uncertainty: f64,
}

impl Trend {
    /// The least-squares line of ln y against ln x. It is None when the points cannot fix it.
    pub fn fit(&self) -> Option<PowerLaw> {
        let count = self.points.len();
        // Two points lie on a line whatever they are, so they say nothing of its uncertainty.
        let freedom = count.checked_sub(2).filter(|&freedom| freedom > 0)?;
        let (x, y): (Vec<f64>, Vec<f64>) =
            self.points.iter().map(|(x, y)| (x.ln(), y.ln())).unzip();
        let mean = |values: &[f64]| values.iter().sum::<f64>() / count as f64;
        let x_mean = mean(&x);
        let spread: f64 = x.iter().map(|x| (x - x_mean).powi(2)).sum();

        // The exponent is Σ wᵢ yᵢ.
        let weights: Vec<f64> = x.iter().map(|x| (x - x_mean) / spread).collect();
        let exponent: f64 = weights.iter().zip(&y).map(|(weight, y)| weight * y).sum();
        let intercept = mean(&y) - exponent * x_mean;

        let residuals = x.iter().zip(&y).map(|(x, y)| y - intercept - exponent * x);
        let variance = residuals.map(|residual| residual * residual).sum::<f64>() / freedom as f64;
        let student = STUDENT_95[freedom.min(STUDENT_95.len()) - 1];
        // That of Σ wᵢ yᵢ.
        let uncertainty_of = |weights: &[f64]| {
            let squares: f64 = weights.iter().map(|weight| weight * weight).sum();
            let shifts = weights.iter().zip(&self.uncertainties);
            let from_points: f64 = shifts.map(|(weight, share)| weight.abs() * share).sum();
            student * (variance * squares).sqrt() + from_points
        };
        let of_intercept = weights
            .iter()
            .map(|weight| 1.0 / count as f64 - x_mean * weight);

        let uncertainty = uncertainty_of(&weights);
        (uncertainty <= LARGEST_UNCERTAINTY * exponent.abs()).then_some(PowerLaw {
            exponent,
            uncertainty,
            intercept,
            intercept_uncertainty: uncertainty_of(&Vec::from_iter(of_intercept)),
        })
    }

    /// The slope between each two neighbouring points, and how far their uncertainties could move it.
    fn slopes(&self) -> Vec<(f64, f64)> {
        let points = self.points.iter().zip(&self.uncertainties);
        let pairs = points.rising_by(|((x, _), _)| *x).tuple_windows();
        let slopes = pairs.map(|((from, from_share), (to, to_share))| {
            let run = (to.0 / from.0).ln();
            ((to.1 / from.1).ln() / run, (from_share + to_share) / run)
        });
        slopes.collect()
    }

    /// The least and the greatest of them.
    pub fn slope_range(&self) -> [f64; 2] {
        let slopes = self.slopes().into_iter().map(|(slope, _)| slope);
        [f64::min, f64::max].map(|pick| slopes.clone().fold(f64::NAN, pick))
    }

    /// That range, if no one slope is within the uncertainty of them all. The points then follow no
    /// one power law.
    pub fn disagreeing_slopes(&self) -> Option<[f64; 2]> {
        let slopes = self.slopes().into_iter();
        let at_most = least(slopes.clone().map(|(slope, play)| slope + play));
        let mut at_least = slopes.map(|(slope, play)| slope - play);
        let disagree = at_least.any(|slope| slope > at_most);
        disagree.then(|| self.slope_range())
    }
}

impl std::fmt::Display for PowerLaw {
    /// As in "-1.47 ± 0.03": to the first digit of the uncertainty, which is rounded up.
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let decimals = (-self.uncertainty.log10()).ceil().clamp(2.0, 4.0);
        let unit = 0.1_f64.powf(decimals);
        let uncertainty = (self.uncertainty / unit).ceil().max(1.0) * unit;
        let decimals = decimals as usize;
        write!(
            out,
            "{:.decimals$} ± {uncertainty:.decimals$}",
            self.exponent
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trend(points: &[(f64, f64)], uncertainties: &[f64]) -> Trend {
        Trend {
            label: String::new(),
            points: points.into(),
            uncertainties: uncertainties.into(),
        }
    }

    /// By hand: ln x = 0, 1, 2, 3 and residuals ±0.01 give the standard error √(0.0002/5).
    #[test]
    fn the_uncertainty_is_students_interval_plus_the_points_own() {
        let residuals = [0.01, -0.01, -0.01, 0.01];
        let point = |j: usize| {
            (
                (j as f64).exp(),
                (2.0 - 1.5 * j as f64 + residuals[j]).exp(),
            )
        };
        let points = [0, 1, 2, 3].map(point);
        let fit = trend(&points, &[]).fit().unwrap();
        assert!((fit.exponent + 1.5).abs() < 1e-12 && (fit.intercept - 2.0).abs() < 1e-12);
        assert!((fit.uncertainty - 4.303 * 4e-5_f64.sqrt()).abs() < 1e-12);
        assert_eq!(fit.to_string(), "-1.50 ± 0.03");
        // The intercept's standard error is √(0.0002 · (1/4 + 1.5²/5)).
        assert!((fit.intercept_uncertainty - 4.303 * 1.4e-4_f64.sqrt()).abs() < 1e-12);
        // The weights are ∓0.3 and ∓0.1.
        let wider = trend(&points, &[0.01; 4]).fit().unwrap();
        assert!((wider.uncertainty - fit.uncertainty - 0.008).abs() < 1e-12);
    }

    #[test]
    fn a_jump_shows_in_the_neighbouring_slopes() {
        let law = |x: f64| (x, x.powf(-1.5));
        let mut points = [8.0, 1.0, 2.0, 4.0].map(law);
        assert_eq!(trend(&points, &[0.01; 4]).disagreeing_slopes(), None);
        points[0].1 *= 2.0_f64.sqrt();
        let [least, greatest] = trend(&points, &[0.01; 4]).disagreeing_slopes().unwrap();
        assert!((least + 1.5).abs() < 1e-12 && (greatest + 1.0).abs() < 1e-12);
        assert_eq!(trend(&points, &[0.1; 4]).disagreeing_slopes(), None);
    }

    #[test]
    fn points_that_cannot_fix_an_exponent_give_none() {
        let two = [(1.0, 1.0), (2.0, 0.25)];
        let one_x = [(2.0, 1.0), (2.0, 0.5), (2.0, 0.25)];
        let scattered = [(1.0, 1.0), (2.0, 0.2), (4.0, 0.15)];
        for points in [&two[..], &one_x, &scattered] {
            assert!(trend(points, &[]).fit().is_none(), "{points:?}");
        }
    }
}
