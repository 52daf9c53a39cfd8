//! The text of a batch script. `submit` and the scripts in `slurm/` are made of the same parts.

/// A word for a shell script, which stays text whatever is in it.
pub fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| "''".into(), Into::into)
}

/// Readies the environment for srun, and sets `$cpus`.
const BEFORE_SRUN: &str = r#"
# A job that was submitted from another job inherits that job's layout and launcher.
unset "${!SLURM_CPU_BIND@}" "${!SLURM_STEP_@}" "${!SLURM_PTY_@}" "${!OMPI_COMM_WORLD_@}"
unset SLURM_TRES_PER_TASK SRUN_CPUS_PER_TASK SLURM_EXACT
unset PMIX_RANK PMI_RANK PMI_SIZE PMI_FD MPI_LOCALNRANKS PALS_RANKID
if [ -n "${SLURM_MEM_PER_CPU:-}" ] && [ -n "${SLURM_MEM_PER_NODE:-}" ]; then
    unset SLURM_MEM_PER_CPU SLURM_MEM_PER_NODE
fi

# Some versions of srun do not inherit --cpus-per-task. A job without it holds whole nodes,
# where a site's default binding would keep each rank to one core.
cpus=--cpu-bind=none
if [ -n "${SLURM_CPUS_PER_TASK:-}" ]; then
    cpus=--cpus-per-task=$SLURM_CPUS_PER_TASK
fi
"#;

/// Sets `$mpi` once the job's size is known.
const CHOOSE_PLUGIN: &str = r#"
# One rank needs no MPI. More need the plugin that suits the program's MPI library.
mpi=none
if [ "${SLURM_TASKS_PER_NODE:-1}" != 1 ]; then
    mpi=$("$program" doctor | sed -n 's/^srun --mpi  *//p')
fi
"#;

/// The `#SBATCH` lines. A requeued job adds to its log instead of replacing it.
pub(super) fn directive_lines(directives: &[String]) -> String {
    let given = directives.iter().map(String::as_str);
    given
        .chain(["requeue", "open-mode=append"])
        .map(|directive| format!("#SBATCH --{directive}\n"))
        .collect()
}

pub(super) fn site_lines(site: &str, hint: &str) -> String {
    format!(
        "# ---- Site set-up: `module load` lines go here{hint}. ----\n{}\n\
         # ---- End of site set-up. ----\n",
        site.trim_end()
    )
}

/// The lines that start `$program` on every rank, with `arguments`, which are shell text.
/// Without a plugin, the job chooses one.
pub(super) fn launch_lines(plugin: Option<&str>, arguments: &str) -> String {
    let mut lines = String::from(BEFORE_SRUN);
    if plugin.is_none() {
        lines += CHOOSE_PLUGIN;
    }
    let plugin = plugin.map_or("\"$mpi\"".into(), quoted);
    lines += &format!(
        "\n# --export=ALL hands on what the site's lines set, even after sbatch --export=NONE.\n\
         exec srun --mpi={plugin} \"$cpus\" --export=ALL --kill-on-bad-exit=1 --input=0 \\\n    \
         \"$program\" {arguments}"
    );
    lines
}

/// The script of one submission.
pub struct Script {
    /// As in "nodes=2". They must be plain words.
    pub directives: Vec<String>,
    /// The site's own lines, such as `module load`.
    pub site: String,
    /// srun's `--mpi` plugin. Without one, the job chooses.
    pub plugin: Option<String>,
    pub program: String,
    pub arguments: Vec<String>,
    /// Rank 0's standard input. Slurm copies the script, so this is frozen with it.
    pub input: String,
}

impl Script {
    pub fn text(&self) -> String {
        let directives = directive_lines(&self.directives);
        let site = site_lines(&self.site, " (submit --site FILE)");
        let program = quoted(&self.program);
        let arguments: Vec<String> = self.arguments.iter().map(|word| quoted(word)).collect();
        let launch = launch_lines(self.plugin.as_deref(), &arguments.join(" "));
        let input = self.input.strip_suffix('\n').unwrap_or(&self.input);
        let end = end_marker(input);
        format!(
            "#!/bin/bash\n{directives}\n{site}\nprogram={program}\n\
             {launch} <<'{end}'\n{input}\n{end}\n"
        )
    }
}

/// A line to end a here-document, which is longer than any like it that `input` holds.
fn end_marker(input: &str) -> String {
    const MARKER: &str = "END_OF_SWEEP";
    let alike = input.lines().filter(|line| line.starts_with(MARKER));
    let width = alike.map(|line| line.len() + 1).max().unwrap_or(0);
    format!("{MARKER:_<width$}")
}
