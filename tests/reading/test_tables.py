"""A table in the forms that people save it in gives the clean table's problem."""

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from rap_exp import InputError, Problem, read_parts
from rap_exp.reading.cells.numbers import parse_number, resolve_value

CLEAN = """subsystem,component,reliability,cost
Kühler,klein,0.95,1249.99
Kühler,groß,0.99,3000
Pumpe,P1,0.9,12.5
"""
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": CLEAN.encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": EUROPEAN,
    "separator line": "sep=;\n" + EUROPEAN,
    "euros": EUROPEAN.replace("1249,99", "1.249,99 €").replace("3000", "3.000 €"),
    "dollars": CLEAN.replace("1249.99", '"$1,249.99"').replace("3000", '"$3,000"'),
    "percentages": CLEAN.replace("0.95", "95%").replace("0.99", "99 %"),
    "percent header": CLEAN.replace("reliability", "Reliability (%)")
    .replace("0.95", "95")
    .replace("0.99", "99")
    .replace("0.9", "90"),
    "headers": CLEAN.replace(
        "subsystem,component,reliability,cost", " Sub-system ,PART,RELIABILITY, Cost ($)"
    ),
    "title": "Parts list, by subsystem\n\nPrepared in May\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n\n"),
    "named once": CLEAN.replace("Kühler,groß", ",groß"),
    "heading row": CLEAN.replace("Kühler,", ",").replace("cost\n", "cost\nKühler,,,\n"),
    "slip of case": CLEAN.replace("Kühler,groß", "KÜHLER,groß"),
    "notes": CLEAN.replace("cost\n", "cost,notes\n").replace("3000", '3000,"late, see 1,2"'),
    "row of units": CLEAN.replace("cost\n", "cost\n,,-,USD\n"),
    "totals and footnote": CLEAN + "Total,,,4262.49\nSource: the supplier's catalogue\n",
    "failure probability": CLEAN.replace("reliability", "Failure Probability")
    .replace("0.95", "0.05")
    .replace("0.99", "1e-2")
    .replace("0.9", ".1"),
}


def write(folder, content, name="parts.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def key(source, **options):
    return Problem(read_parts(source), {"cost": 9000}, **options).key


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_problem(form, tmp_path):
    assert key(write(tmp_path, FORMS[form], "other.csv")) == key(write(tmp_path, CLEAN))


def test_a_data_frame_and_a_workbook_give_the_clean_problem(tmp_path):
    frame = pd.read_csv(write(tmp_path, CLEAN))
    book = Workbook()
    book.active.append(["A cover sheet"])
    sheet = book.create_sheet("Parts")
    for row in [["Title"], [], list(frame.columns), *frame.to_numpy().tolist()]:
        sheet.append(row)
    sheet.merge_cells("A4:A5")
    sheet["C4"].number_format = "0%"
    book.save(tmp_path / "parts.xlsx")
    sources = (frame, frame.set_index(["subsystem", "component"]), tmp_path / "parts.xlsx")
    assert {key(source) for source in sources} == {key(tmp_path / "parts.csv")}
    book.copy_worksheet(sheet).title = "Old"
    book.save(tmp_path / "parts.xlsx")
    with pytest.raises(InputError, match="each of the sheets 'Parts', 'Old'"):
        read_parts(tmp_path / "parts.xlsx")
    assert read_parts(tmp_path / "parts.xlsx", sheet="Old") == read_parts(frame)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("MTBF", "5000"),
        ("MTBF", "5000 h"),
        ("MTBF in hours", "5000"),
        ("failure_rate_per_hour", "2e-4"),
        ("FIT", "200000"),
        ("Failure rate (FPMH)", "200"),
        ("failure rate [per year]", "1.752"),
    ],
)
def test_other_ways_to_give_a_failure_rate(header, cell, tmp_path):
    parts = read_parts(write(tmp_path, f"subsystem,{header}\nA,{cell}\n"))
    assert parts.subsystems[0].parts[0].failure_rate == pytest.approx(2e-4)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1251", ["Насос", "Клапан"]),
        ("cp932", ["ポンプ", "制御装置"]),
        ("gbk", ["水泵", "控制器"]),
        ("cp949", ["펌프", "제어기"]),
        ("cp1250", ["Zawór główny", "Łożysko"]),
    ],
)
def test_names_in_legacy_code_pages(encoding, names, tmp_path):
    text = "subsystem,reliability\n" + "".join(f"{name},0.9\n" for name in names)
    parts = read_parts(write(tmp_path, text.encode(encoding)))
    assert [subsystem.name for subsystem in parts.subsystems] == names
    assert "was read as" in parts.notes[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.99", "1.2"), "row 3, column 'reliability' is 1.2"),
        (CLEAN.replace("0.99", ""), "row 3, column 'reliability' is empty"),
        (CLEAN.replace("3000", ""), "row 3, column 'cost' is empty"),
        (CLEAN.replace("3000", "3q"), "row 3, column 'cost': '3q' is not a number"),
        (CLEAN.replace("3000", "3,000"), "row 3: 5 cells under 4 headers"),
        (CLEAN.replace("groß", "klein"), "row 3, column 'component': duplicate part.* row 2"),
        (CLEAN.replace("groß", '"groß'), "row 3: a quote is opened"),
        (CLEAN.replace("3000", "€3000").replace("12.5", "$12.5"), "row 4.*one currency"),
        (CLEAN.replace("cost", "effort"), "budget 'cost' names no resource column"),
        (CLEAN.replace("reliability", "quality"), "no column that says how reliable"),
        (CLEAN + "Ventil\n", "row 5, column 'reliability' is empty"),
        ("subsystem;reliability;cost\nA;90%;1,250\n", "could mean 1.25 or 1250"),
        ("subsystem,reliability,variance,cost\nA,0.9,0.1,1\n", r"row 2.*above r\(1 - r\)"),
        ("subsystem,failure_rate,cost\nA,-0.1,1\n", "row 2, column 'failure_rate' is -0.1"),
        ("subsystem,part,reliability,k,cost\nA,x,0.9,1,1\nA,y,0.9,2,1\n", "row 3, column 'k'"),
        (CLEAN.replace("reliability", "reliability (%)"), "could mean 0.9% or 90%"),
        ("", "is empty"),
        (b"PK\x03\x04 broken", "not a readable xlsx"),
        (b"x" * 10_000_001, "size limit of 10 MB"),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else "bytes",
)
def test_a_bad_table_is_refused_with_its_cause(content, message, tmp_path):
    with pytest.raises(InputError, match=message):
        key(write(tmp_path, content))


@given(
    st.decimals(-(10**9), 10**9, places=2),
    st.sampled_from([",.", ".,", " ,", "'."]),
    st.sampled_from(["{}", "${}", "{} €"]),
)
def test_money_reads_back_in_any_convention(value, marks, form):
    text = form.format(f"{value:,}".translate(str.maketrans(",.", marks)))
    assert resolve_value(parse_number(text), None, "here") == value


@given(st.binary(max_size=30) | st.text(max_size=30).map(str.encode), st.integers(0, len(CLEAN)))
def test_no_corruption_gives_anything_but_a_table_or_a_message(tmp_path_factory, junk, at):
    path = write(tmp_path_factory.getbasetemp(), CLEAN.encode()[:at] + junk + CLEAN.encode()[at:])
    try:
        assert read_parts(path).subsystems
    except InputError as error:
        assert "parts.csv" in str(error)
