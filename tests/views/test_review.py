"""The review, the diagram and the bill, as the commands write them and Chromium shows them."""

import hashlib
import json
import random
import shlex
from decimal import Decimal
from itertools import combinations
from xml.etree import ElementTree

import pandas as pd
import pytest

from rap_exp import Problem, evaluate, read_parts, solve
from rap_exp.views.design.diagram import design_svg
from tests.support import systems
from tests.support.browser import watched_page
from tests.support.in_process import cli
from tests.support.machine import EXAMPLES
from tests.support.mixed_problems import mixed_problem

PUMPS = (EXAMPLES / "pump_station.csv", "--budget", "cost=25000", "--budget", "weight=900")
PRESENT = ("--design", EXAMPLES / "present_design.csv")
COMPRESSORS = (EXAMPLES / "compressors.csv", "--mission-time", 8760, "--budget", "cost=70000")
POWER = (EXAMPLES / "data_centre.csv", "--structure", EXAMPLES / "data_centre.txt")
POWER += ("--measure", "availability", "--budget", "cost=760000")
BRIDGE = "in -> A -> B -> out\nin -> C -> D -> out\nA -> E -> D\nC -> E -> B"


@pytest.fixture(scope="module")
def page():
    with watched_page() as page:
        yield page


def opened(page, path, *arguments):
    cli(*arguments, "-o", path)
    page.goto(path.as_uri())
    return page.inner_text("body")


def rows_under(page, heading):
    table = page.locator(f"xpath=//h2[.='{heading}']/following::table[1]//tr[td]")
    return [row.split("\t") for row in table.all_inner_texts()]


@pytest.mark.system
def test_a_review_has_each_section_in_order_and_can_be_repeated(page, tmp_path):
    text = opened(page, tmp_path / "r.html", "solve", *PUMPS, *PRESENT)
    assert page.inner_text("h1") == "Proven optimal: reliability 0.997611021."
    assert page.locator("h2").all_inner_texts() == [
        *("Block diagram", "Bill of materials", "Budgets", "What was read, and what is assumed"),
        *("Where failure comes from", "Frontier", "Beside the present design"),
        *("Doing without a part", "Holding a subsystem as it is", "How much rests on the data"),
    ]
    assert hashlib.sha256(PUMPS[0].read_bytes()).hexdigest() in text
    for name, _, shown, _ in rows_under(page, "Holding a subsystem as it is"):
        held = json.loads(cli("solve", *PUMPS, *PRESENT, "--fix", name, "--json").out)
        assert 1 - float(shown) == pytest.approx(1 - held["reliability"], rel=1e-3)
    cli(*shlex.split(page.inner_text("pre"))[1:])
    page.reload()
    assert page.inner_text("body") == text


@pytest.mark.system
def test_importance_agrees_with_finite_differences(page, tmp_path):
    rows = pd.DataFrame({"subsystem": list("ABCDE"), "reliability": [0.9, 0.8, 0.7, 0.95, 0.6]})
    rows.to_csv(tmp_path / "parts.csv", index=False)
    opened(page, tmp_path / "r.html", "evaluate", tmp_path / "parts.csv", "--structure", BRIDGE)

    def works(name, r):
        changed = rows.assign(reliability=rows.reliability.mask(rows.subsystem == name, r))
        return evaluate(Problem(read_parts(changed), structure=BRIDGE)).reliability

    listed = rows_under(page, "Where failure comes from")
    assert len(listed) == 5
    for name, r, share, birnbaum in listed:
        slope = (works(name, float(r) + 1e-5) - works(name, float(r) - 1e-5)) / 2e-5
        prevented = 1 - (1 - works(name, 1.0)) / (1 - works(name, float(r)))
        assert float(birnbaum) == pytest.approx(slope, rel=1e-3)
        assert float(share[:-1]) == pytest.approx(100 * prevented, rel=5e-3)


@pytest.mark.system
def test_lives_get_a_curve_and_availability_gets_downtime(page, tmp_path):
    assert "the MTTF is" in opened(page, tmp_path / "r.html", "solve", *COMPRESSORS)
    assert "1 repairman" in page.text_content(".rbd")
    assert "19,341.26 over the budget for cost" in page.inner_text("body")
    text = opened(page, tmp_path / "r.html", "solve", *POWER)
    assert "Downtime a year" in text and "The true one is longer" in text
    assert "One and the same subsystem" in page.text_content(".rbd")


