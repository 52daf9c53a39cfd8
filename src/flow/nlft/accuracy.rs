//! What a tolerance asks of each stage, and why the solver may decline a case.

/// The forward and the inverse extrapolation each aim at this share of the tolerance.
const STAGE_SHARE: f64 = 0.4;

/// Waves below this share of the tolerance are dropped. A time is reached in under ten hops, and
/// each may drop as much again.
const FAINT_SHARE: f64 = 0.01;

/// The largest of many modes of noise, after extrapolation, in units of one level's typical mode.
/// Fitted: it is from 5 to 30 for supports from 100 to 16000.
const NOISE_PEAKS: f64 = 30.0;

/// `tolerance` promises an error of at most this many times itself.
pub const PROMISE: f64 = 10.0;

/// The FFTs leave about this relative error in a reflection. Fitted to where its modes level off.
pub const FFT_NOISE: f64 = 16.0 * f64::EPSILON;

/// The sizes that decide what is negligible in a case.
#[derive(Clone, Copy)]
pub struct Accuracy {
    pub tolerance: f64,
    /// The largest |k| at t = 1.
    pub curvature: f64,
    /// The largest |B/A|, which is |κ|.
    pub reflection: f64,
    /// The wavenumber of the datum's shortest full-sized waves.
    pub wavenumber: f64,
    /// The relative error that rounding leaves in the reflection.
    pub noise: f64,
}

impl Accuracy {
    /// The relative error of k that rounding alone makes.
    pub fn rounding(&self) -> f64 {
        self.noise * self.reflection.max(1.0)
    }

    /// The relative error at which an extrapolation stops.
    pub fn target(&self) -> f64 {
        (STAGE_SHARE * self.tolerance).max(self.rounding())
    }

    /// A wave of k, or of the kernel, that is smaller than this is dropped.
    pub fn faint_curvature(&self) -> f64 {
        (FAINT_SHARE * self.tolerance).max(self.rounding()) * self.curvature
    }

    /// The same for the reflection at a wavenumber. A band of them may focus, and then adds up.
    pub fn faint_reflection(&self, wavenumber: f64) -> f64 {
        let focused = FAINT_SHARE * self.tolerance * self.curvature / self.wavenumber;
        focused.max(self.reflection_noise(wavenumber))
    }

    /// The most that rounding leaves in a mode of the reflection that should be zero. It grows
    /// with the wavenumber, since the datum's k is the derivative of its θ.
    pub fn reflection_noise(&self, wavenumber: f64) -> f64 {
        let growth = (wavenumber / self.wavenumber).max(3.0);
        let peaks = NOISE_PEAKS * growth * self.reflection.min(1.0);
        self.noise * self.reflection.max(peaks)
    }

    /// The error that no extrapolation sees: that of rounding, and of what was dropped.
    pub fn unseen_error(&self) -> f64 {
        self.faint_curvature() / self.curvature
    }

    /// Declines a result whose estimated error breaks the tolerance's promise.
    pub fn accept(&self, error: f64) -> Result<(), Refusal> {
        match error <= PROMISE * self.tolerance {
            true => Ok(()),
            false => Err(Refusal::Inaccurate { error }),
        }
    }
}

/// Why inverse scattering cannot be trusted with a case.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
pub enum Refusal {
    /// A has this many zeros in the unit disc.
    #[error(
        "the datum holds solitons or breathers (the winding number of its transform is {0}, not 0), \
         so inverse scattering would give a wrong field"
    )]
    Zeros(usize),
    /// No grid within the limit resolves A on the unit circle.
    #[error(
        "the datum is so close to holding a breather that inverse scattering cannot be certified \
         (its transform nearly has a zero on the unit circle)"
    )]
    NearZero,
    #[error(
        "inverse scattering cannot be certified, as its round trip misses the datum by {error:.1e} \
         of its size"
    )]
    RoundTrip { error: f64 },
    /// The extrapolation, or rounding, leaves this relative error.
    #[error("inverse scattering cannot meet this tolerance, as its error stays at {error:.1e}")]
    Inaccurate { error: f64 },
    #[error("the exponential joint radiates at every wavenumber, along the whole line")]
    Joint,
    /// The poles that are counted cannot all be found.
    #[error(
        "two poles of the reflection are too close to tell apart, so their residues are not known"
    )]
    DoublePole,
    #[error(
        "at t = {t} inverse scattering cannot be shown to meet the tolerance on the whole window, as \
         it loses digits past a soliton or breather"
    )]
    PastAPole { t: f64 },
    /// A soliton is so fast, or a pole so near to every line, that a transform would be too long.
    #[error("its solitons are so sharp or so fast that the transforms would be too long")]
    TooLarge,
}
