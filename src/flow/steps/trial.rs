//! A trial: the same stretch of time by steps of h and by steps of 2h, to measure their error.

use super::kernel::{Flow, SavedModes};
use crate::flow::fourier::Angle;
use crate::numeric::max_abs;

/// The order of both steppers.
pub const ORDER: i32 = 4;

/// Richardson: two runs whose steps differ by 2 differ by 2⁴ − 1 times the finer one's error.
pub const RICHARDSON: f64 = ((1 << ORDER) - 1) as f64;

/// How the errors of single steps make up the error at the end of a run.
#[derive(Clone, Copy)]
pub enum Accumulation {
    /// They add up.
    Additive,
    /// They add up in each mode, until that mode's phase is lost and it can get no more wrong. A
    /// change of the energy also shifts every frequency, and so counts `growth` times over.
    ByMode { span: f64, growth: f64 },
}

pub struct Trial {
    fine: Angle,
    /// The coarser run less the finer.
    change: Angle,
    /// The relative change of ∫k² between them.
    energy_change: f64,
    /// The finer run's steps, and their length.
    steps: usize,
    h: f64,
}

impl Trial {
    /// The flow is at `start` before and after, so a trial leaves no trace in the solution.
    pub fn run(flow: &mut Flow, start: &SavedModes, h: f64, steps: usize) -> Self {
        let mut run = |h, steps| {
            flow.advance(h, steps);
            let angle = flow.angle();
            flow.rewind(start);
            angle
        };
        let coarse = run(2.0 * h, steps / 2);
        let fine = run(h, steps);
        let energy = |angle: &Angle| angle.rms_curvature().powi(2);
        Self {
            energy_change: relative(energy(&coarse) - energy(&fine), energy(&fine)).abs(),
            change: coarse.minus(&fine),
            fine,
            steps,
            h: h.abs(),
        }
    }

    /// The relative difference of k between the two runs, as far as it lasts to the end of a run.
    pub fn difference(&self, accumulation: Accumulation) -> f64 {
        let Self { fine, change, .. } = self;
        let Accumulation::ByMode { span, growth } = accumulation else {
            return max_abs([
                relative(change.rms_curvature(), fine.rms_curvature()),
                relative(change.max_curvature(), fine.max_curvature()),
            ]);
        };
        // A whole run's error is this many times a trial's difference.
        let repeats = span / (RICHARDSON * self.steps as f64 * self.h);
        let sizes = change.amplitudes().zip(fine.amplitudes());
        let lasting: f64 = sizes.map(|(change, size)| change.min(size / repeats)).sum();
        relative(lasting, fine.max_curvature()) + growth * self.energy_change
    }

    /// C in the error of one step, C |h|⁵.
    pub fn error_constant(&self) -> f64 {
        let of_one_step =
            self.difference(Accumulation::Additive) / (RICHARDSON * self.steps as f64);
        of_one_step / self.h.powi(ORDER + 1)
    }
}

fn relative(change: f64, size: f64) -> f64 {
    change / (size + f64::MIN_POSITIVE)
}
