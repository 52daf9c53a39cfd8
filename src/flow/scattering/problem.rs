//! A corner as a problem of inverse scattering.

use std::f64::consts::PI;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::datum::{DatumSpectrum, Grids};
use super::series::{self, Probe};
use super::stages::Quality;
use crate::flow::corner::{DiscretisedCorner, Join, Resolution};
use crate::flow::fourier::Grid;
use crate::flow::nlft::accuracy::{Accuracy, FFT_NOISE, Refusal};
use crate::flow::nlft::inverse::{self, Recovered};
use crate::flow::nlft::kernel::MarchenkoKernel;
use crate::flow::nlft::samples::Samples;
use crate::flow::nlft::spectral;
use crate::numeric::{Error, max_abs};

/// A datum that exists only on its grid is interpolated from a grid this many times finer, which
/// brings its shortest wave within the reach of `Samples`.
const GRID_REFINEMENT: usize = 2;

/// An open corner, and the accuracy to which it is wanted.
#[derive(Clone, Copy)]
pub struct ScatteringProblem {
    pub corner: DiscretisedCorner,
    pub accuracy: Accuracy,
}

/// All that is needed to recover k at any time.
#[derive(Serialize, Deserialize)]
pub struct ScatteringData {
    kernel: Arc<MarchenkoKernel>,
    /// What is left of it once its strays have left the curve, which is far less to move.
    later: Option<MarchenkoKernel>,
    /// The kernel of k(−s, −t), if times after the corner are wanted.
    mirror_image: Option<MarchenkoKernel>,
    pub quality: Quality,
}

impl ScatteringData {
    fn kernel_for(&self, t: f64) -> &MarchenkoKernel {
        let later = self.later.as_ref().filter(|later| t <= later.t);
        later.unwrap_or(&self.kernel)
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let remedy = match refusal {
            Refusal::RoundTrip { .. } | Refusal::Inaccurate { .. } => "a larger `tolerance`",
            Refusal::Joint => "a `window` and no `filter`",
            _ => "a larger `support` or `join = \"spectral\"`",
        };
        Self::new(
            "solver",
            format!("{refusal}; use `solver = \"steps\"`, or {remedy}"),
        )
    }
}

impl ScatteringProblem {
    /// Declines a tolerance that rounding would defeat.
    pub fn new(corner: DiscretisedCorner, tolerance: f64) -> Result<Self, Refusal> {
        let scales = &corner.scales;
        // A straight line has no size of its own, and any will do.
        let or_one = |size: f64| if size == 0.0 { 1.0 } else { size };
        let wavenumber = match corner.corner.join {
            Join::Spectral => scales.wavenumber(),
            _ => (scales.left / 3.0).sqrt(),
        };
        let mut problem = Self {
            corner,
            accuracy: Accuracy {
                tolerance,
                curvature: or_one(scales.exact_peak(1.0)),
                reflection: or_one(corner.corner.asinh_kappa.sinh().abs()),
                wavenumber,
                noise: FFT_NOISE,
            },
        };
        if problem.has_forward_transform() {
            // Rounding s moves the phase of a wave by ε|s|ξ, and |s| = 3ξ².
            problem.accuracy.noise += f64::EPSILON * wavenumber.powi(3);
        }
        let accuracy = problem.accuracy;
        accuracy.accept(accuracy.unseen_error())?;
        Ok(problem)
    }

    /// The spectral join is given by its reflection, unless a filter has changed it.
    pub fn has_forward_transform(&self) -> bool {
        self.corner.corner.join != Join::Spectral || self.corner.corner.filter
    }

    /// The interval of the stored grid.
    fn domain(&self) -> [f64; 2] {
        let grid = self.corner.grid;
        [grid.s(0), grid.s(grid.n)]
    }

    /// The interval that holds the solution, even where a given grid does not.
    pub(super) fn whole_line(&self, t: f64) -> [f64; 2] {
        let [from, to] = self.corner.scales.extent(1.0, t);
        let [first, last] = self.domain();
        [from.min(first), to.max(last)]
    }

    /// The spacing of level 0. It holds the datum's band, and the series in h² needs ξh ≤ 1.
    pub fn spacing(&self) -> f64 {
        let band = self.corner.scales.band(1.0, self.accuracy.unseen_error());
        (PI / band).min(1.0 / self.accuracy.wavenumber)
    }

    fn is_tied_to_its_grid(&self) -> bool {
        self.corner.corner.filter || !self.corner.corner.join.is_smooth()
    }

    fn grids(&self) -> Grids {
        let scales = &self.corner.scales;
        let extent = match self.is_tied_to_its_grid() {
            true => self.domain(),
            false => [-scales.left, scales.right],
        };
        Grids {
            extent,
            spacing: self.spacing(),
        }
    }

