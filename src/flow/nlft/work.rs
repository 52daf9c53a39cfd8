//! A count of the work that a thread does, by which tests judge the estimates of time.

/// What the solver spends its time on.
pub enum Work {
    /// An FFT of this length.
    Fft(usize),
    /// A product or a peel of this many nodes, one by one.
    Leaf(usize),
    /// This many points of interpolation, or cells of an integral.
    Stencils(usize),
}

#[cfg(test)]
thread_local! {
    pub static SECONDS: std::cell::Cell<f64> = const { std::cell::Cell::new(0.0) };
}

impl Work {
    /// With the loops around it, on one core of the machine in docs/scattering.md. Fitted.
    fn seconds(&self) -> f64 {
        match *self {
            Self::Fft(size) => 8e-10 * size as f64 * (size as f64).log2(),
            Self::Leaf(nodes) => 6e-11 * (nodes as f64).powi(2) + 2e-8 * nodes as f64,
            Self::Stencils(count) => 2e-8 * count as f64,
        }
    }

    /// Only tests keep the count.
    #[inline(always)]
    pub fn count(self) {
        let _seconds = self.seconds();
        #[cfg(test)]
        SECONDS.set(SECONDS.get() + _seconds);
    }
}
