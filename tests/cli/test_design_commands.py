"""The engineer's commands, on cases of the kinds that people ask about."""

import json
import math
import os
import subprocess
import sys
from functools import partial

import openpyxl
import pandas as pd
import pytest

from rap_exp.methods.exact.dp import Dp
from tests.support.in_process import cli
from tests.support.machine import DATA, EXAMPLES, command

THREE = "subsystem,reliability,cost\nA,.9,30\nB,.8,15\nC,.5,20\n"


@pytest.fixture
def table(tmp_path):
    def write(text):
        (tmp_path / "parts.csv").write_text(text)
        return tmp_path / "parts.csv"

    return write


def answer(*arguments, status=0):
    return json.loads(cli(*arguments, "--json", status=status).out)


def units(found):
    return tuple(sum(choice["units"].values()) for choice in found["design"].values())


def test_three_devices_and_their_frontier(table, tmp_path):
    found = answer("solve", table(THREE), "--budget", "cost=105")
    assert (found["status"], units(found), found["reliability"]) == (
        "optimal",
        (1, 2, 2),
        pytest.approx(0.648),
    )
    cli(
        "frontier",
        table(THREE),
        "--resource",
        "cost",
        "--budget",
        "cost=105",
        "--csv",
        tmp_path / "f.csv",
    )
    assert pd.read_csv(tmp_path / "f.csv").cost.tolist() == [65, 80, 85, 100]


def test_failure_probabilities(table):
    parts = table("subsystem,failure_probability,cost\nA,.01,150\nB,.02,220\nC,.005,100\n")
    found = answer("solve", parts, "--budget", "cost=800")
    assert (units(found), found["reliability"]) == (
        (1, 2, 2),
        pytest.approx(0.9895792599, abs=1e-10),
    )


def test_ready_made_options(table):
    options = {
        "A": [(0.6, 1), (0.8, 2), (0.9, 3)],
        "B": [(0.7, 3), (0.8, 5), (0.9, 6)],
        "C": [(0.5, 2), (0.7, 4), (0.9, 5)],
    }
    rows = "".join(
        f"{name},{cost},{r},{cost}\n" for name, each in options.items() for r, cost in each
    )
    found = answer(
        "solve",
        table("subsystem,component,reliability,cost\n" + rows),
        "--budget",
        "cost=10",
        "--max-units",
        1,
    )
    assert found["reliability"] == pytest.approx(0.504)


def test_evaluating_k_out_of_n(table):
    unlike = table(
        "subsystem,component,reliability,k,units\nS,a,.9,2,1\n,b,.8,,1\n,c,.7,,1\n,d,.6,,1\n"
    )
    assert answer("evaluate", unlike)["reliability"] == pytest.approx(0.9572)
    weibull = table("subsystem,weibull_shape,weibull_scale\nS,1.5,4.641588833612778\n")
    found = answer("evaluate", weibull, "--units", "S=8", "--k", 4, "--mission-time", 3)
    assert found["reliability"] == pytest.approx(0.8180936749, abs=1e-10)


def test_evaluating_against_the_optimum_and_the_budgets(table):
    present = ["--units", "A=2", "--units", "B=1", "--units", "C=1"]
    found = answer("evaluate", table(THREE), *present)  # which costs 95
    assert (found["reliability"], found["optimum"]["reliability"]) == pytest.approx((0.396, 0.54))
    assert "cost is 95, over its budget of 90" in cli(
        "evaluate", table(THREE), *present, "--budget", "cost=90"
    )


def test_the_readable_answer(table):
    printed = cli("solve", table(THREE), "--budget", "cost=105").out
    assert "Proven optimal: reliability 0.648." in printed
    assert next(line for line in printed.splitlines() if "weakest" in line).startswith("C ")
    assert "nothing; 10 more gives 0.6696" in printed  # a third B: .9 x .992 x .75
    assert "+0.0216 in reliability" in cli("solve", table(THREE), "--budget", "cost=114")
    assert "at the cap on units in A, B, C" in cli("solve", table(THREE), "--budget", "cost=9999")


