//! An open curve's fields on a window at given times, as far as they can be shown to be right.
//!
//! Time runs forward here, so that F vanishes right of the data. Earlier times come from the mirror
//! image.

use num_complex::Complex64;

use super::curve::OpenCurve;
use super::distant::{Departed, Distance, DistantPoles};
use super::kernel::{self, Contour, FLOOR, Integral, LINE_HEIGHTS};
use super::peeling::{CHECK_RATIO, FIELD_MARGIN, Peeling};
use super::poles::{Pole, PoleSearch, Poles};
use super::scales::{DECAY_TO_ROUNDING, core_width, lead, wavenumber_at};
use super::spectrum::BoundStates;
use super::transfer::{LEVEL_TURN, Pass, Transfer};
use crate::flow::fourier::Grid;
use crate::flow::fourier::geometry::Fields;
use crate::flow::nlft::accuracy::{Accuracy, FFT_NOISE, Refusal};
use crate::flow::nlft::inverse::Recovered;
use crate::flow::nlft::samples::STENCIL;
use crate::flow::scattering::fields;
use crate::numeric::{extremes, max_abs};

/// The transfer matrix and the end of the integral aim at this share of the tolerance, since dividing
/// by a and undoing the line's damping both amplify their errors.
const DATA_SHARE: f64 = 1e-4;

/// Errors are relative to the largest |k| that was peeled, or this share of the size expected.
const LEAST_SIZE: f64 = 0.05;

/// With more zeros than this, the line goes above the lower ones. Each costs a term at every node.
const MOST_RESIDUES: usize = 32;

/// Peeling's level 0 has ξh = 1. Its band exceeds the waves' by this many over the core's width, and
/// is at least the second number times the highest line or pole, so that F grows little in the margin.
const CORE_BAND: f64 = 5.0;
const GROWTH_BAND: f64 = 30.0;

/// The check's line lies this share of the clearance higher.
const CHECK_LIFT: f64 = 0.2;

/// The most points in one transform. They take about 4 GB.
const MOST_POINTS: f64 = (1_u64 << 27) as f64;

/// Seconds and bytes on one core: for each node of a bend's level 0, for each point of the integral,
/// with each piece or bend, and for each node of peeling's level 0. `scripts/bench scattering
/// open_curves` sets their sum beside the truth.
const BEND_NODE: [f64; 2] = [4e-5, 700.0];
const POINT: [f64; 2] = [1.5e-7, 100.0];
const POINT_A_PIECE: f64 = 4e-8;
const POINT_A_BEND: f64 = 3e-7;
const PEELED_NODE: [f64; 2] = [2e-5, 500.0];
const CHORD_BYTES: f64 = 130.0;

/// All the levels of a bend have about this many times the nodes of level 0.
const LEVELS_NODES: f64 = 12.0;

/// What is wanted at one time.
#[derive(Clone)]
pub struct Request {
    /// Since the curve was given. All the times of one problem have one sign.
    pub t: f64,
    /// Where k is wanted besides the grid.
    pub span: [f64; 2],
}

#[derive(Clone)]
pub struct OpenProblem {
    pub curve: OpenCurve,
    pub tolerance: f64,
    /// The fields are wanted at its n + 1 nodes.
    pub grid: Grid,
    pub requests: Vec<Request>,
}

/// The scattering data of a problem, which serve all its times.
pub struct Scattered {
    /// The curve whose future is computed.
    curve: OpenCurve,
    transfer: Transfer,
    band: f64,
    poles: Poles,
    /// The same poles for the check.
    checked: Vec<Pole>,
    /// For a mirror image: θ⁻ and z − s e^{iθ⁻} far to the left, where the curve stays as it was.
    left_line: Option<(f64, Complex64)>,
}

/// A request's answer. What is not shown to be right is NaN.
pub struct Solved {
    pub fields: Fields,
    pub at_points: Vec<f64>,
    /// The estimate of the error of k elsewhere, relative to its largest value.
    pub error: f64,
}

