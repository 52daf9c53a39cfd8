//! The poles of the reflection, which are the zeros of a above the real axis.
//!
//! The argument principle counts them above each of some horizontal lines, and Newton's method must
//! then find that many. The count is certain: |a| ≤ 1 above the axis, so |a″| is at most the square
//! of the curve's length (Bernstein), and at most 2/(Im ξ)² (Cauchy). Between two points δ apart, a
//! stays within δ²/8 · |a″| of their chord. If each chord is further than that from 0, then a winds as
//! the chords do.

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;

use super::line::Line;
use super::transfer::{Pass, Transfer};
use crate::flow::nlft::accuracy::Refusal;
use crate::numeric::plane::modulus;

/// The first chords have δ√|a″| at most this.
const FIRST_CHORD: f64 = 0.5;

/// A line is given up after this many points, or this many times its first ones if that is more.
const AFFORDABLE_POINTS: usize = 1 << 22;
const MOST_REFINEMENT: usize = 16;

/// a is taken to be within this many times the estimate of its error.
const ERROR_MARGIN: f64 = 4.0;

/// A line that runs into a zero is moved by these shares of the room that it has.
const NUDGES: [f64; 3] = [0.0, 0.13, 0.29];

/// Zeros that so many halvings of their strip cannot part count as a double one.
const MOST_HALVINGS: usize = 24;

/// From a start near a zero, Newton's method needs about five steps.
const NEWTON_STEPS: usize = 16;

/// It has converged after a step of this share of the length on which a varies. The error is then
/// the square of that.
const CONVERGED: f64 = 1e-7;

/// A soliton if it lies on the imaginary axis. Otherwise it is a breather, with the pole −ξ̄.
#[derive(Clone, Copy, Debug)]
pub struct Pole {
    pub xi: Complex64,
    /// The residue of r(ξ) exp(iξ · place).
    pub residue: Complex64,
    pub place: f64,
    /// |da/dξ|
    pub slope: f64,
}

impl Pole {
    /// It, and its mirror image if that is another pole.
    pub fn zeros(&self) -> impl Iterator<Item = Complex64> + use<> {
        let count = if self.xi.re == 0.0 { 1 } else { 2 };
        [self.xi, -self.xi.conj()].into_iter().take(count)
    }

    /// The same pole by the check's levels. One step is enough, as they hardly differ.
    pub fn checked(&self, transfer: &Transfer) -> Self {
        let near = transfer.jost(self.xi, Pass::Check);
        Self::at(transfer, self.xi - near.a / near.slope, Pass::Check)
    }

    fn at(transfer: &Transfer, xi: Complex64, pass: Pass) -> Self {
        let jost = transfer.jost(xi, pass);
        Self {
            xi,
            residue: jost.ratio / jost.slope,
            place: jost.place,
            slope: jost.slope.norm(),
        }
    }
}

/// All the poles with Im ξ > `floor` and 0 ≤ Re ξ < a band.
pub struct Poles {
    pub floor: f64,
    pub all: Vec<Pole>,
}

/// A horizontal line from the imaginary axis to the end of the band.
struct Cut {
    height: f64,
    /// The change of arg a along it, and then up the end of the band to the top line.
    phase: f64,
    /// The second part of that.
    upward: f64,
    /// Where its chords point to zeros.
    hints: Vec<Complex64>,
}

pub struct PoleSearch<'a> {
    pub transfer: &'a Transfer,
    pub band: f64,
    /// There is no zero above this.
    pub ceiling: f64,
}

