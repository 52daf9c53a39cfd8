//! The admissible curve as polynomials in a = asinh κ: its branches, tangents and arc length.

use std::sync::OnceLock;

use super::Family;
use crate::numeric::chebyshev::{Chebyshev, DEGREE};
use crate::numeric::roots;

const PANEL_WIDTH: f64 = 0.5;

/// Panels are computed when first needed. Panel i covers a from i/2 to (i + 1)/2.
pub struct Atlas(Vec<OnceLock<Box<Panel>>>);

pub struct Panel {
    u0: Chebyshev,
    du0: Chebyshev,
    tangent: [Chebyshev; 2],
    /// Arc length in the plane of pairs, from the panel's left end.
    arc: Chebyshev,
    /// (a, u(0)) at both ends and at each turn of u(0), so that u(0) is monotone between them.
    breaks: Vec<(f64, f64)>,
    /// The least H(0) = u′(0)² + u(0)⁴ − 2μ u(0), which grows with |a| once |a| > 2.
    least_hamiltonian: f64,
}

impl Atlas {
    pub fn new(largest_asinh_kappa: f64) -> Self {
        Self(
            (0..(2.0 * largest_asinh_kappa / PANEL_WIDTH) as usize)
                .map(|_| OnceLock::new())
                .collect(),
        )
    }

    fn panels_a_side(&self) -> i32 {
        (self.0.len() / 2) as i32
    }
}

impl Panel {
    fn new(family: &Family, index: i32) -> Self {
        let (from, to) = (
            f64::from(index) * PANEL_WIDTH,
            f64::from(index + 1) * PANEL_WIDTH,
        );
        let nodes = Chebyshev::nodes(from, to);
        let pairs = family.pairs(&nodes);
        let [u0, du0] =
            [0, 1].map(|i| Chebyshev::through(from, to, std::array::from_fn(|j| pairs[j][i])));
        let tangent = [u0.derivative(), du0.derivative()];
        let speed = Chebyshev::through(
            from,
            to,
            nodes.map(|a| tangent[0].at(a).hypot(tangent[1].at(a))),
        );
        let turns = nodes
            .windows(2)
            .rev()
            .filter_map(|cell| roots::bracketed(|a| tangent[0].at(a), cell[1], cell[0], 0.0));
        let mut breaks = vec![(from, pairs[DEGREE][0])];
        breaks.extend(turns.map(|a| (a, u0.at(a))));
        breaks.push((to, pairs[0][0]));
        let hamiltonians = pairs
            .iter()
            .map(|[u, du]| du * du + u.powi(4) - 2.0 * family.mu() * u);
        let least_hamiltonian = hamiltonians.fold(f64::INFINITY, f64::min);
        Self {
            u0,
            du0,
            tangent,
            arc: speed.antiderivative(),
            breaks,
            least_hamiltonian,
        }
    }

    fn length(&self) -> f64 {
        self.arc.at(self.breaks[self.breaks.len() - 1].0)
    }

    fn crossings(&self, u0: f64) -> impl Iterator<Item = f64> {
        let crossed = self
            .breaks
            .windows(2)
            .filter(move |ends| (ends[0].1 > u0) != (ends[1].1 > u0));
        crossed.filter_map(move |ends| {
            // Neighbouring panels must agree at the end they share, so the ends use the solver's values.
            let value = |a| {
                ends.iter()
                    .find(|end| end.0 == a)
                    .map_or_else(|| self.u0.at(a), |end| end.1)
            };
            roots::bracketed(|a| value(a) - u0, ends[0].0, ends[1].0, 1e-17)
        })
    }
}

impl Family {
    fn panel(&self, index: i32) -> &Panel {
        self.atlas.0[(index + self.atlas.panels_a_side()) as usize]
            .get_or_init(|| Box::new(Panel::new(self, index)))
    }

    fn panel_index(&self, asinh_kappa: f64) -> i32 {
        ((asinh_kappa / PANEL_WIDTH).floor() as i32).min(self.atlas.panels_a_side() - 1)
    }

