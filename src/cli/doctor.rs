//! `cornerflow doctor`

use super::say;
use crate::cluster::{Layout, Rank, World, mpi_version};
use crate::failure::Result;
use crate::store::hdf5_version;
use crate::units;

pub fn doctor() -> Result<()> {
    let mut world = World::join()?;
    let ranks = world.gather(Rank::this());
    if world.rank() > 0 {
        return Ok(());
    }
    let layout = Layout::new(ranks, None);
    let slurm = std::env::split_paths(&std::env::var_os("PATH").unwrap_or_default())
        .map(|folder| folder.join("sbatch"))
        .find(|path| path.is_file());
    let facts = [
        ("cornerflow", env!("CARGO_PKG_VERSION").into()),
        ("MPI", mpi_version()),
        ("HDF5", hdf5_version()),
        ("Slurm", slurm.map_or("no sbatch on the path".into(), |path| path.display().to_string())),
        ("layout", layout.description()),
    ];
    say(units::table(&facts.map(|(name, fact)| vec![name.into(), fact]), "") + "\n")?;
    let mut rows = vec![
        ["rank", "host", "threads", "allowed CPUs", "vector instructions", "free memory"].map(String::from).to_vec(),
    ];
    for (index, (rank, threads)) in layout.ranks.iter().zip(&layout.threads).enumerate() {
        let (host, instructions) = (rank.host.clone(), rank.instructions.clone());
        rows.push(vec![
            index.to_string(),
            host,
            threads.to_string(),
            rank.cpu_list(),
            instructions,
            units::bytes(rank.memory),
        ]);
    }
    say(units::table(&rows, ""))?;
    layout.warnings().iter().try_for_each(|warning| say(format!("warning: {warning}")))
}
