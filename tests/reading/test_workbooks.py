"""Every format of workbook gives what its user sees, and none gets past the limits."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rap_exp import InputError, read_parts
from rap_exp.errors import LimitError
from tests.support.workbooks import WRITERS, Page, ods_of, xlsb, xlsx, zipped

HEADER = ["Subsystem", "Component", "MTBF", "Cost"]
ROWS = [["Pump", "A", 43800, 1200], ["Pump", "B", 87600, 2100], ["Valve", "C", 131400, 300]]
every_format = pytest.mark.parametrize("suffix", WRITERS)


@pytest.fixture
def read(tmp_path):
    def read(content, **how):
        (tmp_path / "parts").write_bytes(content)
        return read_parts(tmp_path / "parts", **how)

    return read


@pytest.fixture
def clean(read):
    return read("".join(",".join(map(str, row)) + "\n" for row in [HEADER, *ROWS]).encode())


@every_format
def test_hidden_and_struck_rows_are_left_out_with_a_caution(suffix, read, clean):
    old, gone = ["Pump", "Old", 9e5, 1], [None, "Gone", 8e5, 1]
    rows = [HEADER, old, [None, *ROWS[0][1:]], gone, *ROWS[1:]]
    parts = read(WRITERS[suffix](Page(rows, hidden={1}, struck={3})))
    assert parts == clean
    assert parts.account.unused_rows == ((2, "hidden"), (4, "struck out"))
    assert "row 2 (Pump Old)" in parts.account.ambiguities[0].text


@every_format
def test_a_merged_cell_holds_for_each_of_its_rows(suffix, read):
    rows = [HEADER, ROWS[0], [None, "B", 87600]]
    parts = read(WRITERS[suffix](Page(rows, merged=[(1, 2, 0, 0), (1, 2, 3, 3)])))
    assert [part.usage["cost"] for part in parts.subsystems[0].parts] == [1200, 1200]


@every_format
def test_a_unit_in_a_cell_format_counts(suffix, read, clean):
    rows = [HEADER, *([a, b, life / 8760, cost] for a, b, life, cost in ROWS)]
    assert read(WRITERS[suffix](Page(rows, formats={2: '0.0" years"'}))) == clean
    page = Page([["Subsystem", "Reliability (%)"], ["A", 0.95]], formats={1: "0.0%"})
    assert read(WRITERS[suffix](page)).subsystems[0].parts[0].reliability == 0.95


def test_a_number_shown_in_thousands_is_stored_in_full(read, clean):
    assert read(xlsx(Page([HEADER, *ROWS], formats={2: '#,##0.0,"k"'}))) == clean


@every_format
def test_every_sheet_is_accounted_for(suffix, read, clean):
    first, second = Page([HEADER, *ROWS[:2]], "Wet"), Page([HEADER, ROWS[2]], "Dry")
    others = Page([list(range(1, 250))], "Log"), Page([HEADER, *ROWS], "Old", visible=False)
    book = WRITERS[suffix](first, second, *others)
    with pytest.raises(InputError, match=r"(?s)each of the sheets 'Wet', 'Dry'.*--sheet Wet,Dry$"):
        read(book)
    joined = read(book, sheet="Wet,Dry")
    assert joined == clean
    assert joined.account.unused_sheets == ("Log", "Old")
    assert read(WRITERS[suffix](Page([HEADER, *ROWS]), *others)) == clean


def test_rules_on_another_sheet_are_a_caution(read):
    book = xlsx(Page([HEADER, *ROWS]), Page([["Subsystem", "k"], ["Pump", 2]], "Rules"))
    assert "'Rules' was not used, though it has k" in read(book).account.ambiguities[0].text


def test_a_formula_with_no_value_is_refused_where_it_matters(read, clean):
    with pytest.raises(InputError, match=r"row 2, column 'k' is a formula that was never"):
        read(xlsx(Page([[*HEADER, "k"], [*ROWS[0], "=1+1"]])))
    assert read(xlsx(Page([HEADER, *ROWS, ["Total", None, None, "=SUM(D2:D4)"]]))) == clean


@every_format
def test_too_many_columns_are_refused(suffix, read):
    with pytest.raises(LimitError, match="200 columns"):
        read(WRITERS[suffix](Page([HEADER, ROWS[0] + [1] * 200])))


def test_a_small_file_that_stands_for_a_vast_sheet_is_refused(read):
    cell = '<table:table-cell office:value-type="float" office:value="1" {}/>'
    row = '<table:table table:name="A"><table:table-row {}>{}</table:table-row></table:table>'
    tall = row.format('table:number-rows-repeated="999999999"', cell.format(""))
    wide = row.format("", cell.format('table:number-columns-repeated="999999999"'))
    far = xlsb(Page([HEADER, *[[]] * 1_000_000, [None] * 150 + [1]]))
    for content in (ods_of(tall), ods_of(wide), far, zipped({"content.xml": bytes(100_000_001)})):
        with pytest.raises(LimitError, match="past the limit"):
            read(content)


@every_format
@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0, 1), st.binary(min_size=1, max_size=8))
def test_a_damaged_workbook_gives_a_table_or_a_message(tmp_path_factory, suffix, place, junk):
    content = WRITERS[suffix](Page([HEADER, *ROWS]))
    at, path = int(place * len(content)), tmp_path_factory.getbasetemp() / "damaged"
    path.write_bytes(content[:at] + junk + content[at + len(junk) :])
    try:
        assert read_parts(path).subsystems
    except InputError as error:
        assert "damaged" in str(error)
