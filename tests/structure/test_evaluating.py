"""Structures' reliabilities, against independent values and enumeration; and bad ones' messages."""

import json
import math
import random

import numpy as np
import pandas as pd
import pytest

from rap_exp import InputError, Problem, benchmark, evaluate, solve
from rap_exp.parts.parts_table import Subsystem
from rap_exp.problem.published_networks import systems
from rap_exp.structure.blocks import Block
from rap_exp.structure.structure import build_structure
from tests.support.in_process import cli, sweep
from tests.support.systems import FORMS


def table(**reliabilities):
    return pd.DataFrame({"subsystem": list(reliabilities), "reliability": reliabilities.values()})


def linked(ends, **columns):
    return pd.DataFrame({"subsystem": range(len(ends)), **columns}).join(
        pd.DataFrame(ends, columns=["from", "to"])
    )


def grid(n):
    return [
        (f"{i}x{j}", f"{i + d}x{j + 1 - d}")
        for i in range(n)
        for j in range(n)
        for d in (0, 1)
        if i + d < n > j + 1 - d
    ]


BRIDGE = linked(
    [("in", "x"), ("x", "out"), ("in", "y"), ("y", "out"), ("x", "y")],
    reliability=[0.8, 0.7, 0.75, 0.85, 0.6],
    cost=[3, 2, 2, 4, 1],
)


def test_nested_and_shared_blocks():
    parts = table(
        **{"Router": 0.99, "Modem A": 0.97, "Modem B": 0.97, "Line A": 0.9, "Line B": 0.9}
    )
    nested = Problem(parts, structure='router & (Modem  A & Line A | "Modem B" & LINE B)')
    assert evaluate(nested).reliability == pytest.approx(0.97403229, abs=1e-12)
    shared = Problem(table(A=0.95, B=0.9, C=0.9, D=0.8), structure="A & B | A & C | C & D")
    assert evaluate(shared).reliability == pytest.approx(0.9765, abs=1e-12)


@pytest.mark.parametrize(
    "form",
    [
        {"terminals": "in,out"},
        {"structure": "0 & 1 | 2 & 3 | 0 & 4 & 3 | 2 & 4 & 1"},
        {"structure": "in -> 0 -> 1 -> out\nin->2->3->out\n0 -> 4 -> 3  # across\n2 -> 4 -> 1"},
    ],
)
def test_the_bridge_in_every_form(form):
    result = solve(Problem(BRIDGE, {"cost": 18}, **form))
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.973788125, abs=1e-12))
    assert [sum(choice["units"].values()) for choice in result.design.values()] == [1, 1, 2, 2, 1]


def test_optional_links_between_all_sites():
    parts = linked(
        [tuple(x) for x in ("ab", "ac", "ad", "bc", "bd", "cd")],
        reliability=[0.9, 0.8, 0.85, 0.95, 0.7, 0.9],
        cost=[3, 2, 4, 5, 1, 3],
    )
    result = solve(Problem(parts, {"cost": 12}, terminals="all", optional=True, max_units=1))
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.86265, abs=1e-12))


@pytest.mark.parametrize(
    ("n", "reliability"),
    [(3, 0.972502171407), (4, 0.975046349577), (6, 0.975644995285), (10, 0.975661623142)],
)
def test_square_grids(n, reliability):
    problem = Problem(linked(grid(n), reliability=0.9), terminals=["0x0", f"{n - 1}x{n - 1}"])
    assert evaluate(problem).reliability == pytest.approx(reliability, abs=1e-12)


def test_a_small_unreliability_keeps_its_digits():
    q = 1e-12
    parts = BRIDGE.drop(columns="reliability").assign(failure_probability=q)
    found = evaluate(Problem(parts, terminals="in,out")).log_reliability
    assert found == pytest.approx(-(2 * q**2 + 2 * q**3), rel=1e-13, abs=0)


@pytest.mark.parametrize("form", FORMS)
def test_reliability_and_importance_agree_with_enumeration(form):
    for seed in range(150):
        rng = random.Random(seed)
        system = FORMS[form](rng, n := rng.randint(2, 8))
        subsystems = [Subsystem(f"s{i}", (), ends=ends) for i, ends in enumerate(system.ends)]
        terminals = system.options.get("terminals")
        terminals = tuple(terminals) if isinstance(terminals, list) else terminals
        built = build_structure(subsystems, system.options.get("structure"), terminals)
        r = np.array([rng.uniform(0.1, 0.99) for _ in range(n)])
        assert math.exp(built.total(np.log(r))) == pytest.approx(
            system.chances([[(x, 1 - x)] for x in r])[0].item()
        )
        i = rng.randrange(n)
        menus = [[(1, 0), (0, 1)] if j == i else [(x, 1 - x)] for j, x in enumerate(r)]
        slope = -np.diff(system.chances(menus)[0].ravel())[0]
        assert built.importance(np.log(r))[i] == pytest.approx(slope, abs=1e-12)
        assert (i in built.idle) == (slope < 1e-14)


