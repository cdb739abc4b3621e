#!/usr/bin/env bash
# A sweep as a Slurm job array. Submit it again, unchanged, until summary.csv has no case left.
#SBATCH --array=0-7
#SBATCH --gpus=1
#SBATCH --time=12:00:00

mzles sweep cases/forced.toml --vary initial.seed=1..256 --out runs/seeds \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" --resume --wall-time 11:50:00
