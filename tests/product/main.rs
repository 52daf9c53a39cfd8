//! The product as a user meets it: the real binary, files, MPI and Slurm.

mod bad_input;
mod curves;
mod evolutions;
mod figures;
mod harness;
mod manual;
#[cfg(feature = "mpi")]
mod ranks;
mod resuming;
mod shapes;
#[cfg(feature = "mpi")]
mod slurm;
