//! Contour dynamics as units of work.
