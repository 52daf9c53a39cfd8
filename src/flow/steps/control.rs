//! The choice of the time step.
//!
//! A tolerance is a budget for the whole run, spent at a rate that is set in advance. Now and then a
//! trial of eight steps against four double ones measures the error, and the step is set from it.

use super::integrator::{Flow, Frozen};
use super::scheme::Stepper;
use crate::flow::corner::CornerScales;
use crate::flow::fourier::Angle;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum StepControl {
    /// Steps no longer than this.
    Fixed(f64),
    /// The error of k over the whole field and run, relative to its largest value.
    Tolerance(f64),
}

impl StepControl {
    pub const DEFAULT: Self = Self::Tolerance(1e-6);
    pub const PAPER: Self = Self::Fixed(5e-5);

    /// The error that the run is held to; fixed steps are watched as the default is.
    pub fn tolerance(self) -> f64 {
        if let Self::Tolerance(tolerance) = self {
            tolerance
        } else {
            Self::DEFAULT.tolerance()
        }
    }

    /// A working grid grows when its tail passes this. Larger waves both lose more to aliases and feel the
    /// loss more. Rounding alone makes tails of 1e-13.
    pub fn tail_level(self, focus: Option<CornerScales>) -> f64 {
        (0.3 * self.tolerance() / focus.map_or(1.0, |focus| focus.sensitivity().powi(3))).max(3e-13)
    }
}

/// A trial's difference below this is mostly rounding, so a longer step is tried and scaled down.
const MEASURABLE: f64 = 2e-13;

/// The most that a free wave may turn in a step, ξ³h. Past it both of a trial's runs lose the wave's
/// nonlinear phase alike, and the trial sees no error.
pub const LONGEST_TURN: f64 = 4.0;

/// What the next steps may do.
pub struct StepLimits {
    /// Error per unit time.
    rate: f64,
    longest: f64,
    /// The choice holds for this long, and for this many steps.
    duration: f64,
    steps: f64,
}

impl StepLimits {
    /// A corner spends its budget evenly in √t, as its error grows like 1/t while its domain shrinks like t.
    pub fn for_corner(
        focus: &CornerScales,
        angle: &Angle,
        t: f64,
        tolerance: f64,
        stepper: Stepper,
    ) -> Self {
        let scale = focus.time_scale(t);
        let waves =
            (LONGEST_TURN / focus.free_band(tolerance).powi(3)).min(resonant_step(focus, stepper));
        let longest = waves.min(scale / 30.0).min(stable_step(angle));
        Self {
            rate: 0.5 * tolerance / (focus.sensitivity() * scale.sqrt()),
            longest,
            duration: 0.15 * scale,
            steps: 500.0,
        }
    }

    /// No step longer than this.
    pub fn capped(self, longest: f64) -> Self {
        Self {
            longest: self.longest.min(longest),
            ..self
        }
    }

    /// A shape spends it evenly in t. An error shifts the frequencies, about k³, and so grows with time.
    pub fn for_shape(angle: &Angle, span: f64, tolerance: f64) -> Self {
        let growth = 1.0 + span * angle.max_curvature() * angle.rms_curvature().powi(2);
        let longest = following_step(angle, tolerance)
            .min(span / 100.0)
            .min(stable_step(angle));
        Self {
            rate: tolerance / (span * growth),
            longest,
            duration: span / 8.0,
            steps: 128.0,
        }
    }
}

/// The longest step that follows every wave of `angle` that is larger than `level`.
pub fn following_step(angle: &Angle, level: f64) -> f64 {
    LONGEST_TURN / angle.wavenumber(angle.highest_mode(level)).powi(3)
}

/// The third harmonic resonates with the steps once 24ξ³h reaches 2π, which a trial is too short to see.
/// ETDRK4 feels it only in large waves.
pub fn resonant_step(focus: &CornerScales, stepper: Stepper) -> f64 {
    let is_felt = stepper == Stepper::Ifrk4 || focus.sensitivity() > 1.0;
    if is_felt {
        0.2 / focus.free_band(0.1).powi(3)
    } else {
        f64::INFINITY
    }
}

/// The cubic term carries the shortest wave at the speed (3/2)k², and RK4 is stable to 2.8.
fn stable_step(angle: &Angle) -> f64 {
    2.0 / (1.5 * angle.max_curvature().powi(2) * angle.wavenumber(angle.n / 2 - 1))
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Control {
    trial: f64,
    pub step: f64,
    /// The time at which the step must be chosen again.
    pub until: f64,
}

impl Control {
    pub fn new(t: f64) -> Self {
        Self {
            trial: f64::INFINITY,
            step: f64::INFINITY,
            until: t,
        }
    }

    /// Chooses the step at time `t`, going in `direction`, and leaves the flow as it was.
    pub fn choose(&mut self, flow: &mut Flow, t: f64, direction: f64, allowance: &StepLimits) {
        let (start, mut least, previous) = (flow.freeze(), f64::INFINITY, self.step);
        self.trial = self.trial.min(allowance.longest);
        for attempt in 0..40 {
            let (trial, difference) =
                (self.trial, difference(flow, &start, direction * self.trial));
            if difference.is_nan() || difference > 0.5 {
                self.trial = trial / 8.0;
                continue;
            }
            // The eight steps' error is the difference over 2⁴ − 1.
            self.step = trial * (allowance.rate * 8.0 * trial * 15.0 / difference).powf(0.25);
            let measurable = trial * (MEASURABLE / difference).powf(0.2);
            self.trial = self
                .step
                .max(measurable)
                .clamp(trial / 16.0, 4.0 * trial)
                .min(allowance.longest);
            self.step = self.step.min(self.trial);
            least = least.min(self.step);
            if (0.7..1.5).contains(&(self.trial / trial)) {
                break;
            }
            if attempt >= 8 {
                self.step = least;
                break;
            }
        }
        // A trial can fall in a quiet moment, so the step grows slowly.
        self.step = self.step.min(self.trial).min(1.3 * previous);
        self.until = t + direction * allowance.duration.min(allowance.steps * self.step);
    }
}

/// The relative difference of k between eight steps `h` and four of 2h: the larger of two norms.
fn difference(flow: &mut Flow, start: &Frozen, h: f64) -> f64 {
    let [coarse, fine] = [(2.0 * h, 4), (h, 8)].map(|(h, steps)| {
        flow.advance(h, steps);
        let angle = flow.angle();
        flow.rewind(start);
        angle
    });
    let change = coarse.minus(&fine);
    let ratios = [
        (change.rms_curvature(), fine.rms_curvature()),
        (change.max_curvature(), fine.max_curvature()),
    ];
    crate::numeric::max_abs(ratios.map(|(change, size)| change / (size + f64::MIN_POSITIVE)))
}
