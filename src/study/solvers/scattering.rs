//! Inverse scattering as units of work.
