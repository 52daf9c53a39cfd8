//! The oscillation as x → −∞, and the limits that it gives for μ ≠ 0.
//!
//! With μ ≠ 0, a smooth average converges only in powers of 1/φ, where φ = ⅔|x|^{3/2} is the
//! phase. So the averages over several windows are extrapolated to φ = ∞.

use std::f64::consts::{FRAC_PI_4, LN_2, PI, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;

use super::solution::Solution;
use super::state::State;
use crate::numeric::linear;

/// The windows' centres in φ. Their combination cancels the first eight powers of 1/φ. Chosen; the
/// tests hold ∫k to 1e-11 with them, over the whole verified range.
const CENTRES: [f64; 9] = [
    130.0, 160.0, 205.0, 275.0, 380.0, 550.0, 830.0, 1300.0, 2200.0,
];

/// β of the window exp(β(√(1 − y²) − 1)). Derived: it damps by e^−β, which is rounding.
const SHARPNESS: f64 = 36.0;

/// Half of a window, in φ. Derived: the damping holds for a half width above β.
const HALF_WIDTH: f64 = 38.0;

/// Chosen: 20 samples a turn, so that only the oscillation's 19th harmonic and above can alias.
const SAMPLES_A_SIDE: i32 = 120;

/// Stirling's series is summed at this real part. Derived: its first omitted term is then 1e-17.
const STIRLING_SHIFT: i32 = 20;

/// The powers of 1/z in ln Γ(z), and their coefficients (DLMF 5.11.1).
const STIRLING_TERMS: [(i32, f64); 5] = [
    (1, 1.0 / 12.0),
    (3, -1.0 / 360.0),
    (5, 1.0 / 1260.0),
    (7, -1.0 / 1680.0),
    (9, 1.0 / 1188.0),
];

/// d² = ln(cosh²πμ + κ²)/π, where u ~ d |x|^−¼ sin(…) as x → −∞.
pub fn left_amplitude_squared(asinh_kappa: f64, mu: f64) -> f64 {
    let size = asinh_kappa.sinh().hypot((PI * mu).cosh());
    2.0 * size.ln() / PI
}

/// The phase and the weight of each sample in one window.
fn window(centre: f64) -> impl Iterator<Item = (f64, f64)> {
    (-SAMPLES_A_SIDE..=SAMPLES_A_SIDE).map(move |sample| {
        let y = f64::from(sample) / f64::from(SAMPLES_A_SIDE);
        let weight = (SHARPNESS * ((1.0 - y * y).sqrt() - 1.0)).exp();
        (centre + HALF_WIDTH * y, weight)
    })
}

/// (x, weight) in falling x. Σ weight · f(x) is the limit of f's mean.
static EXTRAPOLATION: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let moment = |centre, power: usize| -> f64 {
        let term = |(phase, weight): (f64, f64)| weight * (CENTRES[0] / phase).powi(power as i32);
        window(centre).map(term).sum()
    };
    // Each window's share is such that a constant is kept, and each power of 1/φ cancels.
    let moments = std::array::from_fn(|power| CENTRES.map(|centre| moment(centre, power)));
    let wanted = std::array::from_fn(|power| if power == 0 { 1.0 } else { 0.0 });
    let shares = linear::solve(moments, wanted);
    let mut samples = Vec::new();
    for (centre, share) in CENTRES.into_iter().zip(shares) {
        for (phase, weight) in window(centre) {
            let x = -(1.5 * phase).cbrt().powi(2);
            samples.push((x, share * weight));
        }
    }
    samples.sort_by(|a, b| b.0.total_cmp(&a.0));
    samples
});

pub struct LeftTail {
    /// The principal value of ∫k: −2 lim (γ + μ ln|x|).
    pub integral_k: f64,
    /// κ from the amplitude of the oscillation, which makes no use of γ.
    pub kappa: f64,
}

/// With r = −x, u − μ/r ~ d r^−¼ sin(φ + ¾d² ln r + (3/2)d² ln 2 + π/4 − arg Γ(1 + id²/2) − χ),
/// where √(e^{πd²} − 1) e^{iχ} = κ + i sinh πμ. The modulus alone would lose half the digits of a
/// small κ.
pub fn measure(solution: &Solution) -> LeftTail {
    let mu = solution.mu;
    let mut at = solution.walk_left();
    let states: Vec<State> = EXTRAPOLATION.iter().map(|&(x, _)| at(x)).collect();
    let farthest = &states[states.len() - 1];
    // Differences from the farthest value are summed, since the weights are large and cancel.
    let limit = |f: &dyn Fn(&State) -> f64| {
        let origin = f(farthest);
        let samples = states.iter().zip(&*EXTRAPOLATION);
        let terms = samples.map(|(state, (_, weight))| weight * (f(state) - origin));
        origin + terms.sum::<f64>()
    };
    // H ~ d² √r
    let d_squared = limit(&|state| state.hamiltonian(mu) / (-state.x).sqrt());
    // The sine's argument, less the two terms that grow with r.
    let lead = |state: &State| {
        let r = -state.x;
        let angle = (r.sqrt() * (state.u - mu / r)).atan2(mu / (r * r) - state.du);
        angle - 2.0 / 3.0 * r * r.sqrt() - 0.75 * d_squared * r.ln()
    };
    let far_lead = lead(farthest);
    let phase = far_lead + limit(&|state| libm::remainder(lead(state) - far_lead, TAU));
    let chi = 1.5 * d_squared * LN_2 + FRAC_PI_4 - arg_gamma_of_one_plus(0.5 * d_squared) - phase;
    LeftTail {
        integral_k: -2.0 * limit(&|state| state.gamma + mu * (-state.x).ln()),
        kappa: (PI * d_squared).exp_m1().max(0.0).sqrt() * chi.cos(),
    }
}

/// arg Γ(1 + iy), by Stirling's series further right and then Γ(z + 1) = z Γ(z).
fn arg_gamma_of_one_plus(y: f64) -> f64 {
    let z = Complex64::new(f64::from(STIRLING_SHIFT), y);
    let series: Complex64 = STIRLING_TERMS
        .into_iter()
        .map(|(power, c)| c / z.powi(power))
        .sum();
    let shifted = ((z - 0.5) * z.ln() - z + series).im;
    let factors: f64 = (1..STIRLING_SHIFT).map(|k| y.atan2(f64::from(k))).sum();
    shifted - factors
}
