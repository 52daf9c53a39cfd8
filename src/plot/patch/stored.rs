//! A patch's case as its figures read it.

use crate::command_error::Result;
use crate::flow::corner::CBRT_3;
use crate::plot::charts::curves::CurveAt;
use crate::plot::figure::Points;
use crate::plot::wording;
use crate::schema::Dataset;
use crate::schema::evolution::{self, SNAPSHOT_T, T, Z_IM, Z_RE};
use crate::schema::patch::{K_MAX, K_MAX_IM, K_MAX_RE, K_MAX_S0, MODEL_CLOCK, MODEL_K, attribute};
use crate::store::Group;

/// The symbol of a case's time.
pub fn time_symbol(case: &Group) -> &'static str {
    match case.text(attribute::CLOCK).as_deref() {
        Some(MODEL_CLOCK) => "τ",
        _ => "t",
    }
}

/// One snapshot of a case.
#[derive(Clone)]
pub struct StoredEdge {
    pub row: usize,
    /// Such as "τ = 0.1".
    pub moment: String,
    pub k_max: f64,
    pub sharpest: [f64; 2],
    /// The first arc length of the fluid at the sharpest place.
    pub sharpest_s0: f64,
}

impl StoredEdge {
    pub fn all(case: &Group) -> Result<Vec<Self>> {
        let t = case.floats(T.name)?;
        let k_max = case.floats(K_MAX.name)?;
        let x = case.floats(K_MAX_RE.name)?;
        let y = case.floats(K_MAX_IM.name)?;
        let s0 = case.floats(K_MAX_S0.name)?;
        let mut edges = Vec::new();
        let mut sample = 0;
        for (row, time) in case.floats(SNAPSHOT_T.name)?.into_iter().enumerate() {
            // The series holds each snapshot's time exactly, and in the same order.
            sample += t[sample..].iter().position(|&t| t == time).unwrap_or(0);
            let time = wording::rounded(time + 0.0, 4);
            edges.push(Self {
                row,
                moment: format!("{} = {time}", time_symbol(case)),
                k_max: k_max[sample],
                sharpest: [x[sample], y[sample]],
                sharpest_s0: s0[sample],
            });
        }
        Ok(edges)
    }

    pub fn points(&self, case: &Group, datasets: [Dataset; 2]) -> Points {
        Points::columns(case, datasets, self.row)
    }

    pub fn curve(&self, case: &Group) -> CurveAt {
        CurveAt {
            moment: self.moment.clone(),
            nodes: self.points(case, [Z_RE, Z_IM]),
        }
    }
}

/// The arc lengths that hold a corner and its waves, without its loop. An outline has none.
pub fn corner_span(case: &Group) -> Option<[f64; 2]> {
    /// The corner is straight to within a line's width this far beyond its waves.
    const MARGIN: f64 = 10.0;
    let tail = CBRT_3 * case.number(evolution::attribute::SUPPORT)?;
    if !case.has(MODEL_K.name) {
        return Some([-tail - MARGIN, MARGIN]);
    }
    // The model's waves end at s = −tail · τ.
    let end = case.number(evolution::attribute::T_END)?;
    Some([-tail * end.max(1.0) - MARGIN, MARGIN - tail * end.min(0.0)])
}