    /// The datum, if the problem has a forward transform.
    pub fn datum(&self) -> Result<Option<DatumSpectrum>, Error> {
        if !self.has_forward_transform() {
            return Ok(None);
        }
        let sampled = |theta: &dyn Fn(Grid) -> Vec<f64>| {
            DatumSpectrum::sampled(theta, self.grids(), &self.accuracy)
        };
        if !self.is_tied_to_its_grid() {
            return Ok(Some(sampled(&|grid| self.corner.tapered_theta(grid))));
        }
        let angle = self.corner.datum(Resolution::OnTheGrid)?.angle;
        let fine = self.corner.grid.refined(GRID_REFINEMENT);
        let mut values = angle.values(0, fine.first, fine.n);
        values.reverse();
        let samples = Samples {
            right: fine.s(fine.n - 1),
            spacing: fine.ds,
            values,
        };
        let theta = |grid: Grid| samples.at(grid.n, |node| grid.s(node));
        Ok(Some(sampled(&theta)))
    }

    /// The number of points in the transforms of a level.
    pub fn level_size(&self, level: usize) -> usize {
        self.grids().of_level(level).n
    }

    /// The spectral join's kernel at t = 0.
    pub fn spectral_kernel(&self) -> MarchenkoKernel {
        let kappa = self.corner.corner.asinh_kappa.sinh();
        spectral::kernel(kappa, self.corner.scales.wavenumber(), &self.accuracy)
    }

    /// The data of a kernel, which serve down to `t_end`.
    pub(super) fn data(
        &self,
        kernel: Arc<MarchenkoKernel>,
        quality: Quality,
        t_end: f64,
    ) -> Result<ScatteringData, Refusal> {
        let accuracy = &self.accuracy;
        let up_to_the_end = [f64::NEG_INFINITY, self.whole_line(t_end)[1]];
        let times = [t_end.max(0.0), t_end];
        let later = kernel
            .has_strays()
            .then(|| kernel.past_strays(up_to_the_end, times, accuracy));
        let later = later.filter(|later| later.t < kernel.t);
        let latest = later.as_ref().unwrap_or(&kernel);
        let mirror_image = (t_end < 0.0).then(|| series::mirror_image(latest, accuracy));
        Ok(ScatteringData {
            mirror_image: mirror_image.transpose()?,
            kernel,
            later,
            quality,
        })
    }

    /// The whole of k at time t. The error leaves out that of the data.
    pub fn curvature(&self, data: &ScatteringData, t: f64) -> Recovered<Samples> {
        let line = self.whole_line(t);
        let kernel = data.kernel_for(t).followed(line, [t, t], &self.accuracy);
        inverse::whole(&kernel, line, &self.accuracy)
    }

    /// k at `points(t)` for each of `times`, which fall. The errors leave out that of the data.
    pub fn near_origin(
        &self,
        data: &ScatteringData,
        times: &[f64],
        points: impl Fn(f64) -> Vec<f64>,
    ) -> Vec<Recovered<Vec<f64>>> {
        let (before, after) = times.split_at(times.partition_point(|&t| t >= 0.0));
        let probe = |&t: &f64| Probe {
            t,
            points: points(t),
        };
        let probes: Vec<Probe> = before.iter().map(probe).collect();
        let shares_a_kernel =
            |a: &Probe, b: &Probe| data.kernel_for(a.t).t == data.kernel_for(b.t).t;
        let of_part =
            |part: &[Probe]| series::near_origin(data.kernel_for(part[0].t), part, &self.accuracy);
        let mut found: Vec<_> = probes.chunk_by(shares_a_kernel).flat_map(of_part).collect();
        if !after.is_empty() {
            let image = data.mirror_image.as_ref();
            let image = image.expect("the data serve down to the last time");
            let mirrored = |&t: &f64| Probe {
                t: -t,
                points: points(t).into_iter().map(|s| -s).collect(),
            };
            let probes: Vec<Probe> = after.iter().rev().map(mirrored).collect();
            let mirrored = series::near_origin(image, &probes, &self.accuracy);
            found.extend(mirrored.into_iter().rev());
        }
        found
    }

    /// k at the n + 1 nodes of the corner's grid, at each of `times`, and its whole error.
    pub fn curvature_on_the_grid(&self, times: &[f64]) -> Result<Recovered<Vec<Vec<f64>>>, Error> {
        let data = self.solve(0.0)?;
        let grid = self.corner.grid;
        let mut all = Recovered {
            k: Vec::new(),
            error: 0.0,
        };
        for &t in times {
            let Recovered { k, error } = self.curvature(&data, t);
            all.k.push(k.at(grid.n + 1, |node| grid.s(node)));
            all.error = max_abs([all.error, data.quality.error + error]);
        }
        Ok(all)
    }
}
