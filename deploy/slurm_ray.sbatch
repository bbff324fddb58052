#!/bin/bash
# A sweep on a Ray cluster inside one Slurm allocation. With rap-exp on the PATH:
#
#   sbatch --nodes=4 --cpus-per-task=32 deploy/slurm_ray.sbatch experiment=coit_konak
#
# Near its time limit the job flushes and requeues itself; a requeued job does only what is missing.
#SBATCH --job-name=rap-exp
#SBATCH --ntasks-per-node=1
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:USR1@120
set -euo pipefail

scratch=$(mktemp -d "$PWD/.rap-exp-$SLURM_JOB_ID.XXXXXX")  # every node must see the token
export RAY_AUTH_TOKEN_PATH=$scratch/token
mapfile -t nodes < <(scontrol show hostnames "$SLURM_JOB_NODELIST")
steps=()
driver=
requeue=

finish() {  # ends what this script started, and nothing else
    # Killing srun would give the other nodes no time to clean up, so their steps are asked first.
    scancel --signal=TERM "$SLURM_JOB_ID" || true
    kill "${steps[0]}" 2>/dev/null || true
    for _ in {1..20}; do if [ -n "$(jobs -rp)" ]; then sleep 1; fi; done
    kill "${steps[@]}" 2>/dev/null || true
    wait
    rm -rf "$scratch"
    if [ -n "$requeue" ]; then scontrol requeue "$SLURM_JOB_ID"; fi
}
stop() { if [ -n "$driver" ]; then kill "$driver" 2>/dev/null || true; else exit 143; fi; }
trap finish EXIT
trap stop TERM
trap 'requeue=yes; stop' USR1

ip_of() {
    local name
    name=$(scontrol show node "$1" | grep -o 'NodeAddr=[^ ]*' | cut -d= -f2)
    getent ahostsv4 "$name" | awk 'NR == 1 { print $1 }'
}

cpus=${SLURM_CPUS_PER_TASK:-1}
rap-exp node --ip "$(ip_of "${nodes[0]}")" --cpus "$cpus" --address-file "$scratch/address" &
steps+=($!)
until [ -s "$scratch/address" ]; do
    kill -0 "${steps[0]}"
    sleep 1
done
address=$(cat "$scratch/address")
for node in "${nodes[@]:1}"; do  # the sweep need not wait: a node gets work once it has joined
    srun --nodes=1 --ntasks=1 --nodelist="$node" --cpus-per-task="$cpus" \
        rap-exp node --ip "$(ip_of "$node")" --cpus "$cpus" --join "$address" &
    steps+=($!)
done

# SQLite locks badly on a network file system, so MLflow is live only if it has a server.
tracking=$([ -n "${MLFLOW_TRACKING_URI:-}" ] && echo mlflow || echo none)
rap-exp run -m "engine.address=$address" "tracking=$tracking" "$@" &
driver=$!
while kill -0 "$driver" 2>/dev/null; do wait "$driver" || true; done  # a signal ends a wait early
wait "$driver"
