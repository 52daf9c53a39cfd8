//! What each stage will take, and whether the certificate should hold, by formulas.
//!
//! The constants are fitted to runs on one core of the machine in docs/scattering.md.
//! `benches/scattering.py model` compares them with runs of seeded random cases.

use super::forward::{MOST_LEVELS, NEXT_ORDER};
use super::problem::ScatteringProblem;
use crate::flow::corner::{DiscretisedCorner, Join};
use crate::flow::nlft::extrapolation::refinement;

/// The seconds and bytes of a stage.
#[derive(Clone, Copy)]
pub struct StageCost {
    pub seconds: f64,
    pub memory: f64,
}

/// What a stage takes for each of its N nodes. The time is also proportional to log₂² N.
struct Rate {
    seconds: f64,
    bytes: f64,
}

const LEVEL: Rate = Rate {
    seconds: 8e-10,
    bytes: 75.0,
};
const CERTIFICATE: Rate = Rate {
    seconds: 1.7e-9,
    bytes: 110.0,
};
/// Moving or combining whole kernels, for each node of level 0.
const KERNEL: Rate = Rate {
    seconds: 3e-10,
    bytes: 60.0,
};
/// Sampling the datum, for each node of level 1.
const DATUM: Rate = Rate {
    seconds: 4e-10,
    bytes: 50.0,
};
/// Recovering a whole field, for each node of its finest level.
const FIELD: Rate = Rate {
    seconds: 4e-9,
    bytes: 140.0,
};

/// Making and storing the fields at one node.
const STORED_NODE: StageCost = StageCost {
    seconds: 2e-7,
    memory: 70.0,
};

/// The core at one time takes a + b · min(|asinh κ|, c) seconds for each digit of the tolerance,
/// with these a, b and c.
const CORE_SECONDS: [f64; 3] = [2.5e-5, 3e-5, 5.0];

/// A taper of few radians sheds waves ahead of the corner, and the core is then peeled through
/// them. That takes up to this share of a whole field's time, and half as much at these radians.
const SHED_SHARE: f64 = 0.04;
const SHEDDING_RADIANS: f64 = 10.0;

/// A whole field's finest level has about this ξh, for the ξ at which k falls to the tolerance.
const FIELD_TURN: f64 = 1.0;

/// A level's error in the phase of r is about (a d² + b d⁴)(ξh)², with these a and b.
const PHASE_ERROR: [f64; 2] = [0.03, 0.07];

/// A taper's gentleness is its width w to this power, over the wavenumber at the end of its support.
/// Fitted to the default width and 0.3 of it.
const GENTLENESS_POWER: f64 = 1.3;

/// |asinh κ|, and the least gentleness that left no zeros. Measured by bisecting the support.
const LEAST_GENTLENESS: [[f64; 2]; 8] = [
    [2.45, 0.0],
    [2.55, 1.2],
    [2.95, 1.8],
    [4.2, 3.0],
    [6.0, 4.6],
    [7.0, 6.1],
    [8.0, 12.4],
    [9.0, 33.0],
];

impl Rate {
    fn of(&self, nodes: f64) -> StageCost {
        StageCost {
            seconds: self.seconds * nodes * nodes.log2().powi(2),
            memory: self.bytes * nodes,
        }
    }
}

/// Whether the datum is expected to hold no soliton or breather.
pub fn expects_certificate(corner: &DiscretisedCorner) -> bool {
    let scales = &corner.scales;
    let size = corner.corner.asinh_kappa.abs();
    let gentleness = scales.width.powf(GENTLENESS_POWER) / (scales.left / 3.0).sqrt();
    let is_gentle_enough = |rows: &[[f64; 2]]| {
        let share = (size - rows[0][0]) / (rows[1][0] - rows[0][0]);
        gentleness >= rows[0][1] + share * (rows[1][1] - rows[0][1])
    };
    let around = LEAST_GENTLENESS.windows(2).find(|rows| size <= rows[1][0]);
    match corner.corner.join {
        Join::Spectral => true,
        Join::Exponential => false,
        Join::Taper(_) => around.is_some_and(is_gentle_enough),
    }
}

