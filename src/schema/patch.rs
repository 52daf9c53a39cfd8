//! The names in a `patch` study. It also has those of `evolution` that mean the same.

use super::Dataset;

// The study's table, with one row a case.

pub const T_REACHED: Dataset = Dataset::floats("t_reached", "the time at which the case ended");
pub const LARGEST_K: Dataset = Dataset::floats("k_max", "the largest |k| of the whole run");
pub const K_GROWTH: Dataset = Dataset::floats(
    "k_growth",
    "the largest |k| of the whole run, over that at the start",
);
pub const LARGEST_NODES: Dataset = Dataset::integers("nodes", "the most nodes that the curve had");
pub const LARGEST_ERROR: Dataset = Dataset::floats(
    "error_estimate",
    "the estimated bound on the error of the edge's position, relative to the local radius",
);
pub const AREA_DRIFT: Dataset =
    Dataset::floats("area_drift", "the largest relative change of the area");
pub const CENTROID_DRIFT: Dataset = Dataset::floats(
    "centroid_drift",
    "the centroid's largest move, relative to √(area/π)",
);
pub const SECOND_MOMENT_DRIFT: Dataset = Dataset::floats(
    "second_moment_drift",
    "the largest relative change of ∫|z|² dA",
);
pub const HAMILTONIAN_DRIFT: Dataset = Dataset::floats(
    "hamiltonian_drift",
    "the Hamiltonian's largest change, relative to itself, or under Euler to (ω area)²/4π",
);
pub const LAST_MODEL_DISTANCE: Dataset = Dataset::floats(
    "model_distance",
    "the largest distance between the edge and the model's curve, at t_reached",
);

// A case's series.

pub const LENGTH: Dataset = Dataset::floats("length", "the length of the edge");
pub const K_MAX: Dataset = Dataset::floats("k_max", "the largest |k|");
pub const K_MAX_RE: Dataset = Dataset::floats("k_max_re", "Re z where |k| is largest");
pub const K_MAX_IM: Dataset = Dataset::floats("k_max_im", "Im z where |k| is largest");
pub const K_MAX_S0: Dataset = Dataset::floats("k_max_s0", "s0 where |k| is largest");
pub const AREA: Dataset = Dataset::floats("area", "the patch's area");
pub const SECOND_MOMENT: Dataset =
    Dataset::floats("second_moment", "∫|z|² dA, about the first centroid");
pub const HAMILTONIAN: Dataset = Dataset::floats("hamiltonian", "½∫ωψ dA");
pub const NODES: Dataset = Dataset::integers("nodes", "the number of nodes");
pub const ERROR: Dataset = LARGEST_ERROR;

// A case's snapshots. A row ends with its first node again, and is NaN after that.

pub const NODE: Dataset = Dataset::integers("node", "the node's number in its snapshot");
pub const SNAPSHOT_NODES: Dataset = Dataset::integers("snapshot_nodes", "the number of nodes");
pub const S: Dataset = Dataset::floats("s", "arc length, anticlockwise");
pub const S0: Dataset = Dataset::floats(
    "s0",
    "the arc length at which the same fluid lay at the start",
);
pub const STRETCH: Dataset =
    Dataset::floats("stretch", "the stretching ds/ds0 of the fluid's edge");

// The model's curve, with `clock = "model"`.

pub const MODEL_S: Dataset = Dataset::floats("model_s", "arc length along the model's curve");
pub const MODEL_Z_RE: Dataset = Dataset::floats("model_z_re", "Re z of the model's curve");
pub const MODEL_Z_IM: Dataset = Dataset::floats("model_z_im", "Im z of the model's curve");
pub const MODEL_K: Dataset = Dataset::floats("model_k", "the curvature of the model's curve");
pub const MODEL_K_MAX: Dataset =
    Dataset::floats("model_k_max", "the largest |k| of the model's curve");
pub const MODEL_DISTANCE: Dataset = Dataset::floats(
    "model_distance",
    "the largest distance between the edge and the model's curve",
);

/// The attributes of a case. The first four are also keys.
pub mod attribute {
    pub const VORTICITY: &str = "vorticity";
    pub const SCREENING: &str = "screening";
    pub const CLOCK: &str = "clock";
    pub const MAX_NODES: &str = "max_nodes";
    /// The patch's time that passes in a unit of the clock's.
    pub const TIME_UNIT: &str = "time_unit";
    /// Whether the curve was given clockwise, and so was turned round.
    pub const REVERSED: &str = "reversed";
    /// The key whose limit ended the case early: `max_nodes` or `tolerance`.
    pub const STOP_REASON: &str = "stop_reason";
}

/// The values of `clock`.
pub const PATCH_CLOCK: &str = "patch";
pub const MODEL_CLOCK: &str = "model";
