//! Contour dynamics of a vortex patch.
