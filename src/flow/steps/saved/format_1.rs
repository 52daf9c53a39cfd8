//! A run's state as format 1 stores it, in `postcard`. These types never change: their order and
//! their types are the format.

use serde::{Deserialize, Serialize};

/// The real and the imaginary part.
pub type StoredComplex = [f64; 2];

#[derive(Serialize, Deserialize)]
pub struct StoredRun {
    pub snapshot_times: Vec<f64>,
    pub control: StoredControl,
    pub stepper: StoredStepper,
    pub grid: StoredGrid,
    pub window: StoredGrid,
    pub is_adaptive: bool,
    pub is_non_smooth: bool,
    pub pin: Option<f64>,
    pub scales: Option<StoredScales>,
    pub motion: Option<StoredMotion>,
    pub t: f64,
    pub interval_from: f64,
    pub interval_to: f64,
    pub interval_steps: u64,
    pub interval_taken: u64,
    pub trial_step: f64,
    pub step: f64,
    pub review_at: f64,
    pub snapshots_taken: usize,
    pub diagnostics: StoredDiagnostics,
    pub modes: StoredModes,
}

#[derive(Serialize, Deserialize)]
pub enum StoredControl {
    Fixed(f64),
    Tolerance(f64),
}

#[derive(Serialize, Deserialize)]
pub enum StoredStepper {
    Etdrk4,
    Ifrk4,
}

#[derive(Serialize, Deserialize)]
pub struct StoredGrid {
    pub first: i64,
    pub n: usize,
    pub ds: f64,
}

#[derive(Serialize, Deserialize)]
pub struct StoredScales {
    pub left: f64,
    pub right: f64,
    pub width: f64,
    pub amplitude_squared: f64,
    pub largest_u: f64,
    pub u0: f64,
    pub origin: StoredComplex,
}

#[derive(Serialize, Deserialize)]
pub struct StoredMotion {
    pub t: f64,
    pub mean: StoredComplex,
    pub velocity: StoredComplex,
    pub acceleration: StoredComplex,
}

#[derive(Serialize, Deserialize)]
pub struct StoredDiagnostics {
    pub t: Vec<f64>,
    pub k0: Vec<f64>,
    pub energy: Vec<f64>,
    pub gap: Vec<f64>,
    pub area: Vec<f64>,
    pub centroid: Vec<StoredComplex>,
    pub steps: u64,
    pub t_1pct: Option<f64>,
    pub has_left_1pct: bool,
    pub largest_n: usize,
    pub largest_tail: f64,
    pub tail_since: Option<f64>,
    pub largest_leakage: f64,
    pub leakage_since: Option<f64>,
    pub largest_leak: f64,
}

#[derive(Serialize, Deserialize)]
pub struct StoredModes {
    pub n: usize,
    pub height: usize,
    pub length: f64,
    pub turning: f64,
    #[serde(with = "serde_bytes")]
    pub values: Vec<u8>,
}