/// What one time asks of the kernel, on the curve whose future is computed.
#[derive(Clone, Copy)]
struct Stretch {
    t: f64,
    wanted: [f64; 2],
    /// Peeling's band without poles.
    band: f64,
    /// From the right end of the data to the last node that is peeled, and the whole length.
    distance: f64,
    length: f64,
}

impl OpenProblem {
    fn is_backward(&self) -> bool {
        self.requests.iter().any(|request| request.t < 0.0)
    }

    fn forward_curve(&self) -> OpenCurve {
        match self.is_backward() {
            true => self.curve.mirrored(),
            false => self.curve.clone(),
        }
    }

    fn stretch(&self, curve: &OpenCurve, request: &Request) -> Stretch {
        let t = request.t.abs();
        let ends = [self.grid.s(0), self.grid.s(self.grid.n)];
        let places = request.span.iter().chain(&ends);
        let wanted = extremes(places.map(|s| s * request.t.signum()));
        let distance = (curve.span()[1] - wanted[0]).max(0.0);
        let waves = wavenumber_at(distance, t) + CORE_BAND / core_width(t);
        let peak = curve.core_peak(t).max(curve.largest(|bend| bend.peak));
        let band = waves
            .min(curve.reflection_band())
            .max(2.0 * peak)
            .max(1.0 / lead(t, 0.0));
        let distance = distance + (FIELD_MARGIN + STENCIL) as f64 / band;
        Stretch {
            t,
            wanted,
            band,
            distance,
            length: distance + lead(t, 0.0),
        }
    }

    fn stretches(&self, curve: &OpenCurve) -> Vec<Stretch> {
        let later = self.requests.iter().filter(|request| request.t != 0.0);
        later.map(|request| self.stretch(curve, request)).collect()
    }

    /// Where the integral on the line at `height` ends.
    fn band(&self, curve: &OpenCurve, stretch: Stretch, height: f64) -> f64 {
        let decay = -(DATA_SHARE * self.tolerance).ln();
        let band = kernel::band(height, stretch.distance, stretch.t, decay);
        band.min(curve.reflection_band()).max(1.0 / stretch.length)
    }

    /// The same for the lowest line that may be chosen.
    fn widest_band(&self, curve: &OpenCurve, stretch: Stretch) -> f64 {
        self.band(curve, stretch, (FLOOR + LINE_HEIGHTS[0]) / stretch.length)
    }

    /// The band that holds every time's integral, and every pole whose soliton may be near.
    fn data_band(&self, curve: &OpenCurve) -> f64 {
        let bands = self
            .stretches(curve)
            .into_iter()
            .map(|it| self.widest_band(curve, it));
        max_abs(bands).hypot(curve.ceiling())
    }

    /// Its seconds on one core, and its bytes. It is None if a transform would pass the limit.
    pub fn cost(&self) -> Option<[f64; 2]> {
        let curve = self.forward_curve();
        let band = self.data_band(&curve);
        let length = |span: [f64; 2]| span[1] - span[0];
        let bend_nodes = curve
            .bends()
            .map(|bend| length(bend.span) * band.max(bend.band));
        let bend_nodes = bend_nodes.sum::<f64>() / LEVEL_TURN;
        let of_point = POINT[0]
            + POINT_A_PIECE * curve.pieces.len() as f64
            + POINT_A_BEND * curve.bends().count() as f64;
        let mut seconds = BEND_NODE[0] * bend_nodes;
        // The count of the poles has a chord for each half radian of the curve's longest wave.
        let mut bytes = CHORD_BYTES * 2.0 * length(curve.span()) * band;
        let mut most = (LEVELS_NODES * bend_nodes).max(bytes / POINT[1]);
        for stretch in self.stretches(&curve) {
            let period = stretch.length * (1.0 + DECAY_TO_ROUNDING / LINE_HEIGHTS[1]);
            let points = period * self.widest_band(&curve, stretch) / std::f64::consts::TAU;
            let nodes = stretch.length * stretch.band;
            seconds += 2.0 * of_point * points + PEELED_NODE[0] * nodes;
            bytes = bytes.max(POINT[1] * points).max(PEELED_NODE[1] * nodes);
            most = most.max(4.0 * points);
        }
        (most <= MOST_POINTS).then_some([seconds, bytes + BEND_NODE[1] * bend_nodes])
    }

