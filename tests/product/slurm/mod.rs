//! Jobs on a real Slurm. Each test has a private one, with two nodes.

mod cluster;
mod requeueing;
mod sites;
mod submitting;