def test_when_nothing_fits(table):
    assert "cost is short by 5: it takes 65" in cli(
        "solve", table(THREE), "--budget", "cost=60", status=1
    )
    target = ["--minimize", "cost", "--target", "90%", "--budget", "cost=105"]
    assert "best within reach has reliability 0.648" in cli(
        "solve", table(THREE), *target, status=1
    )
    both = cli(
        "solve", DATA / "fyffe.csv", "--budget", "cost=10", "--budget", "weight=10", status=1
    )
    assert "cost is short by 24" in both and "weight is short by 58" in both
    assert answer("solve", table(THREE), "--budget", "cost=60", status=1)["status"] == "infeasible"


def test_large_decimal_budgets_in_five_resources(table):
    names = ["cost", "weight", "volume", "power", "heat"]
    rows = [
        [
            f"S{i}",
            f"P{j}",
            0.8 + 0.03 * j + 0.001 * i,
            *(round(124_999.99 * (1 + (i * r + j * j * r) % 7 / 3) + j, 2) for r in range(1, 6)),
        ]
        for i in range(8)
        for j in range(3)
    ]
    parts = table(
        pd.DataFrame(rows, columns=["subsystem", "component", "reliability", *names]).to_csv(
            index=False
        )
    )
    arguments = [
        "solve",
        parts,
        "--max-units",
        4,
        *(f"--budget={name}=4,500,000.50" for name in names),
    ]
    ours, theirs = answer(*arguments), answer(*arguments, "--method", "ip")
    assert (ours["status"], ours["objective"]) == (
        "optimal",
        pytest.approx(theirs["objective"], rel=1e-10),
    )


def test_names_stay_text(table, tmp_path):
    parts = table("subsystem,component,reliability,cost\n[red],=1+1,.9,1\n@x,\x1b[31m,.9,1\n")
    printed = cli("solve", parts, "--budget", "cost=2", "-o", tmp_path / "bill.xlsx").out
    assert "[red]" in printed and "1 x =1+1" in printed and "\x1b" not in printed
    cell = openpyxl.load_workbook(tmp_path / "bill.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    cli("solve", parts, "--budget", "cost=2", "-o", tmp_path / "bill.csv")
    assert "[red],'=1+1,1" in (tmp_path / "bill.csv").read_text()
    assert answer("evaluate", parts, "--design", tmp_path / "bill.csv")[
        "reliability"
    ] == pytest.approx(0.81)


@pytest.mark.parametrize("name", ["compressors.csv", "radio_site.csv", "retrofit.yaml"])
@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_bill_of_materials_reads_back_as_the_design(name, suffix, tmp_path):
    problem = [
        EXAMPLES / name,
        "--budget",
        "cost=60000",
        "--mission-time",
        5 if "yaml" in name else 8760,
    ]
    solved = answer("solve", *problem, "-o", tmp_path / f"bill.{suffix}")
    assert (
        answer("evaluate", *problem, "--design", tmp_path / f"bill.{suffix}")["design"]
        == solved["design"]
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--budget", "mass=3"], "'mass' names no resource column"),
        (["--budget", "cost"], "RESOURCE=AMOUNT"),
        (["--budget", "cost=lots"], "'lots' is not a number"),
        (["--budget", "cost=1,250"], "could mean 1.25 or 1250"),
        (["--method", "trellis"], "defined for retrofits"),
        (["-o", "bill.pdf"], "must end in .csv or .xlsx"),
    ],
)
def test_bad_arguments_exit_with_2(arguments, message, table):
    assert message in cli("solve", table(THREE), *arguments, status=2)


def test_the_parts_table_is_never_written_over(table):
    parts = table(THREE)
    assert "the parts table itself" in cli("solve", parts, "-o", parts, status=2)
    assert parts.read_text() == THREE


