//! The solver by inverse scattering.
