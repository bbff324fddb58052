"""The review, the diagram and the bill, as the commands write them and Chromium shows them."""

import hashlib
import json
import random
import re
import shlex
import time
from decimal import Decimal
from itertools import combinations
from xml.etree import ElementTree

import pandas as pd
import pytest

from rap_exp import Problem, evaluate, read_parts, solve
from rap_exp.api import counted_solver, what_if
from rap_exp.api.answer import Answer
from rap_exp.runtime import clock
from rap_exp.views.design.diagram import design_svg
from rap_exp.views.design.review.option_names import without_option_names
from rap_exp.views.design.review.page import ReviewOrigin, review_html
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
COOLING = (EXAMPLES / "cooling_plant.csv", "--structure", EXAMPLES / "cooling_plant.txt")
COOLING += ("--measure", "availability", "--minimize", "Unit price", "--target", "99.99%")
COOLING += ("--design", EXAMPLES / "cooling_plant_present.csv")
BRIDGE = "in -> A -> B -> out\nin -> C -> D -> out\nA -> E -> D\nC -> E -> B"


@pytest.fixture(scope="module")
def page():
    with watched_page() as page:
        yield page


def opened(page, path, *arguments):
    cli(*arguments, "-o", path)
    page.goto(path.as_uri())
    return page.inner_text("body")


def two_digits(value):
    return pytest.approx(float(f"{value:.2g}"))


def rows_under(page, heading):
    table = page.locator(f"xpath=//h2[.='{heading}']/following::table[1]//tr[td]")
    return [row.split("\t") for row in table.all_inner_texts()]


@pytest.mark.system
def test_a_review_has_each_section_in_order_and_can_be_repeated(page, tmp_path, monkeypatch):
    opened(page, tmp_path / "r.html", "solve", *PUMPS, *PRESENT)
    assert page.inner_text("h1").startswith("Proven optimal: no design within the budgets")
    assert page.locator("main h2").all_inner_texts() == [
        *("What changes from the present design", "Block diagram", "Bill of materials", "Budgets"),
        *("Failure and repair data", "Where failure comes from", "Trade-off"),
        *("Doing without a part", "Holding a subsystem as it is", "How much rests on the data"),
        *("Assumptions", "Approval"),
    ]
    assert hashlib.sha256(PUMPS[0].read_bytes()).hexdigest() in page.inner_text("footer")
    for name, _, shown, _ in rows_under(page, "Holding a subsystem as it is"):
        held = json.loads(cli("solve", *PUMPS, *PRESENT, "--fix", name, "--json").out)
        assert 100 - float(shown[:-1]) == two_digits(100 - 100 * held["reliability"])
    monkeypatch.chdir(tmp_path)
    cli(*shlex.split(page.inner_text("pre"))[1:])
    assert (tmp_path / "review.html").read_bytes() == (tmp_path / "r.html").read_bytes()


@pytest.mark.system
def test_the_cooling_plant_has_a_whole_review_that_fits_a_phone(page, tmp_path):
    text = opened(page, tmp_path / "r.html", "solve", *COOLING, "-o", tmp_path / "b.xlsx")
    figures = {
        row[0]: row[1:]
        for row in (r.split("\t") for r in page.locator(".key tr").all_inner_texts())
    }
    assert figures["Availability"] == ["at least 99.99%", "99.9912%", "99.900%"]
    assert figures["Total cost (EUR)"] == ["", "754,300", "846,300"]
    assert (
        "This design costs 92,000 EUR less than the present design, if both are bought new." in text
    )
    assert "in 37 of 39 cases" in text and "not solved" not in text
    assert not re.search(r"--\w|\w_\w", page.inner_text("main").replace("cooling_plant", ""))
    chillers = [row for row in rows_under(page, "Bill of materials") if row[0] == "Chiller"]
    assert [row[2:] for row in chillers] == [["3", "124,000", "372,000"]]
    data = rows_under(page, "Failure and repair data")
    assert (
        len(data) == 27 and ["Chiller", "Model B", "not chosen", "24,000", "36", "171,000"] in data
    )
    line = pd.read_excel(tmp_path / "b.xlsx").set_index("subsystem").loc["Chiller"]
    assert (line["Unit price (EUR)"], line["Line total (EUR)"]) == (124_000, 372_000)

    page.set_viewport_size({"width": 390, "height": 800})
    rights = page.eval_on_selector_all(
        "td, p", "all => all.map(e => e.getBoundingClientRect().right)"
    )
    small = page.locator(".rbd").bounding_box()["width"]
    page.get_by_text("Enlarge the diagram").click()
    assert max(rights) <= 390 and page.locator(".rbd").bounding_box()["width"] > 2 * small
    page.set_viewport_size({"width": 1280, "height": 1000})


def test_a_review_is_the_same_on_a_machine_a_thousand_times_as_slow(tmp_path, monkeypatch):
    problem = Problem(PUMPS[0], {"cost": 25_000, "weight": 900})
    answer, origin = Answer.of(problem, solve(problem)), ReviewOrigin("", {}, "", [])
    quick = review_html(answer, answer.result, None, origin)
    monkeypatch.setattr(clock, "now", lambda: 1000 * time.perf_counter())
    assert review_html(answer, answer.result, None, origin) == quick


def test_a_count_limits_the_what_ifs_and_an_option_lifts_it(tmp_path, monkeypatch):
    monkeypatch.setattr(counted_solver, "WORK_PER_SECTION", 100_000)
    cli("solve", *PUMPS, "-o", tmp_path / "r.html")
    assert "15 of the 19 cases were not solved" in (tmp_path / "r.html").read_text()
    cli("solve", *PUMPS, "-o", tmp_path / "r.html", "--all-what-ifs")
    assert "not solved" not in (tmp_path / "r.html").read_text()


