"""Every decision has an option, and every other input is accounted for."""

import json
import math
import shlex
import zipfile
from datetime import date, time, timedelta

import pandas as pd
import pytest
from babel.core import get_global
from babel.numbers import get_currency_symbol, get_territory_currencies

from rap_exp import InputError, Problem, evaluate, read_parts, solve
from rap_exp.parts.currencies import same_currency
from rap_exp.parts.units_of_measure import MONEY, parse_unit
from rap_exp.problem.from_config import from_config
from tests.support.in_process import cli
from tests.support.workbooks import WRITERS, Page, ods, ods_of, xlsx

PLAIN = "subsystem,component,reliability,cost\nPump,A,0.9,1\nPump,B,0.8,2\nValve,C,0.7,3\n"


@pytest.fixture
def path(tmp_path):
    def path(content, name="parts.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return path


def names(parts):
    return {s.name: [part.name for part in s.parts] for s in parts.subsystems}


def answer(*arguments):
    return json.loads(cli(*arguments, "--json").out)


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (PLAIN, {"skip_rows": "3"}, {"Pump": ["A"], "Valve": ["C"]}),
        (PLAIN.replace("Pump,B", ",B"), {"skip_rows": 2}, {"Pump": ["B"], "Valve": ["C"]}),
        (PLAIN, {"subsystem": "Fleet"}, {"Fleet": ["A", "B", "C"]}),
        (PLAIN, {"rename": {"Valve": "Pump"}}, {"Pump": ["A", "B", "C"]}),
        (PLAIN.replace("Pump,B", "PUMP,B"), {"rename": "PUMP=PUMP"}, None),
        (PLAIN.replace("Pump,B", "same,B"), {"rename": "same="}, {"Pump": [*"AB"], "Valve": ["C"]}),
        (
            "name,fit\nA,1\nB,2\nTotal,3\n",
            {"keep_rows": [4]},
            {n: [n] for n in ("A", "B", "Total")},
        ),
        ("name,fit\nA,1\n#B,2\n", {"keep_rows": "3"}, {"A": ["A"], "B": ["B"]}),
        ("part,mtbf\nx,y\nname,fit\nA,1\n", {"header_row": 3}, {"A": ["A"]}),
        ("A;1\n", {"header_row": 0, "column": ["#1=subsystem", "#2=fit"]}, {"A": ["A"]}),
        (
            "name,fit\nP,\na,1\nb,2\nQ,\nc,3\n",
            {"headings": "subsystems"},
            {"P": [*"ab"], "Q": ["c"]},
        ),
        ("name,fit\nP,\na,1\nQ,\nc,3\n", {"headings": "titles"}, {"a": ["a"], "c": ["c"]}),
        (
            "Name,A,B\nRate,1,2\n",
            {"arrangement": "columns", "column": "Rate=fit"},
            {"A": ["A"], "B": ["B"]},
        ),
        ("name fit\nA,1 2\n", {"delimiter": "space"}, {"A,1": ["A,1"]}),
        (
            "Train,Subsystem,Part,fit\n1,Pump,a,1\n2,Pump,a,1\n2,Fan,b,5\n",
            {"column": "Train=system"},
            {"1 / Pump": ["a"], "2 / Pump": ["a"], "Fan": ["b"]},
        ),
    ],
)
def test_an_option_overrides_the_inference_and_leaves_no_caution(text, options, expected, path):
    parts = read_parts(path(text), **options)
    assert names(parts) == (expected or {"Pump": ["A"], "PUMP": ["B"], "Valve": ["C"]})
    assert parts.account.ambiguities == ()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--skip-rows", "9"], "has no row 9"),
        (["--skip-rows", "3-2"], "must list rows"),
        (["--skip-rows", "2", "--keep-rows", "2"], "in both"),
        (["--skip-rows", "2-4"], "no parts"),
        (["--header-row", "7"], "row 7 of"),
        (["--header-row", "-1"], "or 0 for none"),
        (["--headings", "subsystems"], "no section headings"),
        (["--rename", "Pomp=X"], "Did you mean 'Pump'"),
        (["--arrangement", "repeated"], "no columns that repeat"),
        (["--delimiter", ":"], "must be comma or"),
        (["--k", "1", "--k=2"], "--k is given 2 times"),
        (["--mixing", "--no-mixing"], "--mixing is given 2 times"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(options, message, path):
    assert message in cli("solve", path(PLAIN), *options, status=2)


def test_rows_of_joined_sheets_go_by_their_sheet(path):
    book = path(xlsx(*(Page([["name", "fit"], [n, 1], [n * 2, 2]], n) for n in "AB")), "two.xlsx")
    assert [*names(read_parts(book, sheet="A,B", skip_rows="B!2"))] == ["A", "AA", "BB"]
    with pytest.raises(InputError, match="as in A!2"):
        read_parts(book, sheet="A,B", skip_rows=2)


def test_several_questions_come_together_with_one_command(path):
    text = "Gruppe;Part;Lebensdauer;cost;beta\nP;a;43.800;1;0,1\nP;b;TBD;2;0,1\nP;c;9000;2;0,2\n"
    text += "Q;d;87.600;3;0,1\n"
    arguments = ("solve", path(text), "--budget", "cost=9", "--mission-time", "1000h")
    asked = cli(*arguments, status=2).err
    assert all(words in asked for words in ("Lebensdauer=mtbf", "beta=common", "--skip-rows 3"))
    assert "Proven optimal" in cli(*shlex.split(asked.splitlines()[-1])[1:])


def test_an_indented_bill_multiplies_quantities_down_its_levels(path):
    text = "Level,Name,Qty,FIT\n0,Rack,1,\n1,Card,2,\n2,Chip,3,10\n2,Fuse,1,5\n1,Fan,2,100\n"
    found = answer("evaluate", path(text), "--mission-time", "1e6h")
    assert (found["reliability"], found["cautions"]) == (pytest.approx(math.exp(-0.27)), [])


def test_the_failure_modes_of_an_item_are_one_part(path):
    text = "Item,Failure mode,FIT,cost\nPump,Leak,30,5\nPump,Seized,70,5\nFan,Stall,50,2\n"
    parts = read_parts(path(text))
    assert [(p.failure_rate, p.usage["cost"]) for s in parts.subsystems for p in s.parts] == [
        (pytest.approx(1e-7), 5),
        (pytest.approx(5e-8), 2),
    ]
    repeated = read_parts(path(text.replace("70", "30")))
    assert "these were added up: row 3" in repeated.account.ambiguities[0].text


@pytest.mark.parametrize(
    ("columns", "cells", "k", "units"),
    [
        ("k,Standby units", "2,1", 2, 3),
        ("Duty,Standby", "3,2", 3, 5),
        ("Qty,Standby units", "4,1", 3, 4),
        ("Qty,Redundancy", "4,2N", 2, 4),
        ("Qty,Redundancy", "5,2N+1", 2, 5),
        ("Arrangement", "2 duty + 1 standby", 2, 3),
        ("k,units", "9,12", 9, 12),
    ],
)
def test_a_present_design_in_the_words_of_an_equipment_list(columns, cells, k, units, path):
    found = answer("evaluate", path(f"Name,reliability,{columns}\nA,0.9,{cells}\n"))
    chance = sum(math.comb(units, n) * 0.9**n * 0.1 ** (units - n) for n in range(k, units + 1))
    assert (found["reliability"], found["cautions"]) == (pytest.approx(chance), [])
    assert found["faults"] == []


def test_a_stated_cap_still_holds_for_a_design_above_it(path):
    found = answer("evaluate", path("name,reliability,units\nA,0.9,12\n"), "--max-units", 8)
    assert "has 12 units" in found["faults"][0]


def test_a_repairmen_column_is_the_crew_in_every_question(path):
    table = path("name,MTTF,MTTR,k,repairmen,cost\nPress,100,10,2,1,1\n")
    problem = Problem(table, {"cost": 3}, measure="availability")
    results = [solve(problem, method) for method in ("dp", "ip", "ga", "tabu")]
    results.append(evaluate(problem, {"Press": {"units": {"Press": 3}}}))
    assert [result.reliability for result in results] == [pytest.approx(0.9516837482)] * 5
    with_design = path("name,MTTF,MTTR,k,repairmen,units\nPress,100,10,2,1,2\n")
    found = answer("evaluate", with_design, "--measure", "availability", "--units", "Press=3")
    assert found["reliability"] == pytest.approx(0.9516837482)


def test_a_designs_other_columns_are_reported_unless_they_agree(path):
    design = (
        "subsystem,component,units,k,reliability,owner\nPump,A,2,{},0.9,ops\nValve,C,1,1,0.7,\n"
    )
    for k, cautions in ((1, 0), (2, 1)):
        found = answer("evaluate", path(PLAIN), "--design", path(design.format(k), "design.csv"))
        assert ["'k' was not used" in text for text in found["cautions"]] == [True] * cautions
        assert "Not used there: 'k', 'reliability', 'owner'" in found["read"]["notes"][-1]


def test_a_network_instance_file_is_solved_once_its_system_is_named(path):
    file = path("1 5 1\n9\n" + "0.9\n" * 5 + "1\n" * 5, "instance.txt")
    assert "--system 1" in cli("solve", file, status=2)
    config = {"parts": str(file), "system": 1, "max_units": 100}
    assert answer("solve", file, "--system", 1)["objective"] == solve(from_config(config)).objective
    series = answer("solve", file, "--structure", "1 & 2 & 3 & 4 & 5")
    assert series["reliability"] == pytest.approx(0.99**4 * 0.9)


@pytest.mark.parametrize(
    ("header", "cell", "hours"),
    [
        ("MTTR", "1:30", 1.5),
        ("MTTR (h:mm)", "36:15", 36.25),
        ("MTTR", "0:00:36", 0.01),
        ("MTTR (min)", "1:30", 0.025),
        ("MTTR (mm:ss)", "1:30", 0.025),
        ("MTTR", time(1, 30), 1.5),
        ("MTTR", timedelta(days=1, hours=6), 30),
    ],
)
def test_a_duration_on_a_clock(header, cell, hours):
    parts = read_parts(pd.DataFrame({"name": ["A"], "MTBF (h)": [100], header: [cell]}))
    assert parts.subsystems[0].parts[0].repair_rate == pytest.approx(1 / hours)


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "xlsb"])
def test_a_duration_in_a_cell_format(suffix, path):
    page = Page([["name", "MTBF (h)", "MTTR"], ["A", 100, 1.25]], formats={2: "[h]:mm"})
    part = read_parts(path(WRITERS[suffix](page))).subsystems[0].parts[0]
    assert part.repair_rate == pytest.approx(1 / 30)


