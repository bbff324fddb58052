from dataclasses import asdict

import pytest

from rap_exp.tuning.edges import edge_advice
from rap_exp.tuning.factors import Factor


def advice(best, *ranges):
    rounds = [{"factors": [asdict(factor)], "best": {"x": best}} for factor in ranges]
    return " ".join(edge_advice({"best": {"x": best}, "rounds": rounds}))


@pytest.mark.parametrize(
    ("best", "factor", "expected"),
    [
        (100, Factor("x", 1, 100, log=True), "tuning.factors.x.high=1000."),
        (50, Factor("x", 50, 100, whole=True), "tuning.factors.x.low=25."),
        (0.9, Factor("x", 0.1, 0.9), "tuning.factors.x.high=1."),
        (0, Factor("x", 0, 16, whole=True), "can go no further"),
    ],
)
def test_a_best_point_on_an_edge_gets_a_wider_range(best, factor, expected):
    assert expected in advice(best, factor)


def test_inside_the_ranges_only_an_unsettled_search_gets_advice():
    assert advice(5, Factor("x", 0, 10)) == ""
    assert "tuning.rounds=3" in advice(5, Factor("x", 0, 10), Factor("x", 0, 5))
    assert edge_advice({"best": None, "rounds": [{"best": None}]}) == []
