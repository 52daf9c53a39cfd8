//! Limits as x → −∞ for μ ≠ 0, where smooth averages converge only in powers of 1/φ, φ = ⅔|x|^{3/2}.

use std::f64::consts::{FRAC_PI_4, LN_2, PI, TAU};
use std::sync::LazyLock;

use num_complex::Complex64;

use super::{Solution, State};
use crate::numeric::linear;

/// The windows' centres in φ. Their combination cancels the first eight powers of 1/φ.
const CENTRES: [f64; 9] = [
    130.0, 160.0, 205.0, 275.0, 380.0, 550.0, 830.0, 1300.0, 2200.0,
];
const HALF_WIDTH: f64 = 38.0;
const SHARPNESS: f64 = 36.0;
const SAMPLES_A_SIDE: i32 = 120;

/// (x, weight) in falling x. Σ weight · f(x) is the limit of f's mean.
static EXTRAPOLATION: LazyLock<Vec<(f64, f64)>> = LazyLock::new(|| {
    let offsets =
        || (-SAMPLES_A_SIDE..=SAMPLES_A_SIDE).map(|i| f64::from(i) / f64::from(SAMPLES_A_SIDE));
    let weight = |y: f64| (SHARPNESS * ((1.0 - y * y).sqrt() - 1.0)).exp();
    let window = |centre: f64| offsets().map(move |y| (centre + HALF_WIDTH * y, weight(y)));
    let moments = std::array::from_fn(|power| {
        CENTRES.map(|centre| {
            window(centre)
                .map(|(phase, w)| w * (CENTRES[0] / phase).powi(power as i32))
                .sum()
        })
    });
    let shares = linear::solve(
        moments,
        std::array::from_fn(|power| if power == 0 { 1.0 } else { 0.0 }),
    );
    let mut samples = Vec::new();
    for (centre, share) in CENTRES.into_iter().zip(shares) {
        samples.extend(window(centre).map(|(phase, w)| (-(1.5 * phase).cbrt().powi(2), share * w)));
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
/// where √(e^{πd²} − 1) e^{iχ} = κ + i sinh πμ. The modulus alone would lose half the digits of a small κ.
pub fn measure(solution: &Solution) -> LeftTail {
    let mu = solution.mu;
    let mut at = solution.walk_left();
    let states: Vec<State> = EXTRAPOLATION.iter().map(|&(x, _)| at(x)).collect();
    let farthest = &states[states.len() - 1];
    let limit = |f: &dyn Fn(&State) -> f64| {
        let origin = f(farthest);
        origin
            + states
                .iter()
                .zip(&*EXTRAPOLATION)
                .map(|(state, (_, w))| w * (f(state) - origin))
                .sum::<f64>()
    };
    let d2 = limit(&|state| state.hamiltonian(mu) / (-state.x).sqrt());
    let lead = |state: &State| {
        let r = -state.x;
        let angle = (r.sqrt() * (state.u - mu / r)).atan2(mu / (r * r) - state.du);
        angle - 2.0 / 3.0 * r * r.sqrt() - 0.75 * d2 * r.ln()
    };
    let far_lead = lead(farthest);
    let phase = far_lead + limit(&|state| libm::remainder(lead(state) - far_lead, TAU));
    let chi = 1.5 * d2 * LN_2 + FRAC_PI_4 - arg_gamma_of_one_plus(0.5 * d2) - phase;
    LeftTail {
        integral_k: -2.0 * limit(&|state| state.gamma + mu * (-state.x).ln()),
        kappa: (PI * d2).exp_m1().max(0.0).sqrt() * chi.cos(),
    }
}

/// arg Γ(1 + iy), by Stirling's series at 20 + iy.
fn arg_gamma_of_one_plus(y: f64) -> f64 {
    let z = Complex64::new(20.0, y);
    let terms = [
        (1, 1.0 / 12.0),
        (3, -1.0 / 360.0),
        (5, 1.0 / 1260.0),
        (7, -1.0 / 1680.0),
        (9, 1.0 / 1188.0),
    ];
    let series: Complex64 = terms.into_iter().map(|(power, c)| c / z.powi(power)).sum();
    ((z - 0.5) * z.ln() - z + series).im - (1..20).map(|k| y.atan2(f64::from(k))).sum::<f64>()
}