@pytest.mark.slow
def test_a_small_table_is_not_compiled_for_and_gets_the_compiled_answer(tmp_path):
    arguments = ("solve", EXAMPLES / "pump_station.csv", "--budget", "cost=12000", "--max-units", 2)
    first = command(*arguments, env={"NUMBA_CACHE_DIR": str(tmp_path)})
    assert not list(tmp_path.rglob("*_generate_columns*.nbc"))
    Dp().compile()
    assert first == cli(*arguments).out


@pytest.mark.slow
def test_only_the_first_run_says_that_it_is_compiling(tmp_path):
    program = "from rap_exp.runtime.compiling import compiling_as_needed as a\n"
    program += "from rap_exp.models.pareto import np, undominated\n"
    program += "from rap_exp.cli.terminal import remark\n"
    program += "with a(remark): undominated(np.arange(50_000.0)[:, None])"
    run = partial(subprocess.run, [sys.executable, "-c", program], capture_output=True, check=True)
    cache = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    assert [b"Compiling" in run(env=cache).stderr for _ in range(2)] == [True, False]


def test_solving_imports_none_of_the_pipeline(table):
    arguments = ["-X", "importtime", "-m", "rap_exp", "solve", table(THREE), "--budget", "cost=105"]
    log = subprocess.run(
        [sys.executable, *arguments], capture_output=True, text=True, check=True
    ).stderr
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "numba" in imported
    assert not imported & {"ray", "hydra", "mlflow", "plotly", "pandas", "pyarrow", "streamlit"}


def test_a_shortfall_says_what_meeting_the_demand_takes(table):
    parts = table("subsystem,reliability,capacity,demand,cost\nGen,.95,400,1000,100\nB,.99,,,10\n")
    assert "cost must be 310" in cli("solve", parts, "--budget", "cost=50", status=1)


def test_shares_of_the_load_are_votes_and_unknown_counts_are_doubted(table):
    parts = table("subsystem,Configuration,reliability\nA,3x50%,.9\nB,4 x 33%,.8\n")
    found = answer("solve", parts, "--max-units", 3)
    assert found["reliability"] == pytest.approx((0.9**3 + 3 * 0.81 * 0.1) * 0.8**3)
    parts = table("subsystem,reliability,Anzahl benötigt\nA,.9,2\nB,.8,1\n")
    assert "Anzahl benötigt=k" in answer("solve", parts)["cautions"][0]


def test_a_b10_life_is_not_offered_as_an_mtbf(table):
    printed = cli("solve", table("subsystem,B10 life (h),cost\nA,20000,5\n"), status=2)
    assert "is no MTBF" in printed and "=mtbf" not in printed


def test_only_a_repaired_subsystem_that_has_a_stand_in_gets_the_caution(table):
    parts = table("subsystem,mtbf (h),mttr (h)\nA,900,5\nB,800,\nC,700,\n")
    for structure, cautions in (("A & (B | C)", 0), ("B & (A | C)", 1)):
        found = answer("solve", parts, "--structure", structure, "--mission-time", "100h")
        assert len(found["cautions"]) == cautions


@pytest.mark.parametrize(
    ("text", "budget", "settled_by"),
    [
        (
            "System,Subsystem,Part,R,cost\nCooling,Pump,a,.9,1\nLube,Pump,b,.8,1\n",
            "cost",
            "System=note",
        ),
        ("Subsystem,Part,R,cost,Train\nPump,a,.9,1,1\nPump,b,.8,1,2\n", "cost", "Train=note"),
        ("Subsystem,Qty,k,R,Total cost\nPump,3,2,.9,3\n", "total_cost", "Total cost=resource"),
    ],
)
def test_rows_that_may_not_be_choices_and_line_totals_get_a_caution(
    text, budget, settled_by, table
):
    (caution,) = answer("solve", table(text), "--budget", f"{budget}=9")["cautions"]
    assert settled_by in caution
    settled = answer("solve", table(text), "--budget", f"{budget}=9", "--column", settled_by)
    assert settled["cautions"] == []