def test_durations_and_booleans_in_an_opendocument_file(path):
    def cell(text, attributes=""):
        return f"<table:table-cell {attributes}><text:p>{text}</text:p></table:table-cell>"

    rows = [
        "".join(map(cell, ["name", "MTBF (h)", "MTTR", "optional"])),
        cell("A")
        + cell("100")
        + cell("06:00", 'office:value-type="time" office:time-value="PT30H00M00S"')
        + cell("ΑΛΗΘΕΣ", 'office:value-type="boolean" office:boolean-value="true"'),
    ]
    body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    (only,) = read_parts(
        path(ods_of(f'<table:table table:name="A">{body}</table:table>'))
    ).subsystems
    assert (only.parts[0].repair_rate, only.optional) == (pytest.approx(1 / 30), True)


@pytest.mark.parametrize("words", ["WAHR FALSCH", "VRAI FAUX", "sí no", "ИСТИНА ЛОЖЬ", "ja nein"])
def test_booleans_in_other_languages(words, path):
    yes, no = words.split()
    parts = read_parts(path(f"name,reliability,optional\nA,0.9,{yes}\nB,0.9,{no}\n"))
    assert [subsystem.optional for subsystem in parts.subsystems] == [True, None]


def test_an_encrypted_opendocument_file_is_refused_as_such(path):
    with zipfile.ZipFile(file := path(ods(Page([["x"]])), "a.ods"), "a") as archive:
        archive.writestr("META-INF/manifest.xml", "<manifest:encryption-data/>")
    with pytest.raises(InputError, match="is encrypted"):
        read_parts(file)


