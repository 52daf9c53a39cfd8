//! Exact solutions, computed for a figure to compare with. A result holds their parameters.

use std::f64::consts::PI;
use std::rc::Rc;

use num_complex::Complex64;

use super::figure::{Colour, Figure, Points, Series, Style};
use crate::flow::corner::CBRT_3;
use crate::numeric::{extremes, max_abs};
use crate::painleve::{Family, Solution, State, left_amplitude_squared};
use crate::schema::solution::{ASINH_KAPPA, attribute};
use crate::store::Group;

/// The solution is sampled at this many radians of its waves, which is 40 points to a wave.
const PHASE_STEP: f64 = 0.15;
/// Beyond this |x|, and twenty times the width of the loops, z follows its power law.
const POWER_LAW_FROM: f64 = 100.0;
/// The power law is followed in these steps of ln |x|.
const LOG_STEP: f64 = 0.05;
/// A picture of the corner at t = 0 shows this time, whose core is 1e-20 across.
const ALMOST_ZERO: f64 = 1e-60;
/// A picture of a needle's tip is this many times as long as it is tall. Chosen by eye.
const TIP_HEIGHTS: f64 = 2.5;
/// A window is drawn to scale up to this ratio of its width to its height. Chosen by eye.
const LONGEST_WINDOW: f64 = 4.5;
/// The room at each side of a window, as a share of its range.
const WINDOW_MARGIN: f64 = 0.06;

pub fn mu_of(group: &Group) -> f64 {
    group.number(attribute::MU).unwrap_or(0.0)
}

/// One self-similar solution.
pub struct SelfSimilar {
    pub mu: f64,
    asinh_kappa: f64,
    solution: Solution,
    /// Its states in rising x, out to where z follows its power law.
    states: Vec<State>,
}

impl SelfSimilar {
    /// The solution that a case or a profile names in its attributes.
    pub fn of(group: &Group) -> Option<Rc<Self>> {
        let mu = mu_of(group);
        let family = Family::new(mu).ok()?;
        let asinh_kappa = family.check(group.number(ASINH_KAPPA.name)?).ok()?;
        let mut exact = Self {
            mu,
            asinh_kappa,
            solution: family.solution(asinh_kappa),
            states: Vec::new(),
        };
        let far = POWER_LAW_FROM.max(20.0 * exact.loops_width());
        let mut states = Vec::new();
        exact.walk([-far, far], |state| states.push(state));
        states.reverse();
        exact.states = states;
        Some(Rc::new(exact))
    }

    /// θ swings by 2d |x|^−¾ on the left, so the curve has loops out to about |x| = d^{4/3}.
    fn loops_width(&self) -> f64 {
        left_amplitude_squared(self.asinh_kappa, self.mu).powf(2.0 / 3.0)
    }

    /// The local wavenumber in x: √|x| on the left, and at most this about the core.
    pub fn wavenumber(&self, x: f64) -> f64 {
        let is_past_the_waves = x > self.solution.tail_begins();
        match is_past_the_waves {
            true => 1.0,
            false => (1.0 + x.abs() + self.loops_width()).sqrt(),
        }
    }

    /// Visits states that resolve the waves, in falling x.
    pub fn walk(&self, [from, to]: [f64; 2], mut visit: impl FnMut(State)) {
        let mut state_at = self.solution.walk_left();
        let mut x = to;
        while x > from {
            visit(state_at(x));
            x -= PHASE_STEP / self.wavenumber(x);
        }
        visit(state_at(from));
    }

    /// The radius about the corner, at t = 1, that holds the core and the start of both arms.
    pub fn core_radius(&self) -> f64 {
        // These were chosen by eye: the right arm starts where u falls to this share of its peak,
        // and the picture reaches this much farther, and at least to this x.
        const ARM_STARTS: f64 = 0.25;
        const ROOM: f64 = 1.35;
        const LEAST: f64 = 2.5;
        let peak = max_abs(self.states.iter().map(|state| state.u));
        let is_in_core = |state: &&State| state.u.abs() > ARM_STARTS * peak;
        let right = self.states.iter().rfind(is_in_core).map_or(0.0, |it| it.x);
        let core = -self.loops_width()..right;
        let states = self.states.iter().filter(|state| core.contains(&state.x));
        let farthest = max_abs(states.map(|state| state.position(self.mu).norm()));
        CBRT_3 * ROOM * farthest.max(LEAST)
    }

