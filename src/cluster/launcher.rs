//! What the environment says about how this process was started.

pub fn number(variable: &str) -> Option<usize> {
    std::env::var(variable).ok()?.trim().parse().ok()
}

fn first_number(variables: &[&str]) -> Option<usize> {
    variables.iter().find_map(|variable| number(variable))
}

pub struct Launcher {
    /// Whether a launcher that can connect MPI ranks started this process.
    pub connects: bool,
    /// How many copies were started, where that is known. A batch shell has SLURM_NTASKS too, so it is no guide.
    pub copies: Option<usize>,
    pub copy: usize,
}

impl Launcher {
    pub fn detect() -> Self {
        let rank = first_number(&[
            "OMPI_COMM_WORLD_RANK",
            "PMIX_RANK",
            "PMI_RANK",
            "PALS_RANKID",
            "ALPS_APP_PE",
        ]);
        // mpirun starts its helpers with srun, so its own count comes first.
        let copies = first_number(&["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"]);
        let copy = rank.or(copies.and(number("SLURM_PROCID"))).unwrap_or(0);
        Self {
            connects: rank.is_some() || number("OMPI_COMM_WORLD_SIZE").is_some(),
            copies,
            copy,
        }
    }
}