def test_a_bill_with_several_rows_in_a_subsystem_is_a_question(table):
    parts = table("Subsystem,Part,Qty,FIT\nPSU,Cap,12,20\nPSU,FET,4,50\nCPU,MCU,1,100\n")
    arguments = ("evaluate", parts, "--mission-time", "1e5h", "--column", "Qty=in_series")
    assert "Subsystem=note" in cli(*arguments, status=2)
    found = answer(*arguments, "--column", "Subsystem=note")
    assert found["reliability"] == pytest.approx(math.exp(-540e-9 * 1e5))


def test_a_series_with_an_empty_subsystem_is_said_never_to_work(table):
    found = answer("solve", table(THREE), "--budget", "cost=105", "--fix", "B=0")
    assert found["weakest"] == ["B"] and "no units in B" in found["cautions"][0]


WAGES = "subsystem,mtbf (h),mttr (h),{},{},{}\nA,2000,20,{},{},{}\n"


@pytest.mark.parametrize(
    ("cells", "size"),
    [
        (("Cost (k$)", "Hire cost ($)", "Hourly cost ($/h)", 9, 5000, 40), 1000),
        (("Cost ($)", "Hire cost (k$)", "Hourly cost ($/day)", 9000, 5, 960), 1),
        (("Price (k€)", "Hire cost (k€)", "Hourly cost", 9, 5, 0.04), 1000),
        (("Cost (k$)", "Hire cost", "Hourly cost", 9, "$5000", "$40"), 1000),
    ],
)
def test_wages_are_converted_to_the_unit_of_the_cost(cells, size, table):
    def spent(*cells):
        arguments = ("--mission-time", "1y", "--units", "2:1")
        (used,) = answer("evaluate", table(WAGES.format(*cells)), *arguments)["usage"].values()
        return used

    assert size * spent(*cells) == pytest.approx(
        spent("cost", "hire_cost", "hourly_cost", 9000, 5000, 40)
    )


@pytest.mark.parametrize(
    ("cost", "hire", "message"),
    [
        ("Cost ($)", "Hire cost ($/yr)", "over the whole mission"),
        ("Cost ($)", "Hire cost (€)", "Use one currency"),
        ("Cost", "Hire cost (k$)", "'Cost' has no unit"),
    ],
)
def test_wages_that_cannot_be_converted_are_a_question(cost, hire, message, table):
    parts = table(WAGES.format(cost, hire, "hourly_cost", 9, 5, 0))
    assert message in cli("solve", parts, "--mission-time", "1y", "--budget", "cost=50", status=2)


BACKED_UP = "subsystem,reliability,cost\nMains,.9,10\nGenset,.8,30\nPump,.95,5\n"
BACKUP = "--structure", "(Mains | Genset) & Pump"


def test_an_answer_says_that_it_keeps_a_backup_that_it_could_do_without(table):
    cheapest = "solve", table(BACKED_UP), *BACKUP, "--minimize", "cost", "--target", "0.98"
    kept, free = cli(*cheapest), cli(*cheapest, "--optional")
    assert "cost 60," in kept and "can work without any one of Mains, Genset." in kept
    assert "cost 30," in free and "--optional" not in free  # 0.99 x 0.9975 is 0.9875
    assert "--optional" not in cli("solve", table(THREE), "--budget", "cost=100")


def test_a_fixed_subsystem_that_rules_out_the_target_is_named(table, tmp_path):
    design = tmp_path / "now.csv"
    design.write_text("subsystem,units\nMains,1\nGenset,1\nPump,1\n")
    cheapest = "solve", table(BACKED_UP), *BACKUP, "--minimize", "cost", "--design", design
    printed = cli(*cheapest, "--target", "0.98", "--fix", "Pump", status=1)
    assert "Pump is held as it is (--fix), and its own reliability of 0.95 is below" in printed
    assert "higher cap" not in printed
    # More generators could make up for the mains, so here the cap is the cause.
    printed = cli(*cheapest, "--target", "0.999", "--fix", "Mains", "--max-units", "2", status=1)
    assert "held as it is" not in printed and "higher cap" in printed
