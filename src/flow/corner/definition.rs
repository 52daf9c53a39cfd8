//! What a user chooses of a corner.

use std::ops::RangeInclusive;

/// 3^⅓, so that s = 3^⅓ x at t = 1.
pub const CBRT_3: f64 = 1.442_249_570_307_408_3;

/// How the datum becomes constant at the left end of its support.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Join {
    /// θ⁻ + (θ − θ⁻) · ½ erfc(−(s − s₀ − 6w)/w), with this w or one that suits the support.
    Taper(Option<f64>),
    /// The paper's: an exponential with first-order contact.
    Exponential,
    /// The reflection coefficient is cut off in wavenumber, in place of θ in space.
    Spectral,
}

impl Join {
    pub const ALL: [Self; 3] = [Self::Taper(None), Self::Exponential, Self::Spectral];

    pub fn name(self) -> &'static str {
        match self {
            Self::Taper(_) => "taper",
            Self::Exponential => "exponential",
            Self::Spectral => "spectral",
        }
    }

    /// The exponential has a jump in k_s, so it radiates at every wavenumber.
    pub fn is_smooth(self) -> bool {
        self != Self::Exponential
    }
}

/// What the user fixed of the grid.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GridChoice {
    pub n: Option<usize>,
    pub ds: Option<f64>,
    /// The left end of the domain.
    pub s_a: Option<f64>,
}

impl GridChoice {
    /// The key that most decides the grid's size.
    pub fn size_key(self) -> &'static str {
        match self {
            Self { n: Some(_), .. } => "n",
            Self { ds: Some(_), .. } => "ds",
            Self { s_a: Some(_), .. } => "s_a",
            _ => "support",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub asinh_kappa: f64,
    /// The datum is constant left of x = −support.
    pub support: f64,
    pub join: Join,
    /// Whether the paper's spectral filter is applied to the datum.
    pub filter: bool,
    /// Whether a loop closes the curve.
    pub closed: bool,
    pub choice: GridChoice,
}

impl Corner {
    /// The paper's Δs, from its Δx = 0.05.
    pub const PAPER_DS: f64 = 0.05 * CBRT_3;
    /// The largest needs over 100 GB to scatter, and one case has only one node.
    pub const SUPPORTS: RangeInclusive<f64> = 5.0..=1e6;

    /// The default choices.
    pub fn tapered(asinh_kappa: f64, support: f64) -> Self {
        Self {
            asinh_kappa,
            support,
            join: Join::Taper(None),
            filter: false,
            closed: false,
            choice: GridChoice::default(),
        }
    }

    /// The paper's choices.
    pub fn as_in_the_paper(asinh_kappa: f64, support: f64) -> Self {
        Self {
            join: Join::Exponential,
            filter: true,
            choice: GridChoice {
                ds: Some(Self::PAPER_DS),
                ..GridChoice::default()
            },
            ..Self::tapered(asinh_kappa, support)
        }
    }

    /// θ⁻ = −2 arctan κ, the limit of θ as s → −∞.
    pub fn theta_minus(&self) -> f64 {
        -2.0 * self.asinh_kappa.sinh().atan()
    }

    /// Whether the datum is a smooth function that no choice ties to one grid.
    pub fn is_free_of_its_grid(&self) -> bool {
        self.join.is_smooth() && !self.filter && self.choice == GridChoice::default()
    }
}
