#!/bin/bash
# Vortex patches at large supports.
#   sbatch slurm/patch-large.sbatch [SWEEP] [options of cornerflow run]
# A file given as SWEEP is read when the job starts; `cornerflow submit` freezes it instead.
# SBATCH_* variables beat the lines below, and options on sbatch's command line beat both.
#SBATCH --job-name=cornerflow-patch-large
#SBATCH --output=cornerflow-patch-large-%j.log
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=4
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append

# The threads follow --cpus-per-task, and not a setting made for the login node.
unset RAYON_NUM_THREADS

# ---- Site set-up: `module load` lines go here. ----

# ---- End of site set-up. ----

# The program is $CORNERFLOW, or the one built in the folder of submission, or the one on the path.
program=${CORNERFLOW:-$(PATH=target/release:$PATH command -v cornerflow)}
if [ -z "$program" ]; then
    echo "cornerflow was not found; build it with scripts/run, or set CORNERFLOW to its path" >&2
    exit 2
fi
[[ ${1:--} == -* ]] && set -- patch-large "$@"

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

# One rank needs no MPI. More need the plugin that suits the program's MPI library.
mpi=none
if [ "${SLURM_TASKS_PER_NODE:-1}" != 1 ]; then
    mpi=$("$program" doctor | sed -n 's/^srun --mpi  *//p')
fi

# --export=ALL hands on what the site's lines set, even after sbatch --export=NONE.
exec srun --mpi="$mpi" "$cpus" --export=ALL --kill-on-bad-exit=1 --input=0 \
    "$program" run --requeues 20 "$@"