impl PoleSearch<'_> {
    /// The poles above `lowest`. The floor is higher if more than `most` zeros lie above that.
    pub fn above(&self, lowest: f64, most: usize) -> Result<Poles, Refusal> {
        /// The floor is raised to within this share of the ceiling.
        const PRECISION: f64 = 1.0 / 4096.0;
        let mut all = Vec::new();
        if self.ceiling <= lowest {
            return Ok(Poles { floor: lowest, all });
        }
        let top = self.cut(self.ceiling, None).ok_or(Refusal::NearZero)?;
        let mut floor = self.nudged(lowest, lowest, &top)?;
        if zeros_between(&floor, &top) > most {
            let mut too_low = floor.height;
            floor = self.cut(self.ceiling, None).ok_or(Refusal::NearZero)?;
            while floor.height - too_low > lowest.max(PRECISION * self.ceiling) {
                let room = 0.5 * (floor.height - too_low);
                match self.nudged(too_low + room, room, &floor)? {
                    cut if zeros_between(&cut, &top) > most => too_low = cut.height,
                    cut => floor = cut,
                }
            }
        }
        self.locate(&floor, &top, 0, &mut all)?;
        all.retain(|pole| pole.xi.im > floor.height);
        if zeros_in(&all, &floor, &top) != zeros_between(&floor, &top) {
            return Err(Refusal::DoublePole);
        }
        all.sort_by(|a, b| {
            (a.xi.re, -a.xi.im)
                .partial_cmp(&(b.xi.re, -b.xi.im))
                .expect("finite")
        });
        let floor = floor.height;
        Ok(Poles { floor, all })
    }

    /// √|a″| is at most this.
    fn rate(&self, height: f64) -> f64 {
        self.transfer.length().min(SQRT_2 / height)
    }

    fn nudged(&self, height: f64, room: f64, upper: &Cut) -> Result<Cut, Refusal> {
        let tries = if room > 0.0 { NUDGES.len() } else { 1 };
        let mut heights = NUDGES[..tries].iter().map(|share| height + share * room);
        let cut = heights.find_map(|height| self.cut(height, Some(upper)));
        cut.ok_or(Refusal::NearZero)
    }

    /// None if it comes too near to a zero.
    fn cut(&self, height: f64, upper: Option<&Cut>) -> Option<Cut> {
        let chords = (self.band * self.rate(height) / FIRST_CHORD)
            .ceil()
            .max(1.0);
        let knot = |knot| Complex64::new(self.band * knot as f64 / chords, height);
        let line = Line::new(self.transfer, height, Pass::Main);
        let on_the_line = |points: &[Complex64]| {
            let points: Vec<f64> = points.iter().map(|xi| xi.re).collect();
            line.at(&points).into_iter().map(|[a, _]| a).collect()
        };
        let knots: Vec<Complex64> = (0..=chords as usize).map(knot).collect();
        let (along, hints) = self.phase_along(&knots, on_the_line)?;

        let mut upward = 0.0;
        if let Some(upper) = upper {
            let a = |xi: &Complex64| self.transfer.jost(*xi, Pass::Main).a;
            let ends = [height, upper.height].map(|height| Complex64::new(self.band, height));
            let (phase, _) = self.phase_along(&ends, |points| points.iter().map(a).collect())?;
            upward = phase + upper.upward;
        }
        Some(Cut {
            height,
            phase: along + upward,
            upward,
            hints,
        })
    }

    /// The change of arg a along a path, and the zeros that its chords point to. A chord that is too
    /// near to 0 is halved.
    fn phase_along(
        &self,
        knots: &[Complex64],
        a: impl Fn(&[Complex64]) -> Vec<Complex64>,
    ) -> Option<(f64, Vec<Complex64>)> {
        let noise = ERROR_MARGIN * self.transfer.error;
        let points: Vec<_> = knots.iter().copied().zip(a(knots)).collect();
        let mut chords: Vec<_> = points.windows(2).map(|ends| [ends[0], ends[1]]).collect();
        let mut budget = AFFORDABLE_POINTS.max(MOST_REFINEMENT * knots.len());
        let mut phase = 0.0;
        let mut hints = Vec::new();
        while !chords.is_empty() {
            let mut doubtful = Vec::new();
            for [(from, first), (to, second)] in chords {
                let nearer_end = first.norm_sqr().min(second.norm_sqr()).sqrt();
                if nearer_end.is_nan() || nearer_end <= 2.0 * noise {
                    return None;
                }
                let clearance = nearer_end - 0.5 * modulus(second - first);
                let deviation = (to - from).norm_sqr() * self.rate(from.im).powi(2) / 8.0;
                if clearance <= deviation + noise {
                    doubtful.push([(from, first), (to, second)]);
                    continue;
                }
                phase += (second * first.conj()).arg();
                let share = first / (first - second);
                if (-0.25..1.25).contains(&share.re) {
                    hints.push(from + share * (to - from));
                }
            }
            budget = budget.checked_sub(doubtful.len())?;
            let middles = Vec::from_iter(doubtful.iter().map(|[from, to]| 0.5 * (from.0 + to.0)));
            let middles = middles.iter().copied().zip(a(&middles));
            let halves = |([from, to], middle): ([_; 2], _)| [[from, middle], [middle, to]];
            chords = doubtful.into_iter().zip(middles).flat_map(halves).collect();
        }
        Some((phase, hints))
    }

    /// Adds the poles between two cuts to those that are `found`.
    fn locate(
        &self,
        lower: &Cut,
        upper: &Cut,
        halvings: usize,
        found: &mut Vec<Pole>,
    ) -> Result<(), Refusal> {
        let count = zeros_between(lower, upper);
        let is_done = |found: &[Pole]| zeros_in(found, lower, upper) >= count;
        // a varies on the length 1/rate, so a hint is good only across a strip about that wide.
        let width = upper.height - lower.height;
        let is_thin = width * self.rate(lower.height) <= 2.0 * SQRT_2;
        if is_thin {
            for start in starts(lower, upper, count) {
                if is_done(found) {
                    break;
                }
                found.extend(self.newton(start, found));
            }
        }
        if is_done(found) {
            return Ok(());
        } else if halvings == MOST_HALVINGS {
            return Err(Refusal::DoublePole);
        }
        let middle = match is_thin {
            true => lower.height + 0.5 * width,
            false => (upper.height / self.rate(lower.height)).sqrt(),
        };
        let middle = self.nudged(middle, (upper.height - middle).min(middle), upper)?;
        self.locate(&middle, upper, halvings + 1, found)?;
        self.locate(lower, &middle, halvings + 1, found)
    }

    /// A pole that is not yet known. The known ones are divided out of a.
    fn newton(&self, start: Complex64, known: &[Pole]) -> Option<Pole> {
        let scale = 1.0 / self.rate(start.im);
        let mut xi = start;
        for _ in 0..NEWTON_STEPS {
            let jost = self.transfer.jost(xi, Pass::Main);
            let zeros = known.iter().flat_map(Pole::zeros);
            let of_known: Complex64 = zeros.map(|zero| 1.0 / (xi - zero)).sum();
            let step = jost.a / (jost.slope - jost.a * of_known);
            xi -= step;
            let is_near = (xi - start).norm() < 8.0 * scale;
            if !is_near || xi.im < -scale {
                return None;
            }
            if step.norm() < CONVERGED * scale {
                let is_on_the_axis = xi.re.abs() < CONVERGED * scale;
                xi.re = if is_on_the_axis { 0.0 } else { xi.re.abs() };
                let is_new = |pole: &Pole| (pole.xi - xi).norm() > CONVERGED * scale;
                let is_wanted = xi.re < self.band && known.iter().all(is_new);
                return is_wanted.then(|| Pole::at(self.transfer, xi, Pass::Main));
            }
        }
        None
    }
}

