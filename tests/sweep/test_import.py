"""`rap-exp import`: designs are scored again, and a table is stored whole or not at all."""

import csv
import json
import math

import pandas as pd
import pytest

from rap_exp import InputError, benchmark, load_fronts, load_results, solve
from rap_exp.sweep.composer import Composer
from rap_exp.sweep.importing.rescoring import score_table
from tests.support.in_process import cli, sweep
from tests.support.machine import DATA

HEADER = "problem,problem.budget.weight,method,seed,design,objective,evaluations,seconds"
GOOD = "bricker,12,theirs,1,1 1 1 1,0.37,500,0.8"


def imported(folder, *rows, header=HEADER, status=0, flags=("--no-references",)):
    (table := folder / "runs.csv").write_text("\n".join([header, *rows]))
    return cli("import", table, "--into", folder / "s", *flags, status=status)


@pytest.fixture(scope="module")
def composer():
    return Composer()


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def bricker_reliability(*units):
    rows = csv.DictReader((DATA / "bricker.csv").read_text().splitlines())
    pairs = zip(rows, units, strict=True)
    return math.prod(1 - (1 - float(row["reliability"])) ** n for row, n in pairs)


def test_designs_are_scored_again_and_claims_are_only_reported(tmp_path):
    rows = [GOOD, 'bricker,12,theirs,2,"1,1,1,1",0.3697,,', "bricker,12,theirs,3,3 3 3 3,,9,1"]
    printed = imported(tmp_path, *rows, "bricker,,theirs,4,,,9,1")
    assert "Row 2" not in printed and "Row 3 claims 0.3697, but its design scores 0.3696" in printed
    assert "Row 4 is not feasible" in printed
    runs = load_results(tmp_path / "s").sort_values("seed")
    assert runs.status.tolist() == ["feasible", "feasible", "no_solution", "no_solution"]
    assert runs.objective[:2].tolist() == pytest.approx([bricker_reliability(1, 1, 1, 1)] * 2)
    assert runs.objective[2:].isna().all()
    assert runs.evaluations.isna().tolist() == [False, True, False, False]
    assert set(runs.instance_id) == {benchmark("bricker").key}
    assert all(json.loads(params)["imported"] for params in runs.params)
    assert "weight" in json.loads(runs.details.iloc[2])["rejected"][0]["faults"][0]


@pytest.mark.slow
def test_importing_twice_changes_nothing_and_a_stored_run_is_never_replaced(tmp_path):
    imported(tmp_path, GOOD, over := "bricker,12,theirs,9,3 3 3 3")
    before = contents(tmp_path / "s")
    assert "0 imported, 2 already stored" in imported(tmp_path, GOOD, over, flags=())
    assert "'design'" in imported(tmp_path, over.replace("3 3 3 3", "3 3 3 2"), status=2)
    other = GOOD.replace("1 1 1 1", "2 1 1 1")
    assert "row 3" in imported(tmp_path, GOOD.replace(",1,", ",2,"), other, status=2)
    assert contents(tmp_path / "s") == before


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("fife,12,theirs,2,1 1 1 1", "Did you mean 'fyffe'"),
        ("bricker,heavy,theirs,2,1 1 1 1", "heavy"),
        ("bricker,${oc.env:HOME},theirs,2,1 1 1 1", "only plain keys and values"),
        ("bricker,12,,2,1 1 1 1", "'method' is empty"),
        ("bricker,12,theirs,2.5,1 1 1 1", "seed"),
        ("bricker,12,theirs,2,1 1 1", "each of the 4 subsystems"),
        ("bricker,12,theirs,2,{1", "not valid JSON"),
        ("bricker,12,theirs,2,1,1,1,1,0.37,5,1", "Put quotes"),
        ("bricker,12,theirs,2,1 1 1 1,high", "objective is 'high'"),
        ("bricker,12,theirs,2,1 1 1 1,,-5", "evaluations"),
        ("bricker,,theirs,1,2 1 1 1", "as row 2"),
        ("rrap_series,,theirs,2,3 2 2 3 3", "'reliabilities'"),
    ],
)
def test_a_bad_row_is_named(row, cause, composer, tmp_path):
    (table := tmp_path / "runs.csv").write_text("\n".join([HEADER, GOOD, row]))
    with pytest.raises(InputError, match=f"runs.csv, row 3: .*{cause}"):
        score_table(table, composer)


def test_one_bad_row_stores_nothing(tmp_path):
    assert "row 3" in imported(tmp_path, GOOD, "bricker,12,theirs,2,1 1", status=2)
    assert not (tmp_path / "s").exists()


@pytest.mark.slow
def test_a_workbook_with_chosen_reliabilities_and_parameters(tmp_path):
    # The best published design of the series system, whose reliability is 0.93168.
    run = {"problem": "rrap_series", "method": "pso", "method.swarm": 30, "seed": None}
    run |= {"design": "3,2,2,3,3", "reliabilities": "0.7793 0.8718 0.9028 0.7114 0.7878"}
    pd.DataFrame([run]).to_excel(tmp_path / "runs.xlsx", index=False)
    cli("import", tmp_path / "runs.xlsx", "--into", tmp_path / "s", "--no-references")
    (stored,) = load_results(tmp_path / "s").itertuples()
    assert stored.objective == pytest.approx(0.93168, abs=1e-4)
    assert json.loads(stored.params)["swarm"] == 30 and pd.isna(stored.seed)


@pytest.mark.slow
def test_the_rows_of_one_run_make_its_front(tmp_path):
    exact = solve(benchmark("bricker", front="weight"))
    designs = [design.replace('"', '""') for design in exact.front.designs()]
    rows = [f'bricker,weight,theirs,1,"{design}"' for design in [*designs, "3 3 3 3"]]
    imported(tmp_path, *rows, header="problem,problem.front,method,seed,design")
    assert load_results(tmp_path / "s").objective.tolist() == pytest.approx([exact.objective])
    assert len(load_fronts(tmp_path / "s")) == len(designs) > 1


@pytest.mark.slow
def test_imported_runs_are_reported_alone_and_beside_ours(tmp_path):
    cases = [(weight, seed) for weight in (11, 12) for seed in (1, 2, 3)]
    rows = [f"bricker,{weight},theirs,{seed},1 1 1 {seed}" for weight, seed in cases]
    assert "2 are proven" in imported(tmp_path, *rows, flags=())
    assert "6 done, 0 failed, 0 missing" in cli("status", tmp_path / "s")
    ours = ("problem=bricker", "problem.budget.weight=11,12", "method=ga", "seed=1,2")
    sweep(tmp_path / "ours", *ours, "effort.evaluations=200")
    cli("report", tmp_path / "s")
    assert "The runs of theirs were imported" in (tmp_path / "s" / "report.html").read_text()
    imported(tmp_path, *(f"bricker,{w},counted,{seed},2 1 2 {seed},,50" for w, seed in cases))
    cli("report", tmp_path / "ours", tmp_path / "s")
    page = (tmp_path / "ours" / "report.html").read_text()
    assert "The runs of counted and theirs were imported" in page and "50 for counted" in page
    clash = ("import", tmp_path / "runs.csv", "--into", tmp_path / "ours")
    (tmp_path / "runs.csv").write_text(f"{HEADER}\n{GOOD.replace('theirs', 'ga')}")
    assert "another name" in cli(*clash, status=2)
