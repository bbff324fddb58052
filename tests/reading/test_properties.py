"""Clean tables with arbitrary names and coinciding figures: no row goes missing without a word."""

import csv
import json
import math
import random
import re

import pytest

from rap_exp import InputError, Problem, load_problem
from tests.support.in_process import cli, run_cli

_WORDS = """a A b do Do or no n x k R f h y Same same Mean Max Min Average Count Total Sum
    System All Overall ditto idem NA None null nan yes Unit Item Part Model MTBF
    Rate FIT Cost Note Date Rev Pump PUMP Pumps Valve VAT Tax Freight Budget Target
    Limit Factor Level cold N+1 2oo3 10k 5y $5 1 2 3 10 007 1.1 1.2 2.0 1e3 #1 #A -x
    =B1 ${HOME} [x] {y} a:b A,B "q" 合计 泵 Σ é"""
WORDS = _WORDS.split()
WORDS += ["Total flow meter", "as above", "Mission computer", "Rate gyro", "Heat: stage 2"]
LIVES = {
    "reliability": [0.9, 0.9, 0.81, 0.729, 0.8, 0.72, 0.5, 0.25],
    "FIT": [10, 10, 20, 30, 40, 60, 100],
    "MTBF (h)": [6000, 6000, 3000, 2000, 1500, 12000],
}


def clean_table(rng):
    """A header and its rows. A row's last two cells are its life and its cost."""
    form, life = rng.choice(["subsystems", "choices", "links", "unnamed"]), rng.choice([*LIVES])
    size = rng.randint(2, 6)
    names = rng.sample(WORDS, size)
    if form == "choices":
        header = ["subsystem", "component"]
        labels = [[name, part] for name in names for part in rng.sample(WORDS, rng.randint(1, 3))]
    elif form == "links":
        sites = [str(n + 1) for n in range(size)] if rng.random() < 0.5 else names
        header, labels = ["from", "to"], [[a, b] for n, a in enumerate(sites) for b in sites[:n]]
    else:
        header = [rng.choice(["subsystem", "component", "Name"])] * (form == "subsystems")
        labels = [[name] * len(header) for name in names]
    rows = [[*label, rng.choice(LIVES[life]), rng.choice([1, 1, 2, 3, 4, 6])] for label in labels]
    return [*header, life, "cost"], rows


def write(path, header, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header, *rows])
    return path


def rows_named_in(messages):
    text = " ".join(messages)
    numbers = {int(n) for n in re.findall(r"\b[Rr]ow (\d+)", text)}
    for ranges in re.findall(r"-rows ([\d,-]+)", text):
        for first, last in re.findall(r"(\d+)-?(\d*)", ranges):
            numbers |= set(range(int(first), int(last or first) + 1))
    return numbers


def adds_up(header, rows, index):
    """Whether a row's life is the total of a run of rows just above it, or of those below."""
    life = header[-2]
    total = {"reliability": math.prod, "FIT": sum}.get(life, lambda x: 1 / sum(1 / y for y in x))
    runs = [rows[start:index] for start in range(index)] + [rows[1:end] for end in range(2, 20)]
    totals = (total([row[-2] for row in run]) for run in runs)
    sums = (sum(row[-2] for row in run) for run in runs)
    return any(math.isclose(x, rows[index][-2], rel_tol=0.02) for x in (*totals, *sums))


@pytest.mark.parametrize("first", range(0, 1200, 300))
@pytest.mark.slow
def test_every_row_is_read_as_it_stands_or_a_message_names_it(first, tmp_path):
    quiet = 0
    for seed in range(first, first + 300):
        header, rows = clean_table(random.Random(seed))
        found = json.loads(cli("inspect", write(tmp_path / "t.csv", header, rows), "--json").out)
        named = rows_named_in(found["cautions"] + found["questions"])
        read = {part["row"]: part for part in found["parts"]}
        owners = [part["subsystem"] for part in found["parts"]]
        for number, row in enumerate(rows, start=2):
            if number in named:
                continue
            if number not in read:  # the one exception
                assert re.search("Total|Sum|合计|Σ", str(row)), (seed, number)
                assert adds_up(header, rows, number - 2), (seed, number)
            elif "component" in header[1:]:
                meant = [str(cell) for cell in row[:2]]
                shown = [read[number][key] for key in ("subsystem", "component")]
                assert [x.removesuffix(".0") for x in shown] == [
                    x.removesuffix(".0") for x in meant
                ] or any(rows[n - 2][0] == row[0] for n in named), (seed, number)
            else:
                assert owners.count(read[number]["subsystem"]) == 1, (seed, number)
        quiet += not named
    assert quiet > 180  # a reader that named every row would pass the rest


@pytest.mark.parametrize("first", range(0, 200, 100))
@pytest.mark.slow
def test_a_problem_file_gives_the_same_problem_with_no_questions(first, tmp_path):
    compared = 0
    for seed in range(first, first + 100):
        header, rows = clean_table(rng := random.Random(seed))
        rows += [["Total", *[""] * (len(header) - 2), sum(row[-1] for row in rows)]] * (seed % 2)
        table, file = write(tmp_path / f"{seed}.csv", header, rows), tmp_path / f"{seed}.yaml"
        options = {"mission_time": rng.choice(["1y", "1000 h", "1.125y"]), "max_units": 2}
        options |= {"terminals": "all"} if "from" in header else {}
        flags = [word for k, x in options.items() for word in (f"--{k.replace('_', '-')}", x)]
        status, _ = run_cli("init", table, "--budget", "cost=30", *flags)
        try:
            direct = Problem(table, {"cost": 30}, warn=False, **options)
        except InputError:
            assert status == 2 and not file.exists()
            continue
        loaded, compared = load_problem(file, warn=False), compared + 1
        assert (loaded.key, loaded.ambiguities) == (direct.key, ()), seed
    assert compared > 80
