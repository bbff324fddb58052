#!/bin/bash
# A sweep as a Ray Job, on a cluster whose nodes all have rap-exp installed:
#
#   RAY_AUTH_TOKEN_PATH=token deploy/ray_job.sh http://127.0.0.1:8265 runs_dir=/data experiment=fyffe
#
# The driver runs on the head, so runs_dir, and any parts table, are paths there.
set -euo pipefail

address=${1:?give the address of the Ray Jobs server, and then the overrides}
shift
RAY_AUTH_MODE=token exec ray job submit --address "$address" -- rap-exp run -m engine.address=auto "$@"
