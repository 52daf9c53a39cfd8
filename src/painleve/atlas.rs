//! The admissible curve as polynomials in a = asinh κ: its branches, tangents and arc length.

use super::taylor_solver::TaylorSolver;
use crate::numeric::chebyshev::{Chebyshev, DEGREE};
use crate::numeric::{least, roots};
use std::sync::{Arc, OnceLock};

/// The width of a panel in a. Chosen: the spiral takes about 8 in a to turn once, so a polynomial
/// of degree `DEGREE` holds this much of it to rounding.
pub const PANEL_WIDTH: f64 = 0.5;

/// H(0) grows with |a| once |a| > 2, which is from this ring of panels on.
const FIRST_GROWING_RING: i32 = 4;

/// Curves are searched outward. From this ring on, the search first asks whether any ring can hold
/// the u(0) that is wanted. Chosen so that an ordinary search never builds the outermost panel.
const FAR_RING: i32 = 64;

/// H(0) changes by less than this factor across the outermost panel, since it grows like a^{4/3}.
const OUTERMOST_SPREAD: f64 = 1.01;

/// Below this |a|, the polynomials' absolute error would cost a root two digits or more.
const SMALL_ROOT: f64 = 0.01;

/// u(0) = c a (1 + O(a²)), so each refinement of a small root gains four digits or more.
const REFINEMENTS: usize = 4;

/// Below this |a|, u(0) is linear in a far beyond rounding, and a refinement could underflow.
const LINEAR_ROOT: f64 = 1e-100;

/// Absolute tolerances in a, below the rounding of any root that is not small.
const CROSSING_TOLERANCE: f64 = 1e-17;
const ARC_TOLERANCE: f64 = 1e-16;

/// Panel i covers a from i to i + 1 widths, and is computed when it is first needed. Ring i is the
/// two panels i and −1 − i, which lie equally far from a = 0.
pub struct Atlas {
    solver: Arc<TaylorSolver>,
    panels: Vec<OnceLock<Box<Panel>>>,
}

struct Panel {
    left: f64,
    u0: Chebyshev,
    du0: Chebyshev,
    /// The derivatives of `u0` and `du0`.
    tangent: [Chebyshev; 2],
    /// Arc length in the plane of pairs, from the panel's left end.
    arc: Chebyshev,
    /// Both ends and each turn of u(0), so that u(0) is monotone between them.
    knots: Vec<Knot>,
    /// The least H(0) = u′(0)² + u(0)⁴ − 2μ u(0).
    least_hamiltonian: f64,
}

#[derive(Clone, Copy)]
struct Knot {
    a: f64,
    u0: f64,
}

impl Panel {
    fn new(solver: &TaylorSolver, index: i32) -> Self {
        let left = f64::from(index) * PANEL_WIDTH;
        let right = left + PANEL_WIDTH;
        let through = |values| Chebyshev::through(left, right, values);
        // The nodes fall from `right` to `left`.
        let nodes = Chebyshev::nodes(left, right);
        let pairs = solver.pairs(&nodes);
        let u0 = through(std::array::from_fn(|node| pairs[node][0]));
        let du0 = through(std::array::from_fn(|node| pairs[node][1]));
        let tangent = [u0.derivative(), du0.derivative()];
        let speed = through(nodes.map(|a| tangent[0].at(a).hypot(tangent[1].at(a))));

        let mut knots = vec![Knot {
            a: left,
            u0: pairs[DEGREE][0],
        }];
        for cell in nodes.windows(2).rev() {
            let turn = roots::bracketed(|a| tangent[0].at(a), cell[1], cell[0], 0.0);
            knots.extend(turn.map(|a| Knot { a, u0: u0.at(a) }));
        }
        knots.push(Knot {
            a: right,
            u0: pairs[0][0],
        });

        let hamiltonian = |[u, du]: &[f64; 2]| du * du + u.powi(4) - 2.0 * solver.mu * u;
        Self {
            left,
            u0,
            du0,
            tangent,
            arc: speed.antiderivative(),
            knots,
            least_hamiltonian: least(pairs.iter().map(hamiltonian)),
        }
    }

    fn right(&self) -> f64 {
        self.left + PANEL_WIDTH
    }

    fn length(&self) -> f64 {
        self.arc.at(self.right())
    }

    /// Each a of the panel at which u(0) has this value.
    fn crossings(&self, u0: f64) -> impl Iterator<Item = f64> {
        let is_crossed = move |ends: &&[Knot]| (ends[0].u0 > u0) != (ends[1].u0 > u0);
        self.knots
            .windows(2)
            .filter(is_crossed)
            .filter_map(move |ends| {
                // Neighbouring panels must agree at the end they share, so an end keeps its own value.
                let value = |a| match ends.iter().find(|end| end.a == a) {
                    Some(end) => end.u0,
                    None => self.u0.at(a),
                };
                roots::bracketed(|a| value(a) - u0, ends[0].a, ends[1].a, CROSSING_TOLERANCE)
            })
    }

