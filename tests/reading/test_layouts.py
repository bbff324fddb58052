"""Rows and columns as engineers lay them out."""

import pandas as pd
import pytest

from rap_exp import InputError, read_parts
from rap_exp.reading.design_file import NoUnitsError, read_design
from rap_exp.runtime.output_files import csv_text

HEAD = "Subsystem,Component,MTBF (h),Cost\n"
BODY = "Pump,1,43800,1200\nPump,2,87600,2100\nValve,1,131400,300\n"
SINGLE = "Subsystem,MTBF,Cost\nPump,43800,1200\nValve,131400,300\nPLC,65700,900\n"
LAYOUTS = {
    "bare ditto marks": HEAD + BODY.replace("Pump,2", '",2'),
    "markdown": "# Parts\n\n| **Subsystem** | Component | MTBF (h) | Cost |\n|:--|---|--:|--:|\n"
    + "".join(f"| {row.replace(',', ' | ')} |\n" for row in BODY.split()),
    "spaces": (HEAD + BODY).replace(",", " "),
    "two rows": "Subsystem,Component,Data,\n,,MTBF (h),Cost\n" + BODY,
    "units above": ",,h,\n" + HEAD.replace(" (h)", "") + BODY,
    "column of units": "Subsystem,Component,MTBF,Unit,Cost\n"
    "Pump,1,5,years,1200\nPump,2,120,months,2100\nValve,1,131400,h,300\n",
    "side by side": f"{HEAD.strip()},,{HEAD}Pump,1,43800,1200,,Valve,1,131400,300\n"
    "Pump,2,87600,2100\n",
    "wide": "Subsystem,MTBF 1,Cost 1,MTBF 2,Cost 2\n"
    "Pump,43800,1200,87600,2100\nValve,131400,300,-,-\n",
    "wide, by quantity": "Subsystem,MTBF,,Cost,\n"
    ",1,2,1,2\nPump,43800,87600,1200,2100\nValve,131400,,300,\n",
    "on its side": "Subsystem,Pump,Pump,Valve\n"
    "Component,1,2,1\nMTBF,43800,87600,131400\nCost,1200,2100,300\n",
    "subtotals": HEAD + BODY.replace("Valve", "Pump,Subtotal,29200,3300\nValve") + "Summe,,,3600\n",
    "result below": HEAD + BODY + ",Total,,3600\nSystem MTBF,,23891,\n",
    "total after a gap": HEAD + BODY + "\nTotal,,,3600\n\nChecked by:,QA\n",
}


@pytest.fixture
def path(tmp_path):
    def path(text):
        (tmp_path / "parts.csv").write_text(text, encoding="utf-8")
        return tmp_path / "parts.csv"

    return path


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_clean_table_without_a_doubt(layout, path):
    parts = read_parts(path(LAYOUTS[layout]))
    assert (parts, parts.account.ambiguities) == (read_parts(path(HEAD + BODY)), ())


@pytest.mark.parametrize(
    "row",
    ["System total,21900,2400", "合计,240900,2400", "Σ,,2400"],
)
def test_a_labelled_total_that_adds_up_is_left_out_quietly(row, path):
    parts = read_parts(path(SINGLE + row))
    assert parts == read_parts(path(SINGLE))
    assert (parts.account.unused_rows, parts.account.ambiguities) == (((5, "a total"),), ())


@pytest.mark.parametrize(
    ("text", "subsystems", "caution"),
    [
        # By chance Pump is the total of the other two, in both columns.
        ("Subsystem,MTBF,Cost\nValve,131400,300\nPLC,65700,900\nPump,43800,1200\n", 3, "as a part"),
        (SINGLE.replace("Valve", "Sum"), 3, "as a part"),
        (SINGLE + "Total,20000,2500\n", 3, "does not add up"),
        ("Part,FIT\nA,10\nB,20\nC,35\nCard,65\n", 4, "as a part"),
        (SINGLE + "Anlage,21900,2400\n", 3, "as a total"),
        (SINGLE + ",21900,\n", 3, "as a total"),
        (SINGLE + "Alles,,2400\n", 3, "as a total"),
        (SINGLE + "Average,80300,800\nMax,131400,1200\n", 3, "as a statistic"),
        (SINGLE.replace("Valve", "#Valve"), 2, "commented out"),
        (SINGLE + "\ngrowth factor,0.2\n", 3, "below the table"),
        (SINGLE + "\nResource,Limit\nCost,8000\n", 3, "below the table"),
        (SINGLE + "\nSubsystem,Cost,FIT\nFan,20,900\n", 4, "A second table"),
    ],
)
def test_a_row_that_could_be_read_either_way_is_a_caution(text, subsystems, caution, path):
    parts = read_parts(path(text))
    assert len(parts.subsystems) == subsystems
    assert caution in parts.account.ambiguities[0].text


def test_round_figures_and_names_like_totals_are_parts(path):
    text = "subsystem,fit,cost\nTotal flow meter,1,1\nCooling system,2,2\n#3 fan,3,3\n"
    parts = read_parts(path(text))
    assert (len(parts.subsystems), parts.account.ambiguities) == (3, ())


def test_a_part_with_figures_missing_is_never_a_footer(path):
    with pytest.raises(InputError, match="row 6, column 'MTBF': 'TBD'"):
        read_parts(path(SINGLE + "\nFan,TBD,20\n"))


def test_a_data_frame_with_two_levels_of_header(path):
    columns = pd.MultiIndex.from_product([["1", "2"], ["MTBF", "Cost"]])
    rows = [[43800, 1200, 87600, 2100], [131400, 300, None, None]]
    frame = pd.DataFrame(rows, pd.Index(["Pump", "Valve"], name="Subsystem"), columns)
    assert read_parts(frame) == read_parts(path(HEAD + BODY))


def test_a_design_keeps_a_stated_zero_and_leaves_out_what_is_not_stated(path):
    text = "subsystem,component,units,repairmen,redundancy\nA,a,2,0,warm\nB,b,3,,\nC,,0,,\n"
    assert read_design(path(text)) == {
        "A": {"units": {"a": 2}, "repairmen": 0, "redundancy": "warm"},
        "B": {"units": {"b": 3}},
        "C": {"units": {}},
    }


def test_votes_are_a_design_and_a_bare_table_is_none(path):
    assert read_design(path("subsystem,mtbf,voting\nA,5,2oo3\n")) == {"A": {"units": {"A": 3}}}
    for text in (SINGLE, "subsystem,mtbf,k\nA,5,2\n"):
        with pytest.raises(NoUnitsError):
            read_design(path(text))


@pytest.mark.parametrize("name", ["'-x", "-x", "''=x", "'x", "@a"])
def test_any_name_reads_back_from_our_own_bill(name, path):
    bill = csv_text([["subsystem", "component", "units"], [name, name, 2]])
    assert read_design(path(bill)) == {name: {"units": {name: 2}}}
