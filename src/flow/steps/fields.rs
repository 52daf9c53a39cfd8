//! θ, k and z on the stored grid, from the angle on the working window.

use num_complex::Complex64;

use super::problem::{CornerProblem, Ends, Placement};
use super::state::RunState;
use crate::flow::fourier::Angle;
use crate::flow::fourier::geometry::{self, Fields};

pub fn on_the_grid(state: &RunState, angle: &Angle) -> Fields {
    let RunState { grid, window, .. } = *state;
    // The window's ends, as nodes of the grid.
    let start = (window.first - grid.first) as usize;
    let end = start + window.n;

    // Outside the window the curve is straight. `jump` is the change over one period.
    let extended = |order, left: f64, jump: f64| {
        let mut values = vec![left; start];
        values.extend(angle.values(order, window.first, window.n));
        values.push(values[start] + jump);
        values.resize(grid.n + 1, 0.0);
        values
    };
    let inside = geometry::positions(angle, window);
    let origin = origin(state, angle, inside[window.n]);
    let left_tangent = Complex64::cis(-angle.turning);
    let z = |node: usize| {
        let nearest = node.clamp(start, end);
        let beyond = grid.s(node) - grid.s(nearest);
        let tangent = if node < start {
            left_tangent
        } else {
            Complex64::ONE
        };
        origin + inside[nearest - start] + beyond * tangent
    };
    Fields {
        theta: extended(0, -angle.turning, angle.turning),
        k: extended(1, 0.0, 0.0),
        z: (0..=grid.n).map(z).collect(),
    }
}

/// z(0, t), given z − z(0) at the window's right end.
fn origin(state: &RunState, angle: &Angle, right_end: Complex64) -> Complex64 {
    if let Some(motion) = state.motion {
        return motion.mean - geometry::mean_position(angle, state.window);
    }
    match state.problem.corner() {
        Some(CornerProblem {
            ends: Ends::Open(Placement::ExactOrigin),
            scales,
            ..
        }) => {
            // Past the corner the curve is its mirror image, z(s, −t) = −e^{iθ⁻} conj z(−s, t).
            let mirrored = Complex64::cis(-angle.turning) * scales.origin.conj();
            state.t.cbrt()
                * if state.t < 0.0 {
                    mirrored
                } else {
                    scales.origin
                }
        }
        _ => state.window.s(state.window.n) - right_end,
    }
}