    /// The a that lies this far along the arc from the panel's left end.
    fn at_length(&self, length: f64) -> f64 {
        let excess = |a| self.arc.at(a) - length;
        // Rounding can put the length just outside the panel.
        let nearer_end = if length < 0.5 * self.length() {
            self.left
        } else {
            self.right()
        };
        roots::bracketed(excess, self.left, self.right(), ARC_TOLERANCE).unwrap_or(nearer_end)
    }
}

/// A branch, and how far it is from the one that was asked for.
#[derive(Clone, Copy)]
struct Candidate {
    a: f64,
    miss: f64,
}

impl Atlas {
    pub fn new(solver: Arc<TaylorSolver>) -> Self {
        let count = (2.0 * solver.largest_asinh_kappa() / PANEL_WIDTH) as usize;
        let panels = (0..count).map(|_| OnceLock::new()).collect();
        Self { solver, panels }
    }

    fn rings(&self) -> i32 {
        (self.panels.len() / 2) as i32
    }

    fn panel(&self, index: i32) -> &Panel {
        let slot = &self.panels[(index + self.rings()) as usize];
        slot.get_or_init(|| Box::new(Panel::new(&self.solver, index)))
    }

    fn index_of(&self, a: f64) -> i32 {
        ((a / PANEL_WIDTH).floor() as i32).min(self.rings() - 1)
    }

    /// The derivative of (u(0), u′(0)) by a.
    pub fn tangent(&self, a: f64) -> [f64; 2] {
        let panel = self.panel(self.index_of(a));
        panel.tangent.each_ref().map(|slope| slope.at(a))
    }

    /// The polynomials have an absolute error, so a small root is refined to a relative one.
    fn refined(&self, root: f64, u0: f64) -> f64 {
        if self.solver.mu != 0.0 || root.abs() > SMALL_ROOT {
            return root;
        }
        let mut a = u0 / self.tangent(0.0)[0];
        if a.abs() < LINEAR_ROOT {
            return a;
        }
        for _ in 0..REFINEMENTS {
            let [found, _] = self.solver.pairs(&[a])[0];
            a *= u0 / found;
        }
        a
    }

    /// Every a with this u(0) and |a| ≤ `up_to`, in rising order.
    pub fn branches(&self, u0: f64, up_to: f64) -> Vec<f64> {
        let rings = ((up_to / PANEL_WIDTH).ceil() as i32).clamp(0, self.rings());
        (-rings..rings)
            .flat_map(|index| self.panel(index).crossings(u0))
            .filter(|a| a.abs() <= up_to)
            .map(|a| self.refined(a, u0))
            .collect()
    }

    /// The a with this u(0) whose u′(0) is nearest to `du0`, or else the one of least size.
    pub fn branch(&self, u0: f64, du0: Option<f64>) -> Option<f64> {
        // H(0) = u′(0)² + potential
        let potential = u0.powi(4) - 2.0 * self.solver.mu * u0;
        let is_out_of_reach = || {
            let outermost = self.panel(self.rings() - 1);
            potential > OUTERMOST_SPREAD * outermost.least_hamiltonian
        };
        let mut best: Option<Candidate> = None;
        for ring in 0..self.rings() {
            if ring == FAR_RING && is_out_of_reach() {
                break;
            }
            let panels = [self.panel(ring), self.panel(-1 - ring)];
            for panel in panels {
                for a in panel.crossings(u0) {
                    let miss = du0.map_or(a.abs(), |du0| (panel.du0.at(a) - du0).abs());
                    if best.is_none_or(|best| miss < best.miss) {
                        best = Some(Candidate { a, miss });
                    }
                }
            }
            let Some(best) = best else { continue };
            let Some(du0) = du0 else { break };
            // Every branch further out has a larger |u′(0)| than this.
            let least_hamiltonian = panels[0].least_hamiltonian.min(panels[1].least_hamiltonian);
            let least_slope = (least_hamiltonian - potential).max(0.0).sqrt();
            if ring >= FIRST_GROWING_RING && least_slope > du0.abs() + best.miss {
                break;
            }
        }
        best.map(|best| self.refined(best.a, u0))
    }

    /// A function from the fraction of the arc between two values of a to the a there.
    pub fn along_the_arc(&self, from: f64, to: f64) -> impl Fn(f64) -> f64 {
        let first = self.index_of(from.min(to));
        let last = self.index_of(from.max(to));
        // The arc length at each panel's left end.
        let mut starts = vec![0.0];
        let mut total = 0.0;
        for index in first..last {
            total += self.panel(index).length();
            starts.push(total);
        }
        let length_at = |a| {
            let index = self.index_of(a);
            starts[(index - first) as usize] + self.panel(index).arc.at(a)
        };
        let begin = length_at(from);
        let end = length_at(to);
        move |fraction| match fraction {
            0.0 => from,
            1.0 => to,
            _ => {
                let length = begin + fraction * (end - begin);
                let offset = starts.partition_point(|&start| start <= length).max(1) - 1;
                let panel = self.panel(first + offset as i32);
                panel.at_length(length - starts[offset])
            }
        }
    }
}