    pub fn scatter(&self) -> Result<Scattered, Refusal> {
        let curve = self.forward_curve();
        let band = self.data_band(&curve);
        let transfer = Transfer::new(&curve, band, DATA_SHARE * self.tolerance);
        let search = PoleSearch {
            transfer: &transfer,
            band,
            ceiling: curve.ceiling(),
        };
        let longest = max_abs(self.stretches(&curve).iter().map(|stretch| stretch.length));
        let poles = search.above(FLOOR / longest, MOST_RESIDUES)?;
        let left_line = self.is_backward().then(|| {
            let [left, _] = self.curve.span();
            let theta = self.curve.theta(&[f64::NEG_INFINITY])[0];
            (
                theta,
                self.curve.positions(&[left])[0] - left * Complex64::cis(theta),
            )
        });
        Ok(Scattered {
            checked: poles
                .all
                .iter()
                .map(|pole| pole.checked(&transfer))
                .collect(),
            curve,
            transfer,
            band,
            poles,
            left_line,
        })
    }

    /// The answer to the request of this number, with k at some `points` of its span.
    pub fn solve(
        &self,
        data: &Scattered,
        number: usize,
        points: &[f64],
    ) -> Result<Solved, Refusal> {
        let request = &self.requests[number];
        if request.t == 0.0 {
            let k_at = |&s: &f64| self.curve.curvature(&[s])[0];
            return Ok(Solved {
                fields: self.curve.fields(&self.grid.nodes()),
                at_points: points.iter().map(k_at).collect(),
                error: 0.0,
            });
        }
        let Some((theta_minus, offset)) = data.left_line else {
            return self.solve_forward(data, request, self.grid, points);
        };
        let grid = Grid {
            first: -(self.grid.first + self.grid.n as i64),
            ..self.grid
        };
        let points: Vec<f64> = points.iter().map(|s| -s).collect();
        let mut solved = self.solve_forward(data, request, grid, &points)?;
        let Fields { theta, k, z } = &mut solved.fields;
        let tangent = Complex64::cis(theta_minus);
        k.reverse();
        theta.reverse();
        z.reverse();
        for (theta, z) in theta.iter_mut().zip(z) {
            *theta = theta_minus - *theta;
            *z = offset - tangent * z.conj();
        }
        Ok(solved)
    }

    fn solve_forward(
        &self,
        data: &Scattered,
        request: &Request,
        grid: Grid,
        points: &[f64],
    ) -> Result<Solved, Refusal> {
        let stretch = self.stretch(&data.curve, request);
        let size = data.curve.size_at(stretch.t);
        let contour = Contour::clear_of(&data.poles, stretch.length);
        let allowed = self.tolerance * size;
        let distant = DistantPoles::new(
            &data.poles.all,
            contour.height,
            stretch.wanted,
            stretch.t,
            allowed,
        );
        let solve = |nearer| {
            let integrals = self.integrals(data, stretch, contour, &distant.distances, nearer);
            self.peel(integrals, stretch, size, grid, points)
        };
        let mut solved = solve(None)?;
        if let Some(factor) = distant.nearer {
            solved.move_toward(&solve(Some(factor))?, 1.0 / factor);
        }
        solved.error += distant.error / size;
        Ok(solved)
    }