/// How many forward levels the tolerance should need. With phase errors φ₁, φ₂, … on the levels
/// after the first, n + 1 levels change the extrapolant by about φ₁⋯φₙ/n!.
pub fn level_count(problem: &ScatteringProblem) -> usize {
    if !problem.has_forward_transform() {
        return 0;
    }
    let d2 = problem.corner.scales.amplitude_squared;
    let first_turn = problem.accuracy.wavenumber * problem.spacing();
    let first_phase = (PHASE_ERROR[0] * d2 + PHASE_ERROR[1] * d2 * d2) * first_turn.powi(2);
    let mut error = NEXT_ORDER;
    let is_enough = |&level: &usize| {
        let finer = refinement(level) as f64 / refinement(0) as f64;
        error *= first_phase / (finer * finer * level as f64);
        error <= problem.accuracy.target()
    };
    (1..MOST_LEVELS)
        .find(is_enough)
        .map_or(MOST_LEVELS, |level| level + 1)
}

fn coarsest_nodes(problem: &ScatteringProblem) -> f64 {
    problem.level_size(0) as f64
}

pub fn datum(problem: &ScatteringProblem) -> StageCost {
    match problem.has_forward_transform() {
        true => DATUM.of(problem.level_size(1) as f64),
        false => StageCost {
            seconds: 0.0,
            memory: 0.0,
        },
    }
}

pub fn certificate(problem: &ScatteringProblem) -> StageCost {
    CERTIFICATE.of(coarsest_nodes(problem))
}

pub fn level(problem: &ScatteringProblem, level: usize) -> StageCost {
    LEVEL.of(problem.level_size(level) as f64)
}

/// Combining the levels.
pub fn data(problem: &ScatteringProblem) -> StageCost {
    let one = KERNEL.of(coarsest_nodes(problem));
    let levels = level_count(problem) as f64;
    StageCost {
        seconds: one.seconds * levels,
        memory: one.memory * (1.0 + 0.5 * levels),
    }
}

fn field(problem: &ScatteringProblem, t: f64) -> StageCost {
    let scales = &problem.corner.scales;
    let [from, to] = scales.extent(t, t);
    let band = scales.band(t, problem.accuracy.target());
    FIELD.of((to - from) * band / FIELD_TURN)
}

/// The whole field at time t, of which `stored` nodes are kept.
pub fn snapshot(problem: &ScatteringProblem, t: f64, stored: usize) -> StageCost {
    let whole = match t == 1.0 && problem.has_forward_transform() {
        true => DATUM.of(problem.level_size(1) as f64),
        false => field(problem, t),
    };
    let moving = KERNEL.of(coarsest_nodes(problem));
    StageCost {
        seconds: whole.seconds + moving.seconds + STORED_NODE.seconds * stored as f64,
        memory: whole.memory.max(moving.memory) + STORED_NODE.memory * stored as f64,
    }
}

/// Bringing the kernel to the first time of a part of the series.
pub fn series_start(problem: &ScatteringProblem) -> StageCost {
    let one = KERNEL.of(coarsest_nodes(problem));
    // The kernel is held at two times, and its reflection between them.
    StageCost {
        seconds: 2.0 * one.seconds,
        memory: 2.0 * one.memory,
    }
}

/// The seconds of the core at one time, in a run that ends at `t_end`.
pub fn core_seconds(problem: &ScatteringProblem, t_end: f64) -> f64 {
    let DiscretisedCorner { corner, scales, .. } = &problem.corner;
    let [least, slope, steepest] = CORE_SECONDS;
    let digits = -problem.accuracy.target().log10();
    let alone = digits * (least + slope * corner.asinh_kappa.abs().min(steepest));
    if corner.join == Join::Spectral {
        return alone;
    }
    let gentleness = scales.wavenumber() * scales.width / SHEDDING_RADIANS;
    let shed = SHED_SHARE / (1.0 + gentleness * gentleness);
    alone + shed * field(problem, t_end.max(0.0)).seconds
}
