//! `cornerflow doctor`

use super::say;
use crate::cluster::slurm::suitable_plugin;
use crate::cluster::{Allocation, Rank, World, mpi_version};
use crate::command_error::Result;
use crate::readable;
use crate::store::hdf5_version;

pub fn doctor() -> Result<()> {
    let mut world = World::join()?;
    let ranks = world.gather(Rank::this());
    if world.rank() > 0 {
        return Ok(());
    }
    let allocation = Allocation::new(ranks, None);
    say(format!("{}\n", facts(&allocation)))?;
    say(rank_table(&allocation))?;
    for warning in allocation.warnings() {
        say(format!("warning: {warning}"))?;
    }
    Ok(())
}

fn facts(allocation: &Allocation) -> String {
    let facts = [
        ("cornerflow", env!("CARGO_PKG_VERSION").into()),
        ("MPI", mpi_version()),
        ("HDF5", hdf5_version()),
        ("Slurm", sbatch_path()),
        // Batch scripts read this row.
        ("srun --mpi", suitable_plugin().into()),
        ("layout", allocation.description()),
    ];
    readable::table(&facts.map(|(name, fact)| vec![name.into(), fact]), "")
}

fn sbatch_path() -> String {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&folders)
        .map(|folder| folder.join("sbatch"))
        .find(|path| path.is_file());
    match found {
        Some(path) => path.display().to_string(),
        None => "no sbatch on the path".into(),
    }
}

fn rank_table(allocation: &Allocation) -> String {
    let titles = [
        "rank",
        "host",
        "threads",
        "allowed CPUs",
        "vector instructions",
        "free memory",
    ];
    let row = |(index, rank): (usize, &Rank)| {
        vec![
            index.to_string(),
            rank.host.clone(),
            allocation.threads[index].to_string(),
            rank.cpu_list(),
            rank.instructions.clone(),
            readable::bytes(rank.memory),
        ]
    };
    readable::titled_table(&titles, allocation.ranks.iter().enumerate().map(row))
}