    fn peel(
        &self,
        [main, check]: [Integral; 2],
        stretch: Stretch,
        size: f64,
        grid: Grid,
        points: &[f64],
    ) -> Result<Solved, Refusal> {
        let accuracy = Accuracy {
            tolerance: self.tolerance,
            curvature: LEAST_SIZE * size,
            reflection: 1.0,
            wavenumber: stretch.band,
            noise: FFT_NOISE,
        };
        let highest = max_abs(main.poles.iter().map(|pole| pole.xi.im));
        let highest = highest.max(main.contour.height);
        let right = main.transfer.span[1];
        let span = [right - stretch.distance, right + lead(stretch.t, highest)];
        let spacing = 1.0 / stretch.band.max(GROWTH_BAND * highest);
        let points_of_integral = check.contour.period(span[1] - span[0]) * main.band;
        if points_of_integral.max((span[1] - span[0]) / spacing) > 4.0 * MOST_POINTS {
            return Err(Refusal::TooLarge);
        }
        let peeling = Peeling {
            kernels: [&main, &check].map(|integral| integral.kernel(stretch.t, span)),
            right: span[1],
            spacing,
            accuracy,
        };
        let (Recovered { k, error }, from) = peeling.trusted(stretch.wanted[0].min(right), size);

        let unless_lost = |s: f64| if s >= from { 0.0 } else { f64::NAN };
        let at_points = k
            .at(points.len(), |point| points[point])
            .into_iter()
            .zip(points);
        let at_points = at_points.map(|(k, &s)| k + unless_lost(s)).collect();
        let mut fields = fields::fields(k, grid);
        let (turning, shift) = (main.departed.turning(), main.departed.shift());
        for node in 0..=grid.n {
            let lost = unless_lost(grid.s(node));
            fields.k[node] += lost;
            fields.theta[node] += turning + lost;
            fields.z[node] += Complex64::new(shift + lost, lost);
        }
        Ok(Solved {
            fields,
            at_points,
            error,
        })
    }

    /// The main pass and the check. The receding poles depart, unless they are brought `nearer`.
    fn integrals<'a>(
        &self,
        data: &'a Scattered,
        stretch: Stretch,
        contour: Contour,
        distances: &[Distance],
        nearer: Option<f64>,
    ) -> [Integral<'a>; 2] {
        let integral = |pass, poles: &[Pole], lift: f64, ratio: f64| {
            let height = contour.height + lift * contour.clearance;
            let mut integral = Integral {
                transfer: &data.transfer,
                pass,
                contour: Contour {
                    height,
                    clearance: (1.0 - lift) * contour.clearance,
                },
                band: self.band(&data.curve, stretch, height).min(data.band),
                poles: Vec::new(),
                departed: Departed(Vec::new()),
            };
            integral.band = integral.band.min(ratio * data.curve.reflection_band());
            integral.band = integral.band.max(1.0 / stretch.length);
            for (distance, &pole) in distances.iter().zip(poles) {
                match (distance, nearer) {
                    (Distance::BelowTheLine, _) => {}
                    (Distance::Near, _) => integral.poles.push(pole),
                    (Distance::Receding, Some(factor)) => integral.poles.push(Pole {
                        residue: pole.residue / factor,
                        ..pole
                    }),
                    (Distance::Receding | Distance::Departed, _) => integral.departed.0.push(pole),
                }
            }
            integral
        };
        [
            integral(Pass::Main, &data.poles.all, 0.0, 1.0),
            integral(Pass::Check, &data.checked, CHECK_LIFT, CHECK_RATIO),
        ]
    }
}

impl Solved {
    /// Goes this `share` of the way to another answer.
    fn move_toward(&mut self, other: &Self, share: f64) {
        for (own, others) in [
            (&mut self.fields.k, &other.fields.k),
            (&mut self.fields.theta, &other.fields.theta),
            (&mut self.at_points, &other.at_points),
        ] {
            own.iter_mut()
                .zip(others)
                .for_each(|(own, other)| *own += share * (other - *own));
        }
        let z = self.fields.z.iter_mut().zip(&other.fields.z);
        z.for_each(|(own, other)| *own += share * (other - *own));
        self.error += share * (other.error - self.error);
    }
}

impl Scattered {
    /// Those up to the `band`. A mirror image has the same.
    pub fn bound_states(&self, band: f64) -> BoundStates {
        BoundStates::of(&self.transfer, band.min(self.band), self.curve.ceiling())
    }
}
