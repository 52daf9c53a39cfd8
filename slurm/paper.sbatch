#!/bin/bash
# Everything in the paper.
#   sbatch slurm/paper.sbatch [SWEEP] [options of cornerflow run]
# A file given as SWEEP is read when the job starts; `cornerflow submit` freezes it instead.
#SBATCH --job-name=cornerflow-paper
#SBATCH --output=cornerflow-paper-%j.log
#SBATCH --open-mode=append
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=1
#SBATCH --cpus-per-task=4
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue

# ---- Site set-up: `module load` lines go here. ----

# ---- End of site set-up. ----

# The program: $CORNERFLOW, else the one built in the folder of submission, else the one on the path.
program=${CORNERFLOW:-$(PATH=target/release:$PATH command -v cornerflow)}
if [ -z "$program" ]; then
    echo "cornerflow was not found; build it with scripts/run, or set CORNERFLOW to its path" >&2
    exit 2
fi
[[ ${1:--} == -* ]] && set -- paper "$@"

unset "${!SLURM_CPU_BIND@}"
exec srun --mpi=pmix --kill-on-bad-exit=1 --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
    "$program" run --requeues 20 "$@"
