"""No output destroys a user's work."""

import pytest
from openpyxl import load_workbook

from rap_exp import InputError
from rap_exp.runtime.output_files import save, xlsx_bytes
from tests.support.workbooks import WRITERS, Page

BILL = [["subsystem", "component", "units", "subsystem_reliability"], ["=A", "a", 2, 0.1 + 0.2]]


@pytest.mark.parametrize("suffix", WRITERS)
@pytest.mark.parametrize("name", ["master.xlsx", "master.csv"])
def test_a_workbook_of_the_users_own_is_left_alone(suffix, name, tmp_path):
    path, own = tmp_path / name, WRITERS[suffix](Page([["Subsystem", "MTBF"]], "Design"))
    path.write_bytes(own)
    with pytest.raises(InputError, match="did not write"):
        save(path, xlsx_bytes(BILL, "Design"))
    assert path.read_bytes() == own


def test_our_own_bill_is_replaced_until_someone_works_in_it(tmp_path):
    path = tmp_path / "bill.xlsx"
    save(path, xlsx_bytes(BILL, "Design"))
    save(path, xlsx_bytes(BILL[:1], "Design"))
    book = load_workbook(path)
    assert book.active.max_row == 1
    book.active["F1"] = "Quoted on Friday"
    book.save(path)
    with pytest.raises(InputError, match="changed since"):
        save(path, xlsx_bytes(BILL, "Design"))


def test_text_is_not_written_under_a_workbooks_name(tmp_path):
    with pytest.raises(InputError, match="this output is text"):
        save(tmp_path / "new.xlsx", "a,b\n")
