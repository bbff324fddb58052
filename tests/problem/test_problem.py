import numpy as np
import pytest

from rap_exp import InputError, benchmark


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("coit_smith_risk", {"alpha": 0.7}, "0 < alpha <= 0.5"),
        ("coit_smith_risk", {"alpha": 0}, "alpha is 0"),
        ("coit_smith_risk", {"k": 2}, "k = 1"),
        ("shahriari", {"repair_rate": -1}, "repair_rate is -1"),
        ("shahriari", {"mission_time": None}, "Give a mission time"),
        ("shahriari", {"alpha": 0.1}, "does not combine with alpha"),
        ("fyffe", {"k": 9}, "k is 9, above the cap of 8"),
        ("fyffe", {"redundancy": "cold"}, "needs a failure rate"),
        ("fyffe", {"budget": {"cost": float("nan")}}, "finite"),
        ("fyffe", {"budget": {"wieght": 3}}, "Did you mean 'weight'"),
        ("fyffe", {"max_units": 2.5}, "whole number"),
        ("fyffe", {"minimize": "cost"}, "go together"),
        ("fyffe", {"mixng": False}, "Did you mean 'mixing'"),
        ("generated", {"subsystems": 10**6}, "past the limit"),
    ],
)
def test_bad_options_are_refused_with_their_cause(name, options, message):
    with pytest.raises(InputError, match=message):
        benchmark(name, **options)


def test_the_key_follows_content_and_not_spelling():
    assert benchmark("fyffe", {"cost": 130.0}, max_units=8.0).key == benchmark("fyffe").key
    assert benchmark("fyffe").with_budget({"cost": 99}).key == benchmark("fyffe", {"cost": 99}).key
    others = [
        benchmark("fyffe", {"cost": 129}),
        benchmark("fyffe", mixing=False),
        benchmark("fyffe"),
    ]
    assert len({problem.key for problem in others}) == 3


def figures(problem):
    parts = (subsystem.parts for subsystem in problem.subsystems)
    return np.array(
        [[[p.reliability, p.usage["cost"], p.usage["weight"]] for p in each] for each in parts]
    )


@pytest.mark.parametrize(("family", "example"), [("rising", 2), ("tradeoff", 3), ("grouped", 4)])
def test_generated_families_follow_coit_and_konaks_tables(family, example):
    ours = figures(benchmark("generated", family=family, subsystems=500))
    theirs = figures(benchmark(f"coit_konak_{example}"))
    assert (ours.min(axis=(0, 1)) == theirs.min(axis=(0, 1))).all()
    assert (ours.max(axis=(0, 1)) == theirs.max(axis=(0, 1))).all()
    assert (np.abs(ours.mean(axis=0) - theirs.mean(axis=0)) < [0.02, 1, 1]).all()


def test_generated_problems_follow_their_seed():
    keys = [benchmark("generated", seed=seed, resources=4, decimals=2).key for seed in (1, 1, 2)]
    assert keys[0] == keys[1] != keys[2]