/// The other half of the rectangle winds as much again, since a(−ξ̄) is the conjugate of a(ξ).
fn zeros_between(lower: &Cut, upper: &Cut) -> usize {
    ((lower.phase - upper.phase) / PI).round() as usize
}

fn zeros_in(poles: &[Pole], lower: &Cut, upper: &Cut) -> usize {
    let is_inside = |zero: &Complex64| lower.height < zero.im && zero.im <= upper.height;
    poles.iter().flat_map(Pole::zeros).filter(is_inside).count()
}

/// Where Newton's method starts in a strip that holds `count` zeros: on the imaginary axis if they
/// are odd in number, and then at the hints that lie nearest to the cut that gave them.
fn starts(lower: &Cut, upper: &Cut, count: usize) -> Vec<Complex64> {
    let width = upper.height - lower.height;
    let mut hints = Vec::new();
    for (cut, inward) in [(lower, 1.0), (upper, -1.0)] {
        let depths = cut
            .hints
            .iter()
            .map(|hint| (inward * (hint.im - cut.height), hint.re));
        let into_the_strip = depths.filter(|&(depth, _)| depth > 0.0);
        let start = |depth: f64, re| Complex64::new(re, cut.height + inward * depth.min(width));
        hints.extend(into_the_strip.map(|(depth, re)| (depth, start(depth, re))));
    }
    hints.sort_by(|a, b| a.0.total_cmp(&b.0));
    let on_the_axis = (count % 2 == 1).then_some(Complex64::I * (lower.height + 0.5 * width));
    let nearest = hints.into_iter().take(2 * count).map(|(_, start)| start);
    on_the_axis.into_iter().chain(nearest).collect()
}