def test_modules_are_found_in_a_list_of_paths():
    def is_nested(member):
        return not isinstance(member, Block) or (
            member.needed and all(map(is_nested, member.members))
        )

    size, paths = systems()["9"]
    built = build_structure([Subsystem(str(i + 1), ()) for i in range(size)], paths, None)
    assert is_nested(built.root)
    assert len(built.factors) == 3


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        (
            "Pump & (Valve | Fillter)",
            r"column 17: there is no subsystem 'Fillter'. Did you mean 'Filter'\?\n.*\n {18}\^",
        ),
        ("Pump & Valve", "leaves out 'Filter'"),
        ("Pump & (Valve | Filter", "column 8: this bracket is never closed"),
        ("Pump & Valve) | Filter", "column 13: this bracket has no opening"),
        ("Pump &\n& Valve | Filter", "line 2, column 1: a subsystem's name"),
        ("Pump\nValve | Filter", r"line 2, column 1: & or \| is missing"),
        ("Pump and Valve or Filter", "Write & where all are needed"),
        ("4 of (Pump, Valve, Filter)", "4 out of 3 blocks"),
        ('Pump & "Valve | Filter', "quote is never closed"),
        ("(" * 101 + "Pump & Valve & Filter" + ")" * 101, "column 101: .* limit of 100"),
        ("in -> Pump -> Valve\nFilter -> out", "line 1, column 15: there is no way from in to out"),
        ("in -> Pump -> Valve -> Filter", "has no 'out'"),
        ("in -> Pump | Valve -> Filter -> out", "does not mix with arrows"),
        ("in -> Pump -> Valve -> Filter -> out; in -> out", "through at least one subsystem"),
        ("missing/layout.txt", "Cannot read missing/layout.txt"),
        ("", "a subsystem's name"),
    ],
)
def test_a_bad_structure_is_pointed_at(structure, message):
    with pytest.raises(InputError, match=message):
        Problem(table(Pump=0.9, Valve=0.9, Filter=0.9), structure=structure)


@pytest.mark.parametrize(
    ("ends", "terminals", "message"),
    [
        ([("in", "a"), ("b", "out")], "in,out", "No links lead from 'in' to 'out'"),
        ([("in", "a"), ("a", "out")], "in,outt", "Did you mean 'out'"),
        ([("in", "a"), ("a", "out")], "in", "at least two"),
        ([("in", "a"), ("a", "out")], None, "--terminals in,out"),
        ([(f"n{a}", f"n{b}") for a in range(25) for b in range(a)], "all", "past the limit"),
    ],
)
def test_bad_links_are_refused(ends, terminals, message):
    with pytest.raises(InputError, match=message):
        Problem(linked(ends, reliability=0.9), terminals=terminals)


def test_a_diagram_past_the_limit_is_refused():
    rng, names = random.Random(0), [f"s{i}" for i in range(150)]
    paths = [*(rng.sample(names, 4) for _ in range(300)), names]
    with pytest.raises(InputError, match=r"decision diagram of the block that holds .* limit"):
        Problem(table(**dict.fromkeys(names, 0.9)), structure=" | ".join(map(" & ".join, paths)))


def test_doubts_about_a_structure_are_cautions():
    idle = solve(Problem(table(A=0.9, B=0.8), structure="A | A & B"))
    assert "B cannot affect" in idle.cautions[0]
    unjoined = solve(Problem(linked([("a", "b"), ("a", "b")], reliability=0.9)))
    assert "--terminals" in unjoined.cautions[0]


def test_the_weakest_is_what_contributes_most_to_failure(tmp_path):
    table(A=0.95, B=0.8, C=0.9).to_csv(tmp_path / "parts.csv", index=False)
    (tmp_path / "layout.txt").write_bytes("A & (B | C)\r\n".encode("utf-8-sig"))
    printed = cli(
        "evaluate", tmp_path / "parts.csv", "--structure", tmp_path / "layout.txt", "--json"
    )
    assert json.loads(printed.out)["weakest"] == ["A"]
    keys = {
        Problem(tmp_path / "parts.csv", structure=s).key
        for s in ("A & (B | C)", tmp_path / "layout.txt")
    }
    assert len(keys) == 1


@pytest.mark.slow
def test_an_instance_file_in_a_published_system(tmp_path):
    """The bridge above, as their system 1, with no cap on units."""
    path = tmp_path / "instance.txt"
    path.write_text("1 5 1\n18\n0.8\n0.7\n0.75\n0.85\n0.6\n\n3\n2\n2\n4\n1\n")
    assert solve(benchmark("network", parts=path, system=1)).objective == pytest.approx(0.973788125)
    ample = solve(benchmark("network", {"cost": 90}, parts=path, system=1))
    assert max(sum(choice["units"].values()) for choice in ample.design.values()) > 8
    assert "2 done" in sweep(
        tmp_path / "sweep", "problem=network", f"problem.parts={path}", "problem.system=1,2"
    )
    with pytest.raises(InputError, match="Give 1 or 2"):
        benchmark("network", parts=path, system=3)
    path.write_text("1 5 1\n18\n0.8\n")
    with pytest.raises(InputError, match=r"has 5 numbers, but .* make 14"):
        benchmark("network", parts=path, system=1)
