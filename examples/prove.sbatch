#!/usr/bin/env bash
#SBATCH --job-name=sdsq-prove
#SBATCH --cpus-per-task=1
#SBATCH --mem=4G
#SBATCH --requeue
#
# One shard of a proof by cases for each task of a Slurm array. The arguments are the question:
#
#   SHARDS=16 sbatch --array=1-16 examples/prove.sbatch 6 --minimal --bidirectional --concentric
#   sdsq prove 6 --minimal --bidirectional --concentric --results cases    # afterwards: checks it all, and answers
#
# Submitting it again proves only the cases that the directory lacks.
set -euo pipefail

shard=${SLURM_ARRAY_TASK_ID:?submit this with --array}/${SHARDS:?set SHARDS to the size of the whole array}
exec sdsq prove "$@" --shard "$shard" --results "${RESULTS:-cases}" --threads "${SLURM_CPUS_PER_TASK:-1}"
