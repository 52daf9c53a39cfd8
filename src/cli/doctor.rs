//! `cornerflow doctor`

use super::say;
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
    let slurm = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .map(|folder| folder.join("sbatch"))
        .find(|path| path.is_file());
    let facts = [
        ("cornerflow", env!("CARGO_PKG_VERSION").into()),
        ("MPI", mpi_version()),
        ("HDF5", hdf5_version()),
        (
            "Slurm",
            slurm.map_or("no sbatch on the path".into(), |path| {
                path.display().to_string()
            }),
        ),
        ("allocation", allocation.description()),
    ];
    say(readable::table(&facts.map(|(name, fact)| vec![name.into(), fact]), "") + "\n")?;
    let mut rows = vec![
        [
            "rank",
            "host",
            "threads",
            "allowed CPUs",
            "vector instructions",
            "free memory",
        ]
        .map(String::from)
        .to_vec(),
    ];
    for (index, (rank, threads)) in allocation.ranks.iter().zip(&allocation.threads).enumerate() {
        let (host, instructions) = (rank.host.clone(), rank.instructions.clone());
        rows.push(vec![
            index.to_string(),
            host,
            threads.to_string(),
            rank.cpu_list(),
            instructions,
            readable::bytes(rank.memory),
        ]);
    }
    say(readable::table(&rows, ""))?;
    allocation
        .warnings()
        .iter()
        .try_for_each(|warning| say(format!("warning: {warning}")))
}