    /// z(s, t) = t^{(1 − 2iμ)/3} z(s/t^⅓, 1), until both arms are `radius` from the corner.
    /// Past the corner, where μ = 0, it is the mirror image −e^{iθ⁻} z̄(−s, −t).
    pub fn curve_within(&self, t: f64, radius: f64) -> Vec<Complex64> {
        let size = t.abs().max(ALMOST_ZERO);
        let power = Complex64::new(1.0, -2.0 * self.mu);
        let scale = CBRT_3 * (power * size.ln() / 3.0).exp();
        let z = |state: &State| scale * state.position(self.mu);
        let outward = (power * LOG_STEP).exp();
        let arm = |end: Option<&State>| -> Vec<Complex64> {
            let next = |z: &Complex64| (z.norm() < radius).then(|| z * outward);
            std::iter::successors(end.map(z), next).skip(1).collect()
        };
        let mut curve = arm(self.states.first());
        curve.reverse();
        curve.extend(self.states.iter().map(z));
        curve.extend(arm(self.states.last()));
        if t < 0.0 {
            let theta_minus = -2.0 * self.asinh_kappa.sinh().atan();
            let turn = Complex64::cis(PI + theta_minus);
            curve.iter_mut().for_each(|z| *z = turn * z.conj());
        }
        curve
    }

    /// The curve at time t, as far as the frame reaches.
    pub fn curve(self: &Rc<Self>, t: f64) -> Points {
        let exact = Rc::clone(self);
        Points::new(move |viewport, visit| {
            let bounds = viewport.into_iter().flatten().filter(|end| end.is_finite());
            let radius = 2.0 * max_abs(bounds).max(exact.core_radius());
            for z in exact.curve_within(t, radius) {
                visit([z.re, z.im]);
            }
            Ok(())
        })
    }

    /// The curve at t = 0, as a guide.
    pub fn corner(self: &Rc<Self>) -> Series {
        Series::new("the limit", Colour::INK, Style::Thin, self.curve(0.0)).cut_off()
    }

    /// How far the tip is from the corner at t = 1, and how tall the core is.
    fn tip(&self) -> (f64, f64) {
        let radius = self.core_radius();
        let mut core = self.curve_within(1.0, radius);
        core.retain(|z| z.norm() <= radius);
        let [distance, _] = extremes(core.iter().map(|z| z.norm()));
        let [bottom, top] = extremes(core.iter().map(|z| z.im));
        (distance, top - bottom)
    }

    /// Near a cusp, the tip is a knot of small loops, far from where the corner will be.
    pub fn is_a_needle(&self) -> bool {
        let (distance, height) = self.tip();
        distance > TIP_HEIGHTS * height
    }

    /// The radius that shows the core at the greatest of these times.
    pub fn radius_at(&self, times: &[f64]) -> f64 {
        let (distance, height) = self.tip();
        let radius = match self.is_a_needle() {
            true => distance + TIP_HEIGHTS * height,
            false => self.core_radius(),
        };
        radius * max_abs(times.iter().copied()).cbrt()
    }

    /// Gives a figure the window that holds the curves at these times, and the points `others`, as
    /// far as that radius. A window that would be a sliver is stretched.
    pub fn frame(&self, figure: Figure, times: &[f64], others: &[Complex64]) -> Figure {
        let radius = self.radius_at(times);
        let curves = times.iter().flat_map(|&t| self.curve_within(t, radius));
        let mut near: Vec<Complex64> = curves.filter(|z| z.norm() <= radius).collect();
        near.extend(others);
        let window = [|z: &Complex64| z.re, |z: &Complex64| z.im].map(|part| {
            let [least, most] = extremes(near.iter().map(part));
            let margin = WINDOW_MARGIN * (most - least);
            [least - margin, most + margin]
        });
        let [width, height] = window.map(|[from, to]| to - from);
        let mut figure = figure.within(window);
        if width > LONGEST_WINDOW * height && height > 0.0 {
            figure.has_equal_scales = false;
            figure.axes[1].label += ", stretched";
            figure = figure.remark("The curve is slender, so Im z is on a larger scale than Re z.");
        }
        figure
    }
}

/// The admissible pairs (u(0), u′(0)) over a range of asinh κ, close enough to be smoothed.
pub fn admissible_pairs(family: &Family, [from, to]: [f64; 2]) -> Vec<[f64; 2]> {
    // The spiral turns by 1 to 3 radians in a unit of asinh κ.
    const STEP: f64 = 0.05;
    let steps = ((to - from) / STEP).ceil().max(3.0);
    let parameter = |step| from + (to - from) * f64::from(step) / steps;
    family.pairs(&(0..=steps as u32).map(parameter).collect::<Vec<_>>())
}
