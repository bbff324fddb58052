import heapq

from rap_exp.sweep.composer import Composer
from rap_exp.sweep.plan import make_plan
from rap_exp.sweep.scheduler import Scheduler
from rap_exp.sweep.sweeper import Sweeper

SECONDS = {"ga": 0.002, "mwo2": 5.0}


def test_long_runs_go_early_short_ones_in_batches_and_all_workers_end_together():
    grid = ["method=ga,mwo2", "seed=range(1000)", "problem.budget.weight=range(160,181)"]
    runs = list(make_plan(Sweeper(Composer(), grid).subgrids(), []).runs.values())
    scheduler, workers = Scheduler(runs), 4
    busy, sizes, ends, clock = [], [], [], 0.0
    while scheduler.unfinished:
        while len(busy) < workers and (batch := scheduler.next_batch(workers)):
            each = SECONDS[batch[0].variant.columns["method"]]
            sizes.append(len(batch))
            heapq.heappush(busy, (clock + each * len(batch), len(sizes), each, batch))
        clock, _, each, batch = heapq.heappop(busy)
        ends.append(clock)
        for run in batch:
            scheduler.finished(run, each)
    assert sum(sizes) == len(runs) and len(sizes) < 200
    assert ends[-1] - ends[-workers] < 0.1


def test_workers_are_asked_for_only_while_there_is_work_worth_starting_them():
    runs = make_plan(Sweeper(Composer(), ["method=ga", "seed=range(2000)"]).subgrids(), []).runs
    for seconds, workers in ((0.001, 0), (1.0, 199), (600.0, 1999)):
        scheduler = Scheduler(runs.values())
        assert scheduler.useful_workers() == 2000
        scheduler.finished(*scheduler.next_batch(1), seconds)
        assert scheduler.useful_workers() == workers