@pytest.mark.system
def test_names_stay_text(page, tmp_path):
    names = ["<script>alert(1)</script>", "<img src=x onerror=alert(2)>", "a & $b$ ]]>"]
    rows = pd.DataFrame({"subsystem": names, "component": names, "mtbf": 9e4, "<b>$x$": 3})
    rows.to_csv(tmp_path / "<i>.csv", index=False)
    arguments = ("solve", tmp_path / "<i>.csv", "--budget", "<b>$x$=20", "--mission-time", 1000)
    text = opened(page, tmp_path / "r.html", *arguments, "-o", tmp_path / "d.svg")
    assert all(name in text for name in (*names, "<i>.csv"))
    assert "<b>$x$" in page.locator("svg text").all_text_contents()
    assert page.locator("script, img, i").count() == 0
    tags = list(ElementTree.parse(tmp_path / "d.svg").iter())
    assert {tag.text for tag in tags if tag.tag.endswith("title")} >= set(names)
    assert not any(tag.tag.endswith(("script", "img")) for tag in tags)


@pytest.mark.system
def test_a_large_review_says_what_it_left_out(page, tmp_path):
    rng = random.Random(0)
    lines = (f"S{n},{rng.uniform(0.9, 0.99):.3f},{rng.randint(5, 30)}\n" for n in range(500))
    (tmp_path / "parts.csv").write_text("subsystem,reliability,cost\n" + "".join(lines))
    arguments = ("solve", tmp_path / "parts.csv", "--budget", "cost=25000", "--max-units", 4)
    text = opened(page, tmp_path / "r.html", *arguments)
    assert "440 of the 500 subsystems are not drawn" in page.text_content(".rbd")
    assert "380 more lines" in text and "450 subsystems with smaller shares" in text
    assert page.locator("tr").count() < 250


@pytest.mark.parametrize(
    "form", [systems.series, systems.expression, systems.arrows, systems.links]
)
@pytest.mark.system
def test_a_diagram_has_every_subsystem_and_no_boxes_overlap(page, form):
    for seed in range(12):
        problem = mixed_problem(random.Random(seed), form, ["fixed"], (3, 7), 2).problem
        design = solve(problem.replace(budget={})).design
        page.set_content(design_svg(problem, design))
        assert set(page.locator("title").all_text_contents()) >= set(design)
        boxes = page.eval_on_selector_all(
            "rect.block, rect.absent", "all => all.map(e => e.getBoundingClientRect().toJSON())"
        )
        for a, b in combinations(boxes, 2):
            across = min(a["right"], b["right"]) - max(a["left"], b["left"])
            assert min(across, min(a["bottom"], b["bottom"]) - max(a["top"], b["top"])) <= 0


def test_k_and_standby_are_in_the_answer_the_bill_and_the_diagram(tmp_path):
    (tmp_path / "p.csv").write_text("subsystem,mtbf,k,redundancy,cost\nFans,9000,2,cold,5\n")
    arguments = (tmp_path / "p.csv", "--mission-time", 1000, "--budget", "cost=20")
    printed = cli("solve", *arguments, "-o", tmp_path / "d.svg", "-o", tmp_path / "b.csv")
    drawn = (tmp_path / "d.svg").read_text()
    assert "2 of 4 needed, cold standby" in printed
    assert "2 of 4 needed" in drawn and drawn.count('class="spare"') == 2
    assert pd.read_csv(tmp_path / "b.csv").k[0] == 2


@pytest.mark.parametrize(
    "arguments",
    [
        COMPRESSORS,
        POWER,
        (*PUMPS, "--interconnection", 0.25),
        (EXAMPLES / "retrofit.yaml", "--mission-time", 5, "--budget", "cost=400"),
    ],
)
def test_a_bill_adds_up_and_reads_back(arguments, tmp_path):
    found = json.loads(cli("solve", *arguments, "--json", "-o", tmp_path / "bill.csv").out)
    *lines, total = map(Decimal, pd.read_csv(tmp_path / "bill.csv", dtype=str).cost)
    assert sum(lines) == total and float(total) == pytest.approx(found["usage"]["cost"], abs=0.05)
    again = json.loads(cli("evaluate", *arguments, "--design", tmp_path / "bill.csv", "--json").out)
    assert again["design"] == found["design"]


def test_fix_takes_units_and_names_what_it_lacks():
    held = json.loads(cli("solve", *PUMPS, "--fix", "Pump/Split case=2", "--json").out)
    assert held["design"]["Pump"]["units"] == {"Split case": 2} and held["status"] == "optimal"
    assert "needs the present design of 'Pump'" in cli("solve", *PUMPS, "--fix", "pump", status=2)
    assert "names no subsystem 'Pmp'" in cli("solve", *PUMPS, "--fix", "Pmp", status=2)
