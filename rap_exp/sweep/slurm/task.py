"""The program of one task of an array: an ordinary driver, on one shard's runs."""

import os
import sys
from pathlib import Path

from rap_exp.errors import InputError, ServiceError
from rap_exp.sweep.driver import Driver, Interrupted
from rap_exp.sweep.plan import Plan
from rap_exp.sweep.slurm.submission import Submission


def run_task(submission: Submission, shard: int) -> int:
    """Execute one shard of a submission, and return the exit status.

    A task that Slurm requeues executes only the runs that are still missing.
    """
    try:
        settings, runs = submission.load(shard)
        with Driver(settings, provenance=None) as driver:
            tally = driver.run(Plan.of_runs(runs))
    except Interrupted as stop:
        print("Stopped. Finished runs are stored.")
        return stop.status
    except (InputError, ServiceError, OSError) as error:
        print(f"Error: {error}")
        return 1
    submission.mark_finished(shard)
    print(f"Runs: {tally.done:,} done, {tally.failed:,} failed.")
    return 1 if tally.failed else 0


if __name__ == "__main__":
    sys.exit(run_task(Submission(Path(sys.argv[1])), int(os.environ["SLURM_ARRAY_TASK_ID"])))
