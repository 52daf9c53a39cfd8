//! A run's state as bytes. These types are the format: to change one, add a variant to `Stored`, and
//! bring the older variants up to date in `restore`.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::checked::{CheckedRun, Snapshot};
use super::contour::Contour;
use super::diagnostics::Sample;
use super::integrator::Integrator;
use super::mesh::Limit;

#[derive(Serialize, Deserialize)]
enum Stored {
    Version1(StoredPatch),
}

#[derive(Serialize, Deserialize)]
struct StoredPatch {
    coarse: StoredIntegrator,
    fine: StoredIntegrator,
    midpoint: f64,
    verified: StoredSnapshot,
    snapshots: Vec<StoredSnapshot>,
    series: Vec<StoredSample>,
    steps: u64,
    largest_error: f64,
    limit: Option<StoredLimit>,
}

#[derive(Serialize, Deserialize)]
struct StoredContour {
    z: Vec<Complex64>,
    log_stretch: Vec<f64>,
    first_label: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredIntegrator {
    accuracy: f64,
    t: f64,
    contour: StoredContour,
    step: f64,
    excess: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredSnapshot {
    t: f64,
    contour: StoredContour,
    error: f64,
}

#[derive(Serialize, Deserialize)]
struct StoredSample {
    t: f64,
    nodes: usize,
    length: f64,
    energy: f64,
    k_max: f64,
    k_max_z: Complex64,
    k_max_label: f64,
    area: f64,
    centroid: Complex64,
    second_moment: f64,
    hamiltonian: f64,
    error: f64,
}

#[derive(Serialize, Deserialize)]
enum StoredLimit {
    Nodes,
    Precision,
}

/// `From` both ways between a type and its stored twin, field by field.
macro_rules! twins {
    ($live:ident, $stored:ident: $($field:ident),*) => {
        impl From<$live> for $stored {
            fn from(live: $live) -> Self {
                Self { $($field: live.$field.into()),* }
            }
        }

        impl From<$stored> for $live {
            fn from(stored: $stored) -> Self {
                Self { $($field: stored.$field.into()),* }
            }
        }
    };
}

twins!(Contour, StoredContour: z, log_stretch, first_label);
twins!(Integrator, StoredIntegrator: accuracy, t, contour, step, excess);
twins!(Snapshot, StoredSnapshot: t, contour, error);
twins!(Sample, StoredSample: t, nodes, length, energy, k_max, k_max_z, k_max_label, area, centroid,
    second_moment, hamiltonian, error);

impl CheckedRun {
    pub fn save(&self) -> Vec<u8> {
        let stored = Stored::Version1(StoredPatch {
            coarse: self.coarse.clone().into(),
            fine: self.fine.clone().into(),
            midpoint: self.midpoint,
            verified: self.verified.clone().into(),
            snapshots: self.snapshots.iter().cloned().map(Into::into).collect(),
            series: self.series.iter().copied().map(Into::into).collect(),
            steps: self.steps,
            largest_error: self.largest_error,
            limit: self.limit.map(|limit| match limit {
                Limit::Nodes => StoredLimit::Nodes,
                Limit::Precision => StoredLimit::Precision,
            }),
        });
        postcard::to_stdvec(&stored).expect("a vector has room")
    }

    /// None if the bytes are of no known version.
    pub fn restore(bytes: &[u8]) -> Option<Self> {
        let Stored::Version1(stored) = postcard::from_bytes(bytes).ok()?;
        Some(Self {
            coarse: stored.coarse.into(),
            fine: stored.fine.into(),
            midpoint: stored.midpoint,
            verified: stored.verified.into(),
            snapshots: stored.snapshots.into_iter().map(Into::into).collect(),
            series: stored.series.into_iter().map(Into::into).collect(),
            steps: stored.steps,
            largest_error: stored.largest_error,
            limit: stored.limit.map(|limit| match limit {
                StoredLimit::Nodes => Limit::Nodes,
                StoredLimit::Precision => Limit::Precision,
            }),
        })
    }
}
