//! Convergence to the self-similar solution as the support grows.
