//! θ(s, 1) of a corner: the self-similar solution, made constant at both ends.

use super::closing::{self, Loop};
use super::{CBRT_3, DiscretisedCorner, Join};
use crate::flow::fourier::{Angle, Grid, LARGEST_N, fast_size};
use crate::flow::steps::{Start, StepControl};
use crate::numeric::Error;
use crate::painleve::{Solution, State, first_extrema};

pub struct Datum {
    pub start: Start,
    pub theta_minus: f64,
    /// The exponential's point of contact.
    pub joint: Option<State>,
    pub closure: Option<Loop>,
}

impl DiscretisedCorner {
    pub fn datum(&self, pace: StepControl) -> Result<Datum, Error> {
        let (corner, solution) = (self.corner, Solution::unforced(self.corner.asinh_kappa));
        let (mut angle, joint) = match corner.join {
            Join::Exponential => self.joined(&solution)?,
            Join::Taper(_) if self.adaptive => (
                self.resolved_taper(&solution, pace.tail_level(Some(self.focus))),
                None,
            ),
            Join::Taper(_) => (self.tapered(&solution, self.grid.n), None),
        };
        if corner.filter {
            angle.filter();
        }
        let (theta_minus, mut grid, mut closure) = (-angle.turning, self.grid, None);
        if corner.closed {
            let (closed, found) = closing::close(
                &angle,
                grid,
                self.adaptive.then_some(pace.tail_level(Some(self.focus))),
            )?;
            (angle, grid.n, closure) = (closed, grid.n * found.lengthening(), Some(found));
        }
        let start = Start {
            pin: corner.pin.then_some(theta_minus),
            origin: self.focus.origin,
            closed: corner.closed,
            adaptive: self.adaptive,
            // The joint radiates at every wavenumber, and so does the pin.
            rough: joint.is_some() || corner.pin,
            focus: Some(self.focus),
            angle,
            grid,
        };
        Ok(Datum {
            start,
            theta_minus,
            joint,
            closure,
        })
    }

    fn resolved_taper(&self, solution: &Solution, level: f64) -> Angle {
        let mut n = fast_size(self.grid.length() * self.focus.band(1.0, level) / 2.2);
        let mut angle = self.tapered(solution, n);
        while angle.tail() > level.max(1e-9) && 2 * n <= LARGEST_N {
            n *= 2;
            angle = self.tapered(solution, n);
        }
        angle.resized(angle.size_for(0.5 * level).min(n))
    }

    /// The tapered datum on `n` points of the domain.
    fn tapered(&self, solution: &Solution, n: usize) -> Angle {
        let (ds, theta_minus) = (
            self.grid.length() / n as f64,
            -2.0 * self.corner.asinh_kappa.sinh().atan(),
        );
        let grid = Grid {
            first: (self.grid.s(0) / ds).round() as i64,
            n,
            ds,
        };
        let (mut at, mut theta, head_start) = (
            solution.walk_left(),
            vec![theta_minus; n],
            self.focus.head_start(),
        );
        for node in (0..n)
            .rev()
            .take_while(|&node| grid.s(node) > -self.focus.left)
        {
            let (x, depth) = (
                grid.s(node) / CBRT_3,
                (grid.s(node) + self.focus.left) / self.focus.width,
            );
            if depth >= 12.0 {
                theta[node] = 2.0 * at(x).gamma;
                continue;
            }
            // The phase of the waves changes by √|x| in a unit of x.
            let (f, rate) = (0.5 * libm::erfc(6.0 - depth), (1.0 + x * x).powf(0.25));
            let state = at(x + (1.0 - f * f) * head_start / rate);
            // A wave p scaled by f carries a third harmonic of f³, not f, times (3pq² − p³)/192,
            // where q is its quadrature. The difference would otherwise leave as a free wave.
            let (p, q) = (
                2.0 * state.gamma - theta_minus,
                2.0 * state.u / (1.0 + state.x * state.x).powf(0.25),
            );
            theta[node] = theta_minus + f * p + (f * f * f - f) * p * (3.0 * q * q - p * p) / 192.0;
        }
        Angle::from_values(theta, grid.first, self.grid.length(), -theta_minus)
    }

    /// The paper's datum. θ⁻ is the mean of the first two extrema, and the joint is the first node
    /// past the first minimum with θ > θ⁻ and k > 0; a negative corner is the mirror image.
    fn joined(&self, solution: &Solution) -> Result<(Angle, Option<State>), Error> {
        let (grid, left, sign) = (
            self.grid,
            -self.corner.support,
            self.corner.asinh_kappa.signum(),
        );
        let near = solution.between(left, left + 11.0);
        let no_joint = || {
            Error::new(
                "join",
                "this datum has no oscillation to join; use `join = \"taper\"`",
            )
        };
        let [a, b] = first_extrema(near, 0.0, left).ok_or_else(no_joint)?;
        let (theta_minus, minimum) = (a.gamma + b.gamma, if sign * a.du > 0.0 { a.x } else { b.x });

        let (mut at, mut theta, mut joint) = (solution.walk_left(), vec![0.0; grid.n], None);
        for node in (0..grid.n)
            .rev()
            .take_while(|&node| grid.s(node) > CBRT_3 * minimum)
        {
            let state = at(grid.s(node) / CBRT_3);
            theta[node] = 2.0 * state.gamma;
            if sign * (theta[node] - theta_minus) > 0.0 && sign * state.u > 0.0 {
                joint = Some((node, state));
            }
        }
        let (last, joint) = joint.ok_or_else(no_joint)?;
        let (height, k) = (theta[last] - theta_minus, 2.0 * joint.u / CBRT_3);
        for (node, theta) in theta[..last].iter_mut().enumerate() {
            *theta = theta_minus + height * (k * (grid.s(node) - grid.s(last)) / height).exp();
        }
        Ok((
            Angle::from_values(theta, grid.first, grid.length(), -theta_minus),
            Some(joint),
        ))
    }
}
