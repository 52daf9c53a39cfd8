//! Values on a grid of cells, shown by colour.

use super::colour::{Colour, Palette};
use crate::numeric::extremes;

/// A scale covers this share of the values, so that a few peaks do not wash out the rest.
const SHARE_IN_SCALE: f64 = 0.995;
/// It covers them all if that stretches it by less than this factor.
const HARMLESS_STRETCH: f64 = 1.5;
/// Values that vary by less than this share of their size count as constant.
const LEAST_VARIATION: f64 = 1e-3;

#[derive(Clone, Copy)]
pub struct ColourScale {
    pub palette: Palette,
    pub range: [f64; 2],
    pub is_log: bool,
}

impl ColourScale {
    /// From −`limit` to +`limit`.
    pub fn signed(limit: f64) -> Self {
        Self {
            palette: Palette::Signed,
            range: [-limit, limit],
            is_log: false,
        }
    }

    pub fn rising(range: [f64; 2], is_log: bool) -> Self {
        Self {
            palette: Palette::Rising,
            range,
            is_log,
        }
    }

    /// About zero, unless the values vary and all have one sign.
    pub fn suited_to(values: &[f64]) -> Self {
        let [least, most] = extremes(values.iter().copied());
        match least * most > 0.0 && most - least > LEAST_VARIATION * most.abs() {
            true => Self::rising([least, most], false),
            false => Self::signed(Self::usual_limit(values)),
        }
    }

    /// The size that all but a few of the values stay below, or 1 if they are nil.
    pub fn usual_limit(values: &[f64]) -> f64 {
        let sizes = values.iter().map(|value| value.abs());
        let mut sizes: Vec<f64> = sizes.filter(|size| size.is_finite()).collect();
        if sizes.is_empty() {
            return 1.0;
        }
        let rank = (SHARE_IN_SCALE * sizes.len() as f64) as usize;
        let usual = *sizes.select_nth_unstable_by(rank, f64::total_cmp).1;
        let [_, most] = extremes(sizes);
        let limit = if most < HARMLESS_STRETCH * usual {
            most
        } else {
            usual
        };
        if limit > 0.0 { limit } else { 1.0 }
    }

    /// A missing value is pale grey, which is on neither palette.
    pub fn colour(&self, value: f64) -> Colour {
        if value.is_nan() {
            return Colour::PALE;
        }
        let along = |value: f64| if self.is_log { value.log10() } else { value };
        let [from, to] = self.range.map(along);
        self.palette.at((along(value) - from) / (to - from))
    }
}

#[derive(Clone)]
pub struct Map {
    /// The cells' centres along x and along y, each rising.
    pub centres: [Vec<f64>; 2],
    /// Row by row, from the least y. NaN is a missing value.
    pub values: Vec<f64>,
    pub scale: ColourScale,
    /// The label of the colour bar, if there is one.
    pub bar: Option<String>,
}

impl Map {
    /// The least and the greatest value.
    pub fn extremes(&self) -> [f64; 2] {
        extremes(self.values.iter().copied())
    }
}
