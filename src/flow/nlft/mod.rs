//! The SU(2) nonlinear Fourier transform.
