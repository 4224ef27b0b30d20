#!/usr/bin/env bash
#SBATCH --job-name=sdsq-count
#SBATCH --cpus-per-task=1
#SBATCH --mem=4G
#SBATCH --requeue
#
# One shard of a count for each task of a Slurm array. The arguments are the question:
#
#   SHARDS=1000 sbatch --array=1-1000 examples/count.sbatch 6 --bound 5
#   sdsq count 6 --bound 5 --results shards     # afterwards: counts what is still missing, and prints the total
#
# Submitting it again runs only the shards of this question that have no result yet.
set -euo pipefail

shard=${SLURM_ARRAY_TASK_ID:?submit this with --array}/${SHARDS:?set SHARDS to the size of the whole array}
exec sdsq count "$@" --shard "$shard" --results "${RESULTS:-shards}" --threads "${SLURM_CPUS_PER_TASK:-1}"