def test_every_currency_in_use_is_money_with_no_multiplier():
    territories = get_global("territory_currencies")
    codes = {c for t in territories for c in get_territory_currencies(t, date(2026, 1, 1))}
    signs = {get_currency_symbol(code, "en"): code for code in codes}
    assert len(codes) > 140 and {"MX$", "CA$", "NT$"} <= signs.keys()
    for written, code in (signs | {code: code for code in codes}).items():
        if written not in ("F\u202fCFA", "Cg.", "KGS", "KHR"):  # the last two are kg and 1000 h
            unit = parse_unit(written)
            assert (unit.dimension, unit.scale) == (MONEY, 1), written
            assert same_currency(unit.currency, code), written
    assert [parse_unit(text).scale for text in ("M$", "kMXN", "T€", "MNOK")] == [1e6, 1e3, 1e3, 1e6]
    assert not same_currency("MX$", "CA$")


OUTLINE = (
    "WBS,Item,Qty,Failure rate (FIT)\n1,Skid,2,\n1.1,Pump,1,500\n2,Panel,1,\n2.1,Relay,4,100\n"
)


@pytest.mark.parametrize("skipped", [[], ["--skip-rows", "2"], ["--skip-rows", "4"]])
def test_a_skipped_assembly_keeps_its_place_in_the_outline(path, skipped):
    assert answer("evaluate", path(OUTLINE), *skipped)["mttf"] == pytest.approx(1e9 / 1400)


@pytest.mark.parametrize(
    ("text", "arguments", "caution"),
    [
        ("Link,Site A,Site B,Reliability\nL1,X,Y,0.9\nL2,Y,Z,0.8\n", ["evaluate"], "--terminals"),
        ("Model,Reliability\nPumps,\nP1,0.9\nP2,0.8\nFans,\nF1,0.7\n", ["evaluate"], "--headings"),
        ("Unit,Reliability,Number available\nA,0.9,2\nB,0.8,1\n", ["solve"], "max_per_part"),
        (
            "subsystem,part,reliability,max_per_part\nPump,A,0.9,1\nPump,B,0.8,2\n",
            ["solve", "--fix", "Pump/A=3"],
            "fixed with 3 units of A",
        ),
    ],
)
def test_what_could_change_the_answer_gets_a_caution(path, text, arguments, caution):
    assert caution in "".join(answer(arguments[0], path(text), *arguments[1:])["cautions"])
