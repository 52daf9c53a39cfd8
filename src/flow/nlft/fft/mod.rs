//! The FFTs of the nonlinear transform, of any length, on rustfft's short ones.

mod circle;
mod long;
mod real;
mod turns;

pub use circle::{Circle, transform_size};
pub use real::{real_signal, real_spectrum};
