#!/bin/sh
# One shard of a study for each task of a job array. Give it the arguments of `foxrel study`:
#
#   sbatch --array=1-8 examples/study.sbatch study.toml --out results
#
# The folder must be one that every node sees. docs/studies.md has the rest.
#
#SBATCH --job-name=foxrel-study
#SBATCH --cpus-per-task=1
#SBATCH --mem=1G
#SBATCH --requeue

set -eu
: "${SLURM_ARRAY_TASK_ID:?submit this with sbatch --array=1-N}"
exec "${FOXREL:-foxrel}" study "$@" --threads "${SLURM_CPUS_PER_TASK:-1}" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_MAX}"
