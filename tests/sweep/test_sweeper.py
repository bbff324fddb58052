"""From overrides and experiment files to runs."""

import json
import shlex
from collections import Counter
from itertools import product

import pytest
from hydra import compose, initialize_config_dir
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.override_parser.overrides_parser import OverridesParser
from omegaconf import OmegaConf

from rap_exp import InputError
from rap_exp.runtime.installation import CONF, config_names
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.plan import make_plan
from rap_exp.sweep.sweeper import Sweeper
from tests.support.in_process import cli


def plan(*overrides, config_dir=None):
    sweeper = Sweeper(Composer(config_dir), overrides)
    return make_plan(sweeper.subgrids(), sweeper.layout.exclude)


def methods(found):
    return Counter(run.variant.columns["method"] for run in found.runs.values())


@pytest.mark.parametrize(
    "overrides",
    [
        [
            "problem=fyffe,coit_konak_2",
            "problem.budget.weight=range(160,162)",
            "method=ga,tabu",
            "seed=3,4",
        ],
        [
            "method=glob(mwo*)",
            "method.time_limit=null,0.5",
            "~problem.budget.cost",
            "+problem.budget.x=1e3",
        ],
        [
            "problem.budget={cost:1},{weight:2}",
            "method=mwo2",
            "method.weights=[1,2],[3]",
            "problem.name='a,b',c",
        ],
        [
            "problem=generated",
            "problem.seed=${seed}",
            "+size=5,6",
            "problem.subsystems=${size}",
            "seed=1,2",
        ],
    ],
)
def test_the_configs_are_those_of_hydras_own_sweeper(overrides):
    composer = Composer()
    ours = [
        {"problem": problem, "method": method, "seed": seed}
        for slab in Sweeper(composer, overrides).subgrids()
        for problem, method, seed in product(slab.problems, slab.methods, slab.seeds)
    ]
    parsed = OverridesParser.create(config_loader=composer._loader).parse_overrides(overrides)
    with initialize_config_dir(str(CONF), version_base="1.3"):
        jobs = [compose("config", job) for job in BasicSweeper.split_arguments(parsed, None)[0]]
        stock = [OmegaConf.to_container(job, resolve=True) for job in jobs]
    stock = [{key: config[key] for key in ("problem", "method", "seed")} for config in stock]
    ordered = [sorted(json.dumps(c, sort_keys=True) for c in configs) for configs in (ours, stock)]
    assert ordered[0] == ordered[1]


def test_a_deterministic_method_runs_once_per_instance():
    assert methods(plan("experiment=fyffe")) == {"dp": 33, "mwo2": 33, "ga": 330, "tabu": 330}


@pytest.mark.parametrize("name", config_names("experiment"))
@pytest.mark.slow
def test_every_experiment_plans_with_no_pair_skipped(name):
    found = plan(f"experiment={name}")
    assert found.runs and not found.skipped


def test_an_experiment_gives_methods_their_own_grids_and_leaves_combinations_out(tmp_path):
    (tmp_path / "experiment").mkdir()
    (tmp_path / "experiment" / "mine.yaml").write_text("""# @package _global_
sweep:
  grid:
    problem: [fyffe, bricker]
    method: dp,ga,tabu
    seed: range(3)
  methods:
    ga:
      population: 20,40
  exclude:
    - {problem: bricker, method: tabu}
    - {method.population: 20, seed: [0, 1]}
""")
    assert methods(plan("experiment=mine", config_dir=tmp_path)) == {"dp": 2, "ga": 8, "tabu": 3}
    narrowed = plan(
        f"experiment={tmp_path}/experiment/mine.yaml", "method=ga", "method.population=30"
    )
    assert methods(narrowed) == {"ga": 6}


def test_the_command_line_picks_out_an_experiments_cases():
    assert methods(plan("experiment=coit_konak", "problem=coit_konak_3", "method=dp")) == {"dp": 36}
    assert methods(plan("method=dp,ga", "sweep.methods.ga.population=20,30")) == {"dp": 1, "ga": 2}


def test_a_pair_that_makes_no_sense_is_skipped_with_its_reason():
    found = plan("problem=fyffe,wu_retrofit", "method=mwo2,trellis")
    assert len(found.runs) == 2
    assert (
        "wu_retrofit",
        "mwo2",
        "it is defined for active redundancy, not for the retrofit model",
    ) in found.skipped


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        (["method=dp,ga,tabu", "method.population=50"], "parameter of ga but not of dp, tabu"),
        (["method=dp,ga", "method.populaton=50"], "Did you mean 'population'"),
        (["method=ga", "method.population=50,1"], "method.population is 1"),
        (["method=gaa"], "no method 'gaa'. Did you mean 'ga'"),
        (["problem.mixng=false"], "Did you mean 'problem.mixing'"),
        (["problem.budget.wieght=5"], "Did you mean 'weight'"),
        (["sede=1,2"], "Did you mean 'seed'"),
        (["seed=-1"], "seed is -1"),
        (["name=../elsewhere"], "must name one folder"),
        (["engine=ray,inline"], "single value"),
        (["engine.workers=0"], "engine.workers is 0"),
        (["shard=5/4"], "must be I/N"),
        (["problem=table"], "problem.parts is not set"),
        (["problem.max_units=${nothing}"], "nothing"),
        (["hydra/launcher=basic"], "Choose an engine"),
        (["what is this"], "Cannot read the override"),
        (["seed=range(1000000000000)"], "the limit is 2,000,000"),
        (["seed=range(2000)", "problem.budget.cost=range(2000)"], "4,000,000 points"),
    ],
)
def test_a_bad_grid_gets_one_message(overrides, message):
    with pytest.raises(InputError, match=message):
        plan(*overrides)


def test_editing_a_table_makes_new_runs_and_moving_it_does_not(tmp_path):
    def run_ids(name, cost):
        (tmp_path / name).write_text(f"subsystem,reliability,cost\nA,0.9,{cost}\n")
        return set(
            plan("problem=table", f"problem.parts={tmp_path / name}", "problem.budget.cost=9").runs
        )

    assert run_ids("a.csv", 1) == run_ids("b.csv", 1) != run_ids("a.csv", 2)


def test_a_rows_overrides_repeat_its_run(tmp_path):
    experiment = tmp_path / "mine.yaml"
    experiment.write_text("problem: {max_units: 4, subsystems: '${seed}'}\nmethod: {time_limit: 5}")
    grid = (f"experiment={experiment}", "problem=generated", "method=dp,ga", "seed=3,4")
    runs = plan(*grid, "problem.name='a b'", "problem.budget.cost=30").runs
    assert len(runs) == 4
    for run_id, run in runs.items():
        again = plan(*shlex.split(run.row()["overrides"]), f"seed={run.seed or 0}")
        assert list(again.runs) == [run_id]


@pytest.mark.slow
def test_hydras_flags(tmp_path):
    assert "population: 50" in cli("run", "method=ga", "method.population=50", "--cfg", "job")
    assert "problem: bricker, coit_erlang" in cli("run", "--help")
    assert "Add -m" in cli("run", "seed=1,2", status=2)
    assert "726 runs to do" in cli(
        "run", "-m", "experiment=fyffe", "dry_run=true", f"runs_dir={tmp_path}"
    )
    assert not list(tmp_path.iterdir())
