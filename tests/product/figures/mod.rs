//! The figures, read back from their files and compared with answers known from elsewhere.

mod convergence;
mod evolutions;
mod formats;
mod gallery;
mod picture;
mod solutions;
mod tables;
mod unfinished;
