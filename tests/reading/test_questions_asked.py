"""Options in the table's grammar, and the account and cautions that go with every answer."""

import json
import logging
import warnings

import pytest

from rap_exp import InputError, Problem, benchmark, read_parts, solve
from rap_exp.cli.research.hydra_arguments import parse_hydra_arguments
from rap_exp.problem.plausibility import CautionWarning
from rap_exp.runtime.installation import config_names
from rap_exp.sweep.plan import make_plan
from rap_exp.sweep.sweeper import Sweeper
from tests.support.in_process import cli
from tests.support.machine import EXAMPLES
from tests.support.workbooks import Page, xlsx

HOURS = "Subsystem,Component,MTBF (h),Cost\nPump,A,43800,1200\nPump,B,87600,2100\n"
YEARS = "Subsystem,Component,MTBF (years),Cost\nPump,A,5,1200\nPump,B,10,2100\n"


@pytest.fixture
def path(tmp_path):
    def path(text, name="parts.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return path


def quiet(*arguments, **options):
    return Problem(*arguments, warn=False, **options)


@pytest.mark.parametrize("time", ["5y", "5 years", "60 months", "43.8k h", "4.38×10⁴", "1825d"])
@pytest.mark.parametrize("cost", ["8k", "$8,000", "8 000", "8000,-"])
def test_text_gives_the_problem_that_its_number_does(time, cost, path):
    problem = Problem(path(HOURS), {"cost": cost}, mission_time=time)
    assert problem.key == Problem(path(HOURS), {"cost": 8000}, mission_time=43800).key
    assert (type(problem.mission_time), problem.cautions) == (float, ())


@pytest.mark.parametrize(
    ("header", "given", "amount"),
    [("Cost (k$)", "$8,000", 8), ("Cost (k$)", "8", 8), ("Cost (kg)", "1.5 t", 1500)],
)
def test_a_budget_is_put_in_its_columns_unit(header, given, amount, path):
    table = path(HOURS.replace("Cost", header))
    assert Problem(table, {"cost": given}, mission_time=1).budget == {"cost": amount}


@pytest.mark.parametrize(
    ("budget", "time", "message"),
    [
        ("8.000 €", 1, "could mean 8 or 8000"),
        ("€8000", 1, r"is in €, but 'Cost \(\$\)' is in \$"),
        ("8 kg", 1, "is in 'kg'"),
        (8, "5m", "is not a time"),
        (8, "5y 6mo", "is not a time"),
        (8, "8,760", "could mean 8.76 or 8760"),
    ],
)
def test_an_option_that_is_unclear_is_refused(budget, time, message, path):
    with pytest.raises(InputError, match=message):
        Problem(path(HOURS.replace("Cost", "Cost ($)")), {"cost": budget}, mission_time=time)


def test_the_decimal_mark_covers_the_options(path):
    german = path("Subsystem;MTBF;Cost\nPump;43800;1.200,00\n")
    problem = Problem(german, {"cost": "8.000"}, mission_time="8.760", decimal=",")
    assert (problem.budget, problem.mission_time) == ({"cost": 8000}, 8760)
    bare = quiet(german, mission_time="8.760")
    assert bare.mission_time == 8.76
    assert "If it is 8760: --decimal ," in bare.cautions[0]


@pytest.mark.parametrize(
    ("text", "options", "caution"),
    [
        (YEARS, {"mission_time": 5}, "--mission-time 5y"),
        (YEARS, {"mission_time": "5y"}, None),
        (YEARS, {"mission_time": "5h"}, None),
        (YEARS, {"mission_time": 8760}, None),
        (YEARS, {"mission_time": "5y", "repair_rate": 2}, "--repair-rate 2/y"),
        (YEARS.replace(" (years)", ""), {"mission_time": 5}, None),
        (YEARS.replace(" (years)", ""), {"mission_time": "5y"}, "'MTBF' has no unit"),
        ("subsystem,mtbf,mttr (h)\nA,1,72\n", {"measure": "availability"}, "'mtbf' has no unit"),
        ("subsystem,Qty,FIT\nA,6,40\n", {"mission_time": 9}, "bill of materials"),
        ("subsystem,Qty,FIT\nA,6,40\n", {"mission_time": 9, "k": 2}, None),
    ],
)
def test_a_bare_number_is_doubted_where_the_table_makes_it_doubtful(text, options, caution, path):
    problem = quiet(path(text), **options)
    assert [caution in each for each in problem.cautions] == [True] * bool(caution)
    assert problem.replace(max_units=3).cautions == problem.cautions


def test_a_result_that_is_absurd_is_doubted(path):
    problem = Problem(path("subsystem,failure_rate\nA,22.8\n"), mission_time=8760)
    assert "all but sure to fail" in solve(problem).cautions[0]


def test_a_reliability_for_another_period_is_asked_about_or_carried_over(path):
    table = path("Subsystem,Reliability (1 yr)\nA,0.9\n")
    for time in (None, 1, 8760, "12 months"):
        assert Problem(table, mission_time=time).cautions == ()
    with pytest.raises(InputError, match=r"=period_reliability \(1 yr\)'"):
        Problem(table, mission_time="5y")
    column = {"Reliability": "period_reliability (1 yr)"}
    problem = Problem(table, mission_time="5y", max_units=1, column=column)
    assert solve(problem).reliability == pytest.approx(0.9**5)


@pytest.mark.parametrize("header", ["duty", "demand", "beta", "Required", "MDT", "capacity"])
@pytest.mark.parametrize("cells", [(1, 1), (3, 500)])
def test_a_budget_makes_any_new_column_the_resource_that_it_was(header, cells, path):
    text = "subsystem,component,mtbf,{}\nA,a,100,{}\nA,b,200,{}\n"
    problem = Problem(path(text.format(header, *cells)), {header: 900}, mission_time=5)
    plain = Problem(path(text.format("x", *cells)), {"x": 900}, mission_time=5)
    assert (problem.digest, problem.cautions) == (plain.digest, ())
    assert problem.replace(budget={}).digest == plain.replace(budget={}).digest


def test_a_question_stands_unless_its_column_plays_no_part(path):
    with pytest.raises(InputError, match="beta=common_cause"):
        Problem(path("subsystem,reliability,beta\nA,0.9,0.1\n"))
    table = path("subsystem,mtbf,availability\nA,90,6\n")
    assert Problem(table, mission_time=1).cautions == ()
    with pytest.raises(InputError, match="'availability' is 6"):
        Problem(table, measure="availability")


def test_the_api_warns_once_and_clean_tables_never(path):
    with pytest.warns(CautionWarning) as caught:
        solve(Problem(path(YEARS), {"cost": 5000}, mission_time=5).replace(max_units=2))
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        for name in set(config_names("problem")) - {"table", "network"}:
            assert benchmark(name).cautions == ()
    others = {"present_design", "cooling_plant_present", "their_runs", "quote", "cooling_offers"}
    for example in (path for path in EXAMPLES.glob("*.csv") if path.stem not in others):
        assert read_parts(example).account.ambiguities == ()


def test_a_total_that_counts_a_skipped_part_needs_no_caution():
    offers = EXAMPLES / "cooling_offers.csv"
    assert read_parts(offers, column={"Outage": "mttr"}, skip_rows=17).account.ambiguities == ()


def test_an_answer_opens_with_what_was_read(tmp_path):
    rows = [["Station 4"], ["Stage", "Part No", "FR (FIT)", "Cost", "Notes"]]
    rows += [["Pump", "A", 900, 12, "late"], ["Fan", "B", 100, 3], ["Total", None, 1000, 15]]
    (book := tmp_path / "parts.xlsx").write_bytes(xlsx(Page(rows), Page([["x"]], "Log")))
    arguments = ("solve", book, "--budget", "cost=40", "--mission-time", "5y")
    assert cli(*arguments).out.splitlines()[:4] == [
        f"Read {book}, sheet 'Parts': 2 parts in 2 subsystems.",
        "Columns: Stage as subsystem; FR (FIT) as failure_rate, in FIT; Cost as resource.",
        "Not used: columns 'Part No', 'Notes'; row 1 (above the header); row 5 (a total); "
        "sheet 'Log'.",
        "Mission time: 43,800 hours (5y).",
    ]
    answer = json.loads(cli(*arguments, "--json").out)
    assert (answer["read"]["sheet"], answer["cautions"]) == ("Parts", [])
    assert answer["read"]["mission_time"]["value"] == 43800


def test_a_design_has_its_own_columns_and_cautions(path):
    design = path("Subsystem,Component,Anzahl\nPump,A,2\n#Pump,B,1\n", "design.csv")
    arguments = ("--mission-time", "1y", "--design", design, "--design-column", "Anzahl=units")
    answer = json.loads(cli("evaluate", path(HOURS), *arguments, "--json").out)
    assert answer["design"] == {"Pump": {"units": {"A": 2}}}
    assert "commented out" in answer["cautions"][0]


def test_outputs_are_refused_before_any_work(path, tmp_path):
    (master := tmp_path / "master.xlsx").write_bytes(own := xlsx(Page([["mine"]])))
    given = (path(HOURS), "--mission-time", "1y", "--budget", "cost=5000")
    refused = cli("frontier", *given, "--resource", "cost", "--csv", master, status=2)
    assert "must end in .csv" in refused.err
    assert "did not write" in cli("solve", *given, "-o", master, status=2).err
    assert master.read_bytes() == own


def test_a_sweep_takes_units_and_columns_and_gives_the_account(path, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("rap_exp"), "propagate", True)
    table = path(YEARS.replace("MTBF (years)", "Dauer"))
    keys = ["problem=table", f"problem.parts={table}", "problem.budget.cost=5k,8k"]
    keys += ["problem.column=['Dauer=mtbf (years)']", "problem.mission_time=5y,5"]
    composer, overrides, _ = parse_hydra_arguments(["-m", *keys])
    plan = make_plan(Sweeper(composer, overrides).subgrids(), [])
    problems = [run.instance.problem for run in plan.runs.values()]
    assert {(p.budget["cost"], p.mission_time) for p in problems} == {
        (cost, time) for cost in (5000, 8000) for time in (5, 43800)
    }
    assert "Mission time: 43,800 hours (5y)." in plan.read
    assert ["--mission-time 5y" in record.message for record in set(caplog.records)] == [True]
