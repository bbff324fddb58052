"""Clean tables, written in random combinations of forms: none is silently read as another."""

import csv
import io
import random
from collections import Counter

import pytest

from rap_exp import InputError, read_parts
from tests.support.workbooks import WRITERS, Page

SUBSYSTEMS = ["Pump", "Valve", "PLC", "Cooling system", "Summing amplifier", "Flow meter", "Fan 2"]
# A header, what one failure an hour is under it, and whether the column holds a time.
LIVES = [
    ("MTBF (h)", 1, True),
    ("MTBF Inherent (hrs)", 1, True),
    ("Mean time between failures [years]", 1 / 8760, True),
    ("mttf_months", 1 / 730, True),
    ("MTBF (x1000 h)", 1e-3, True),
    ("FR (FIT)", 1e9, False),
    ("FIT (x1000)", 1e6, False),
    ("λ (10⁻⁶/h)", 1e6, False),
    ("lambda_per_h", 1, False),
    ("Failures per million hours", 1e6, False),
    ("Failure rate (%/1000 h)", 1e5, False),
    ("AFR (%)", 876000, False),
]
VOTES = ["k", "Units required", "Voting", "k-out-of-n", "No. needed", "Required"]


class Table:
    """A clean problem, and a sheet that the forms rewrite. Each form says if it is a plain one."""

    def __init__(self, rng):
        self.rng, self.hidden, self.struck, self.formats = rng, [], [], {}
        self.clean = {
            name: (
                rng.randint(1, 3),
                [(rng.randint(1000, 99999) * 10, rng.randint(11, 9999)) for _ in range(count)],
            )
            for name in rng.sample(SUBSYSTEMS, rng.randint(3, 5))
            for count in [rng.randint(1, 3)]
        }
        title, size, timed = rng.choice(LIVES)
        self.life = lambda hours: float(f"{hours * size if timed else size / hours:.13g}")
        self.header = [rng.choice(["Subsystem", "Stage", "Block", "sub_system"])]
        self.header += [rng.choice(["Component", "Part No", "Item", "Model"]), title, "Cost"]
        self.header += [rng.choice(VOTES)]
        self.parts = [
            [name, f"{name[0]}-{index}", self.life(hours), cost, k]
            for name, (k, parts) in self.clean.items()
            for index, (hours, cost) in enumerate(parts)
        ]
        self.rows, self.above = list(self.parts), []

    def votes(self):
        for row in self.parts:
            row[4] = self.rng.choice(["{}oo4", "{} of 4", "{}-out-of-4"]).format(row[4])
        return True

    def cells_with_units(self):
        self.header[2] = "MTBF"
        hours = [h for _, parts in self.clean.values() for h, _ in parts]
        for row, h in zip(self.parts, hours, strict=True):
            forms = [f"{h} h", f"{h / 8760:.13g} years", f"{h / 1e4}×10⁴ hrs", f"{h * 60} min"]
            row[2] = self.rng.choice(forms)
        self.life = "{} h".format
        return True

    def money(self):
        form = self.rng.choice(["${:,}", "{} €", "{},-", "{}.-", "USD {}", "{:,}.00"])
        for row in self.parts:
            row[3] = form.format(row[3])
        return True

    def dittos(self):
        mark, names = self.rng.choice(["", '"', "〃", "-", "ditto"]), [row[0] for row in self.parts]
        for row, above in zip(self.parts[1:], names, strict=False):
            row[0] = mark if row[0] == above else row[0]
        return mark != "ditto"  # which could be a name

    def subtotals(self):
        form, end = self.rng.choice(["{} Total", "Subtotal", "Summe {}", "Zwischenstand"]), 0
        for name, (_, parts) in self.clean.items():
            end += len(parts)
            if len(parts) > 1:
                self.rows.insert(end, [form.format(name), "", "", sum(c for _, c in parts)])
                end += 1
        return form != "Zwischenstand"

    def total(self):
        parts = [part for _, own in self.clean.values() for part in own]
        label = self.rng.choice(["Total", "System", "Overall", "合计", "Anlage", "Whole plant", ""])
        life = self.rng.choice(["", self.life(1 / sum(1 / hours for hours, _ in parts))])
        self.rows.append([label, "", life, sum(cost for _, cost in parts)])
        return label in ("Total", "合计")

    def withdrawn_part(self):
        row = ["Retired", "Old", self.life(5e6), 1, 1]
        self.rows.insert(0, row)
        if self.workbook:
            self.rng.choice([self.hidden, self.struck]).append(row)
        else:
            row[0] = "# Retired"
        return False

    def footer(self):
        lines = [["Prepared by:", "QA"], ["Source: the catalogue"], ["Safety factor =", "", 1.5]]
        self.rows += [[], footer := self.rng.choice(lines)]
        return len(footer) < 3

    def title(self):
        self.above += [["Parts list, station 4"], []]
        return True

    def unit_apart(self):
        name, _, unit = self.header[2].partition(" (")
        if unit:
            self.header[2] = name
            place = self.rng.choice([self.above, self.rows])
            place.insert(len(place) if place is self.above else 0, ["", "", unit[:-1]])
        return True

    def foreign_header(self):
        self.header[self.rng.choice([0, 1, 2, 4])] = self.rng.choice(["Benötigt", "数量", "Wert"])
        return False

    def second_header(self):
        self.rows.insert(self.rows.index(self.parts[-1]), self.header)
        return True

    def write(self, path, forms):
        suffix = self.rng.choice([*WRITERS, *",;\t|"])
        self.workbook = suffix in WRITERS
        plain = all([form(self) for form in forms])  # noqa: C419 - every form must be applied
        rows = [*self.above, self.header, *self.rows]
        if self.workbook:
            marked = (
                {index for index, row in enumerate(rows) if any(row is each for each in some)}
                for some in (self.hidden, self.struck)
            )
            path.write_bytes(WRITERS[suffix](Page(rows, "Parts", *marked)))
        else:
            text = io.StringIO()
            csv.writer(text, delimiter=suffix).writerows(rows)
            path.write_text(text.getvalue(), encoding=self.rng.choice(["utf-8", "utf-16"]))
        return plain

    def is_read_by(self, parts):
        found = [
            number
            for s in parts.subsystems
            for p in s.parts
            for number in (s.k or 1, len(s.parts), 1 / p.failure_rate, p.usage.get("cost"))
        ]
        meant = [n for k, own in self.clean.values() for part in own for n in (k, len(own), *part)]
        return found == pytest.approx(meant, rel=1e-9)


FORMS = [
    *(Table.votes, Table.cells_with_units, Table.money, Table.dittos, Table.subtotals, Table.total),
    *(Table.withdrawn_part, Table.footer, Table.title, Table.unit_apart, Table.foreign_header),
    Table.second_header,
]


def outcome(seed, path):
    rng = random.Random(seed)
    table = Table(rng)
    plain = table.write(path, [form for form in FORMS if rng.random() < 0.3])
    try:
        parts = read_parts(path)
    except InputError:
        return plain, "question"
    if parts.account.ambiguities:
        return plain, "caution"
    return plain, "clean" if table.is_read_by(parts) else "misread"


@pytest.mark.parametrize("first", range(0, 400, 100))
def test_the_result_is_the_clean_one_or_a_question_or_a_caution(first, tmp_path):
    outcomes = {seed: outcome(seed, tmp_path / "parts") for seed in range(first, first + 100)}
    assert [seed for seed, (_, found) in outcomes.items() if found == "misread"] == []
    # A reader that always asked would pass that. The plain forms must simply be read.
    plain = Counter(found for is_plain, found in outcomes.values() if is_plain)
    assert plain["clean"] >= 0.95 * plain.total()
