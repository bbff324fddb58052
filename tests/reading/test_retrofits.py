import math

import pytest

from rap_exp import InputError, Problem, read_parts, solve
from tests.support.machine import EXAMPLES

EXAMPLE = (EXAMPLES / "retrofit.yaml").read_text()


def read(folder, text):
    (folder / "system.yaml").write_text(text)
    return read_parts(folder / "system.yaml")


@pytest.mark.parametrize(
    ("spares", "expected"),
    [
        ("", math.exp(-1)),
        (", hot_spares: 2", 1 - (1 - math.exp(-1)) ** 3),
        (", cold_spares: 2", math.exp(-1) * 2.5),
        (", cold_spares: 1, coverage: 90%", math.exp(-1) * 1.9),
    ],
)
def test_shorthands_have_their_closed_forms(spares, expected, tmp_path):
    parts = read(
        tmp_path,
        f"subsystems: {{no: {{010: {{failure_rate: 1e-3, acquisition_cost: 1{spares}}}}}}}",
    )
    result = solve(Problem(parts, mission_time=1000))
    assert result.reliability == pytest.approx(expected, rel=1e-12)
    assert result.design == {"no": {"units": {"010": 1}}}  # names, not YAML's False and 8


def test_tabs_and_other_spellings_change_nothing(tmp_path):
    other = (
        EXAMPLE.replace("    ", "\t").replace("failure_rate", "Failure Rate").replace("420", "$420")
    )
    assert read(tmp_path, other) == read(tmp_path, EXAMPLE)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("      exits: {seized: 750, leaked: 400}\n", "", "line 15: the chain has no exit state"),
        ("rate: 6", "rate: -6", "line 19: rate is -6"),
        ("cooling: two chillers}", "cooling: 3 chillers}", "no configuration '3 chillers'"),
        ("- {power:", "- {pwer:", "no subsystem 'pwer'. Did you mean 'power'"),
        ("- {power: standby generator, cooling: two chillers}", "- {}", "must name something"),
        ("coverage", "coverige", "Did you mean 'coverage'"),
        ("two chillers: {", "one chiller: {", "'one chiller' stands twice"),
        ("leaked: 400", "worn: 400", "leaves the exit state 'worn'"),
        ("subsystems:", "subsystems: [", "not valid YAML"),
    ],
)
def test_a_bad_retrofit_is_refused_with_its_line(old, new, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read(tmp_path, EXAMPLE.replace(old, new))


def test_a_chain_past_the_limit_is_refused(tmp_path):
    moves = ", ".join(f"{{from: {n}, to: {n + 1}, rate: 1}}" for n in range(500))
    with pytest.raises(InputError, match="501 states; the limit is 500"):
        read(
            tmp_path,
            f"subsystems: "
            f"{{a: {{b: {{acquisition_cost: 1, exits: {{500: 1}}, transitions: [{moves}]}}}}}}",
        )
