"""The names that `Model` had in release 0.1.0 keep their meaning."""

import numpy as np
import pytest

from rap_exp import benchmark
from rap_exp.models import model_for


def test_its_ranges_and_menus():
    model = model_for(benchmark("bricker"))
    assert (model.least_ticks().tolist(), model.most_ticks().tolist()) == ([7], [21])
    assert (model.wide, model.is_wide(model.shapes[0])) == (frozenset(), False)
    assert model.unmixed().value.tolist() == model.table().value.tolist()
    assert np.exp(model.menus_of([np.array([[1]])] * 4).value.sum()) == pytest.approx(0.3696)


@pytest.mark.parametrize(
    ("name", "options", "mixes", "today"),
    [("coit_erlang", range(2), False, [0, 1]), ("shahriari", range(6), True, [1, 0])],
)
def test_an_option_is_one_number(name, options, mixes, today):
    model = model_for(benchmark(name))
    assert (model.options(0), model.may_mix(0, 1)) == (options, mixes)
    expected = model.terms(0, np.array([[2, 0, 0, 0, *today]])).value
    for terms in (model.terms, model.menu_terms):
        assert terms(0, np.array([[2, 0, 0, 0, 1]])).value == expected


def test_the_chances_of_its_parts():
    model = model_for(benchmark("bricker"))
    assert model.works == pytest.approx([part.reliability for part in model.parts])
    assert model.fails == pytest.approx(1 - model.works)
    assert model.log_fails == pytest.approx(np.log(model.fails))
    assert (model.is_plain, model_for(benchmark("fyffe", k=2)).is_plain) == (True, False)
