//! Vortex patches.
