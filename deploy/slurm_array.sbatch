#!/bin/bash
# A sweep as a job array, without Ray: each task does one shard, into one shared folder.
#
#   job=$(sbatch --parsable --array=0-63 deploy/slurm_array.sbatch experiment=coit_konak)
#   sbatch --dependency=afterany:$job --wrap 'rap-exp sync runs/coit_konak'
#
# To repeat some tasks only, give the first array's size:  SHARDS=64 sbatch --array=3,17 ...
#SBATCH --job-name=rap-exp
#SBATCH --cpus-per-task=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@60
set -euo pipefail

shard=${SLURM_ARRAY_TASK_ID:?submit this with --array}/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}
exec rap-exp run -m engine=inline tracking=none "shard=$shard" "$@"
