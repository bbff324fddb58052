"""How the time to read a table grows with its rows, beside the least that parsing takes."""

import csv
import random
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from openpyxl import Workbook, load_workbook

from benchmarks.measuring import Tables, rounded
from rap_exp import read_parts

SIZES = (1_000, 10_000, 100_000)


def run() -> Tables:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for suffix, write, parse in (("csv", _write_csv, _csv), ("xlsx", _write_xlsx, _xlsx)):
            for size in SIZES:
                write(path := Path(folder) / f"{size}.{suffix}", _table(size))
                ours, least = _seconds(partial(read_parts, path)), _seconds(partial(parse, path))
                rows.append(
                    {
                        "format": suffix,
                        "rows": size,
                        "µs a row": rounded(1e6 * ours / size),
                        "ratio to parsing alone": rounded(ours / least),
                    }
                )
    yield "reading a table", rows


def _table(size: int) -> list[list[object]]:
    rng = random.Random(0)
    parts = (
        [f"S{i // 4}", f"P{i % 4}", rng.randint(1000, 999999), rng.randint(100, 99999) / 100]
        for i in range(size)
    )
    return [["Subsystem", "Component", "MTBF (h)", "Cost"], *parts]


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _write_csv(path: Path, table: list[list[object]]) -> None:
    with path.open("w", newline="") as file:
        csv.writer(file).writerows(table)


def _write_xlsx(path: Path, table: list[list[object]]) -> None:
    book = Workbook(write_only=True)
    sheet = book.create_sheet()
    for row in table:
        sheet.append(row)
    book.save(path)


def _csv(path: Path) -> object:
    return list(csv.reader(path.read_text().splitlines()))


def _xlsx(path: Path) -> object:
    return list(load_workbook(path, read_only=True).worksheets[0].values)