@pytest.mark.slow
def test_a_review_lists_the_demand_curve_and_ranks_only_what_is_built(tmp_path):
    parts, review = tmp_path / "fleet.csv", tmp_path / "review.html"
    parts.write_text("subsystem,capacity (MW),reliability,cost\nEngine,20,0.9,3\n")
    cli("solve", parts, "--demand", "40:1,20:3", "--budget", "cost=9", "-o", review)
    text = " ".join(re.sub("<.*?>", " ", review.read_text()).split())
    assert "Demand (MW) Share of the time 40 25% 20 75%" in text

    ring = (EXAMPLES / "ring_main.csv", "--terminals", "all", "--optional", "--max-units", "2")
    cli("solve", *ring, "--budget", "cost=130", "-o", review)
    ranking = review.read_text().split("Where failure comes from")[1].split("</table>")[0]
    assert "South" in ranking
    assert "Tunnel" not in ranking


def test_a_subsystem_that_cannot_meet_its_demand_without_a_part_is_left_out():
    rows = [("Gensets", "Large", 0.99, 100, 100, 5), ("Gensets", "Small", 0.99, 5, 100, 1)]
    rows += [("Grid", "Feeder", 0.9, 1, 1, 10)]
    columns = ["subsystem", "component", "reliability", "capacity", "demand", "cost"]
    parts = pd.DataFrame(rows, columns=columns)
    problem = Problem(parts, {"cost": 30}, structure="Gensets | Grid", optional=True)
    (case,) = what_if.doing_without(problem, solve(problem).design, [0]).answers
    assert (case.best.status, case.best.reliability) == ("optimal", pytest.approx(0.999))


@pytest.mark.parametrize(
    ("message", "kept"),
    [
        (
            "At the cap: A. A higher cap (--max-units) may do better.",
            "At the cap: A. A higher cap may do better.",
        ),
        ("Repairmen are free. Price them with hire_cost.", "Repairmen are free."),
        (
            "'a--b' and 'x_y' are unclear.\n  If so: --column 'a--b=k'",
            "'a--b' and 'x_y' are unclear.",
        ),
    ],
)
def test_only_advice_on_options_is_taken_out_of_a_message(message, kept):
    assert without_option_names(message) == kept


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
    for name, percent, share, birnbaum in listed:
        r = float(percent[:-1]) / 100
        slope = (works(name, float(r) + 1e-5) - works(name, float(r) - 1e-5)) / 2e-5
        prevented = 1 - (1 - works(name, 1.0)) / (1 - works(name, float(r)))
        assert float(birnbaum) == two_digits(slope)
        assert float(share[:-1]) == two_digits(100 * prevented)


@pytest.mark.system
def test_lives_get_a_curve_and_availability_gets_downtime(page, tmp_path):
    assert "Reliability over time" in opened(page, tmp_path / "r.html", "solve", *COMPRESSORS)
    assert "1 repairman" in page.text_content(".rbd")
    assert "19,341.26 over the budget for cost" in page.inner_text("body")
    text = opened(page, tmp_path / "r.html", "solve", *POWER)
    assert "Downtime per year" in text and "Mean time between outages" in text
    assert "the same subsystem wherever" in page.text_content(".rbd")


@pytest.mark.system
def test_names_stay_text(page, tmp_path):
    names = ["<script>alert(1)</script>", "<img src=x onerror=alert(2)>", "a & $b$ ]]>"]
    rows = pd.DataFrame({"subsystem": names, "component": names, "mtbf": 9e4, "<b>$x$": 3})
    rows.to_csv(tmp_path / "<i>.csv", index=False)
    arguments = ("solve", tmp_path / "<i>.csv", "--budget", "<b>$x$=20", "--mission-time", 1000)
    text = opened(page, tmp_path / "r.html", *arguments, "-o", tmp_path / "d.svg")
    assert all(name in text for name in (*names, "<i>.csv"))
    assert "Total <b>$x$" in page.locator(".chart").last.text_content()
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
    assert "cases were not solved" in text and page.locator("tr").count() < 450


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
    bills = tmp_path / "bill.csv", tmp_path / "bill.xlsx"
    found = json.loads(cli("solve", *arguments, "--json", "-o", bills[0], "-o", bills[1]).out)
    *lines, total = map(Decimal, pd.read_csv(tmp_path / "bill.csv", dtype=str).cost)
    assert sum(lines) == total and float(total) == pytest.approx(found["usage"]["cost"], abs=0.05)
    parts = pd.read_csv(bills[0]).dropna(subset="units")
    assert (parts.units * parts["cost per unit"]).tolist() == pytest.approx(parts.cost.tolist())
    for bill in bills:
        again = json.loads(cli("evaluate", *arguments, "--design", bill, "--json").out)
        assert (again["design"], again["cautions"]) == (found["design"], found["cautions"])


def test_fix_takes_units_and_names_what_it_lacks():
    held = json.loads(cli("solve", *PUMPS, "--fix", "Pump/Split case=2", "--json").out)
    assert held["design"]["Pump"]["units"] == {"Split case": 2} and held["status"] == "optimal"
    assert "needs the present design of 'Pump'" in cli("solve", *PUMPS, "--fix", "pump", status=2)
    assert "names no subsystem 'Pmp'" in cli("solve", *PUMPS, "--fix", "Pmp", status=2)
