//! The paper's method: RK4, bisection on the sign of the limit, and the mean of two extrema.

use super::right_tail::AlgebraicTail;
use super::rk4::{self, Track};
use super::shooting::Shot;
use super::{Method, State, basin};
use crate::numeric::{Error, roots};

pub const PAPER_DX: f64 = 1e-5;
const LEFT_END: f64 = -80.0;

/// A point near the admissible curve, and the curve's direction there.
pub struct Seed {
    pub pair: [f64; 2],
    pub tangent: [f64; 2],
}

/// Two values of one coordinate of a pair, with limits of opposite sign.
struct Bracket {
    pair: [f64; 2],
    coordinate: usize,
    ends: [f64; 2],
    sign_at_first: i8,
}

impl Bracket {
    fn with(&self, value: f64) -> [f64; 2] {
        let mut pair = self.pair;
        pair[self.coordinate] = value;
        pair
    }

    fn middle(&self) -> f64 {
        0.5 * (self.ends[0] + self.ends[1])
    }
}

/// The admissible pair of the RK4 map next to each seed. Bisection moves u′(0) as in the paper,
/// or u(0) where the curve is within 6° of vertical.
pub fn bisect(seeds: &[Seed], mu: f64, dx: f64) -> Result<Vec<[f64; 2]>, Error> {
    let signs = |pairs: Vec<[f64; 2]>| basin::signs(&pairs, mu, Method::Paper { dx }, &|_| 0.0);
    let size = |pair: [f64; 2]| pair[0].hypot(pair[1]).max(mu.abs());
    let bracket = |seed: &Seed| {
        let coordinate = usize::from(seed.tangent[0].abs() > 0.1 * seed.tangent[1].abs());
        Bracket {
            pair: seed.pair,
            coordinate,
            ends: [seed.pair[coordinate]; 2],
            sign_at_first: 0,
        }
    };
    let mut brackets: Vec<Bracket> = seeds.iter().map(bracket).collect();
    let is_open =
        |bracket: &Bracket| bracket.sign_at_first == 0 && size(bracket.pair) >= f64::MIN_POSITIVE;

    for width in [1e-10, 1e-7, 1e-4, 1e-2] {
        let mut open: Vec<_> = brackets
            .iter_mut()
            .filter(|bracket| is_open(bracket))
            .collect();
        for bracket in &mut open {
            bracket.ends = [-width, width]
                .map(|by| bracket.pair[bracket.coordinate] + by * size(bracket.pair));
        }
        let found = signs(
            open.iter()
                .flat_map(|bracket| bracket.ends.map(|end| bracket.with(end)))
                .collect(),
        );
        for (bracket, signs) in open.into_iter().zip(found.chunks(2)) {
            bracket.sign_at_first = if signs[0] == -signs[1] { signs[0] } else { 0 };
        }
    }
    if let Some(Bracket {
        pair: [u0, du0], ..
    }) = brackets.iter().find(|bracket| is_open(bracket))
    {
        let message = format!(
            "with dx = {dx}, RK4 finds no change of sign near the pair ({u0}, {du0}); use a smaller `dx`"
        );
        return Err(Error::new("dx", message));
    }
    loop {
        let is_wide = |b: &&mut Bracket| {
            (b.ends[1] - b.ends[0]).abs() > f64::EPSILON * size(b.pair)
                && !b.ends.contains(&b.middle())
        };
        let wide: Vec<_> = brackets.iter_mut().filter(is_wide).collect();
        if wide.is_empty() {
            return Ok(brackets
                .iter()
                .map(|bracket| bracket.with(bracket.middle()))
                .collect());
        }
        let found = signs(
            wide.iter()
                .map(|bracket| bracket.with(bracket.middle()))
                .collect(),
        );
        for (bracket, sign) in wide.into_iter().zip(found) {
            bracket.ends[usize::from(sign != bracket.sign_at_first)] = bracket.middle();
        }
    }
}

/// A solution through a bisected pair. It is cut where it comes closest to the decaying tail,
/// since rounding makes it leave again, and is that tail from there on.
pub struct PaperSolution {
    mu: f64,
    left: Track,
    right: Track,
    cut: f64,
    tail: AlgebraicTail,
    gamma_at_zero: f64,
}

impl PaperSolution {
    /// The solutions from x = `left` on; each has decayed by x = `right`.
    pub fn through(pairs: &[[f64; 2]], mu: f64, dx: f64, left: f64, right: f64) -> Vec<Self> {
        let [left, right] = [left.min(-dx), right].map(|end| rk4::tracks(pairs, mu, dx, end));
        let join = |(left, right): (Track, Track)| {
            let tail = AlgebraicTail::new(mu);
            let unit = right.states[0]
                .u
                .hypot(right.states[0].du)
                .max(f64::MIN_POSITIVE);
            let departures = right.states.iter().filter(|state| state.x > 2.0);
            let departures = departures.map(|&state| {
                (
                    AlgebraicTail::departure(tail.at(state.x), state, unit),
                    state,
                )
            });
            let (_, closest) = departures.fold((f64::INFINITY, State::default()), |a, b| {
                if b.0 < a.0 { b } else { a }
            });
            let gamma_at_zero = tail.at(closest.x).gamma - closest.gamma;
            Self {
                mu,
                left,
                right,
                cut: closest.x,
                tail,
                gamma_at_zero,
            }
        };
        left.into_iter().zip(right).map(join).collect()
    }

    pub fn at(&self, x: f64) -> State {
        if x > self.cut {
            return self.tail.at(x);
        }
        let state = if x < 0.0 {
            self.left.at(x)
        } else {
            self.right.at(x)
        };
        State {
            gamma: state.gamma + self.gamma_at_zero,
            ..state
        }
    }
}

pub fn shoot(pairs: &[[f64; 2]], mu: f64, dx: f64, right: f64) -> Vec<Shot> {
    let shot = |solution: PaperSolution| {
        let extrema = first_extrema(|x| solution.at(x), solution.mu, LEFT_END);
        let integral_k = extrema.map_or(0.0, |[a, b]| -(a.gamma + b.gamma) - mu * (a.x * b.x).ln());
        let State { u, du, .. } = solution.right.states[0];
        Shot {
            u0: u,
            du0: du,
            integral_k,
        }
    };
    PaperSolution::through(pairs, mu, dx, LEFT_END, right)
        .into_iter()
        .map(shot)
        .collect()
}

/// The first two extrema of γ + μ ln|x| in the ten units of x right of `left`; none if u ≡ 0.
pub fn first_extrema(at: impl Fn(f64) -> State, mu: f64, left: f64) -> Option<[State; 2]> {
    let slope = |x: f64| at(x).u + if mu == 0.0 { 0.0 } else { mu / x };
    let stride = 0.1 / (left.abs() + 100.0).sqrt();
    let cells =
        (0..(10.0 / stride) as u32).map(|i| [i, i + 1].map(|i| left + f64::from(i) * stride));
    let changes = cells.filter(|&[a, b]| (slope(a) > 0.0) != (slope(b) > 0.0));
    let mut extrema = changes
        .filter_map(|[a, b]| roots::bracketed(slope, a, b, 0.0))
        .map(&at);
    Some([extrema.next()?, extrema.next()?])
}