    /// The derivative of (u(0), u′(0)) by asinh κ.
    pub(super) fn tangent(&self, asinh_kappa: f64) -> [f64; 2] {
        self.panel(self.panel_index(asinh_kappa))
            .tangent
            .each_ref()
            .map(|slope| slope.at(asinh_kappa))
    }

    /// The polynomials have an absolute error, so a small root is refined to a relative one.
    fn refined(&self, asinh_kappa: f64, u0: f64) -> f64 {
        if self.mu() != 0.0 || asinh_kappa.abs() > 0.01 {
            return asinh_kappa;
        }
        let linear = u0 / self.tangent(0.0)[0];
        if linear.abs() < 1e-100 {
            linear
        } else {
            (0..4).fold(linear, |a, _| a * (u0 / self.pairs(&[a])[0][0]))
        }
    }

    /// Every asinh κ, in rising order and no larger than `up_to` in size, whose solution has this u(0).
    pub fn branches(&self, u0: f64, up_to: f64) -> Vec<f64> {
        let panels = ((up_to / PANEL_WIDTH).ceil() as i32).clamp(0, self.atlas.panels_a_side());
        let all = (-panels..panels).flat_map(|index| self.panel(index).crossings(u0));
        all.filter(|a| a.abs() <= up_to)
            .map(|a| self.refined(a, u0))
            .collect()
    }

    /// The asinh κ with this u(0) whose u′(0) is nearest to `du0`, or else the one of least size.
    pub(crate) fn branch(&self, u0: f64, du0: Option<f64>) -> Option<f64> {
        let rest = u0.powi(4) - 2.0 * self.mu() * u0;
        let mut best: Option<(f64, f64)> = None;
        let outermost = self.atlas.panels_a_side() - 1;
        for ring in 0..=outermost {
            // A quick way out for a u(0) that the whole curve does not reach.
            if ring == 64 && rest > 1.01 * self.panel(outermost).least_hamiltonian {
                break;
            }
            let panels = [self.panel(ring), self.panel(-1 - ring)];
            for (panel, a) in panels
                .iter()
                .flat_map(|panel| panel.crossings(u0).map(move |a| (panel, a)))
            {
                let miss = du0.map_or(a.abs(), |du0| (panel.du0.at(a) - du0).abs());
                best = best.filter(|best| best.0 <= miss).or(Some((miss, a)));
            }
            let least_slope = (panels[0].least_hamiltonian.min(panels[1].least_hamiltonian) - rest)
                .max(0.0)
                .sqrt();
            if best.is_some_and(|(miss, _)| {
                du0.is_none_or(|du0| ring >= 4 && least_slope > du0.abs() + miss)
            }) {
                break;
            }
        }
        best.map(|(_, a)| self.refined(a, u0))
    }

    /// A function from the fraction of the arc between two values of asinh κ to the asinh κ there.
    pub(crate) fn along_the_arc(&self, from: f64, to: f64) -> impl Fn(f64) -> f64 {
        let first = self.panel_index(from.min(to));
        let mut starts = vec![0.0];
        for index in first..self.panel_index(from.max(to)) {
            starts.push(starts[starts.len() - 1] + self.panel(index).length());
        }
        let [begin, end] = [from, to].map(|a| {
            let index = self.panel_index(a);
            starts[(index - first) as usize] + self.panel(index).arc.at(a)
        });
        move |fraction| {
            if fraction == 0.0 || fraction == 1.0 {
                return if fraction == 0.0 { from } else { to };
            }
            let arc = begin + fraction * (end - begin);
            let offset = starts.partition_point(|&start| start <= arc).max(1) - 1;
            let (panel, rest) = (self.panel(first + offset as i32), arc - starts[offset]);
            let (left, right) = (panel.breaks[0].0, panel.breaks[0].0 + PANEL_WIDTH);
            let at_an_end = if rest < 0.5 * panel.length() {
                left
            } else {
                right
            };
            roots::bracketed(|a| panel.arc.at(a) - rest, left, right, 1e-16).unwrap_or(at_an_end)
        }
    }
}
