#!/usr/bin/env bash
# One box across eight GPUs. Submit it again, unchanged, until it ends with status 0.
# Usage: sbatch examples/dns.slurm CASE [OPTION OF mzles run ...]
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=4
#SBATCH --gpus-per-node=4
#SBATCH --time=12:00:00
# Ten minutes before the limit, this signal makes the ranks write a checkpoint and end with status 3.
#SBATCH --signal=USR1@600

# This takes the cluster's own MPI plug-in. If the log says that MPI does not join the processes,
# add one of those that `srun --mpi=list` shows, such as --mpi=pmix.
srun --kill-on-bad-exit mzles run "$@" --resume
