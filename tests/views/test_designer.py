"""The dashboard's design page, on the real Streamlit server in real Chromium."""

import json
import re
import shlex
from html import unescape

import pytest
from playwright.sync_api import expect

from tests.support.in_process import cli
from tests.support.machine import EXAMPLES
from tests.views.test_dashboard import dashboard

pytestmark = pytest.mark.system
HOSTILE = "<img src=x onerror=alert(1)> *a* :red[b] $c$"


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with dashboard(tmp_path_factory.mktemp("none")) as page:
        yield page


@pytest.fixture
def page(served):
    served.goto(served.url.removesuffix("design"))
    served.get_by_role("link", name="Design a system").click()
    return served


def settle(page):
    page.wait_for_timeout(300)
    expect(page.locator('[data-test-script-state="notRunning"]')).to_be_attached()


def upload(page, path, text=None):
    if text:
        path.write_text(text)
    page.locator("input[type=file]").first.set_input_files(path)
    settle(page)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).blur()
    settle(page)


def choose(page, label, option):
    box = page.get_by_role("combobox", name=re.compile(f"(^|\\. ){re.escape(label)}$"))
    box.click()
    box.fill(option)
    page.get_by_role("option", name=option).first.click()
    settle(page)


def download(page, what, folder):
    with page.expect_download() as started:
        page.get_by_text(f"Download the {what}").click()
    started.value.save_as(path := folder / started.value.suggested_filename)
    return path


def figure(page, label):
    return page.locator("tr", has=page.get_by_text(label, exact=True)).first


def test_an_unclear_table_is_settled_and_its_problem_file_gives_the_same_answer(
    page, tmp_path, monkeypatch
):
    rows = f"{HOSTILE},A,2,10,300\n{HOSTILE},B,4,10,500\nFan,C,1,5,100\nFan,Old,9,1,1\n"
    upload(
        page, tmp_path / "plant.csv", f"subsystem,part,{HOSTILE},MTTR (h),Unit price (EUR)\n{rows}"
    )
    expect(page.get_by_text("has no column that says how")).to_be_visible()
    expect(page.get_by_text("3. Say what you want")).to_have_count(0)
    choose(page, "Meaning of column 3", "MTBF")
    choose(page, "Unit of column 3", "years")
    choose(page, "Rows that are left out", "Row 5")
    expect(page.get_by_text("plant.csv: 3 parts in 2 subsystems.")).to_be_visible()

    page.get_by_text("The cheapest design that meets a target").click()
    expect(page.get_by_text("The answer needs a target.")).to_be_visible()
    expect(page.get_by_text("Proven optimal")).to_have_count(0)
    enter(page, "Target", "3 h/yr")  # one B is down 2.5 hours a year, and one C 5 hours
    expect(figure(page, "Total cost (EUR)")).to_contain_text("700")
    expect(figure(page, "Downtime per year")).to_contain_text("2.5 hours")
    expect(page.locator(".rbd title").nth(1)).to_have_text(HOSTILE)

    page.get_by_role("link", name="Sweeps").click()
    expect(page.get_by_text("No sweeps yet")).to_be_visible()
    page.get_by_role("link", name="Design a system").click()
    expect(page.get_by_label("Target", exact=True)).to_have_value("3 h/yr")
    expect(figure(page, "Total cost (EUR)")).to_contain_text("700")

    settle(page)
    saved, review = download(page, "problem file", tmp_path), download(page, "review", tmp_path)
    assert HOSTILE not in review.read_text() and page.locator("img[src=x]").count() == 0
    monkeypatch.chdir(tmp_path)
    command = shlex.split(unescape(re.search("<pre>(.*?)</pre>", review.read_text())[1]))
    again = json.loads(cli(*command[1:], "--json").out)
    assert (again["objective"], again["design"][HOSTILE]["units"]) == (700, {"B": 1})

    page.get_by_role("button", name="Start again").click()
    settle(page)
    upload(page, saved)
    expect(page.get_by_text("Now upload plant.csv.")).to_be_visible()
    upload(page, tmp_path / "plant.csv")
    expect(figure(page, "Total cost (EUR)")).to_contain_text("700")


def test_buttons_answer_questions_and_settings_appear_when_they_apply(page, tmp_path):
    upload(page, tmp_path / "parts.csv", "subsystem,Güte,cost\nA,.9,30\nB,.8,15\nC,.5,20\n")
    page.get_by_role("button", name=re.compile("Güte.* reliability")).first.click()
    page.get_by_text("The best design within a budget").click()
    expect(page.get_by_text("The answer needs a budget.")).to_be_visible()
    expect(page.get_by_text("Spares on standby")).to_have_count(0)  # the parts have no lives
    enter(page, "Budget for cost", "60")
    expect(page.get_by_text("cost is short by 5")).to_be_visible()
    enter(page, "Budget for cost", "0.065k")
    expect(figure(page, "Reliability").last).to_be_visible()
    expect(page.get_by_text("36%")).to_be_visible()
    page.get_by_text("How the subsystems are connected").click()
    expect(page.get_by_text("A subsystem may be left out")).to_have_count(0)
    enter(page, "Structure", str(tmp_path / "parts.csv"))  # text, and never a file of the server's
    expect(page.get_by_role("alert")).to_contain_text("The structure")
    enter(page, "Structure", "A & (B | C)")
    expect(page.get_by_text("81%")).to_be_visible()
    expect(page.get_by_text("A subsystem may be left out")).to_be_visible()
    expect(page.locator(".xtitle")).to_have_text("Total cost")

    upload(page, tmp_path / "code.yaml", "parts: parts.csv\nlaw: os.system\n")
    expect(page.get_by_role("alert")).to_contain_text("code.yaml has law")
    expect(page.get_by_text("81%")).to_be_visible()


def test_on_a_phone_an_example_is_one_click_away_and_takes_a_present_design(page):
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.get_by_test_id("stFileUploaderDropzone")).to_be_in_viewport()
    page.get_by_role("button", name="Try an example").click()
    page.get_by_text("The best design within a budget").click()
    enter(page, "Budget for cost", "25000")
    enter(page, "Budget for weight", "900")
    expect(page.get_by_text("99.76%")).to_be_visible()
    page.get_by_text("Your present design").click()
    page.locator("input[type=file]").last.set_input_files(EXAMPLES / "present_design.csv")
    expect(page.get_by_text("where the present design has 92.1%")).to_be_visible()
    choose(page, "Subsystems that must stay as they are", "Pump")
    expect(page.get_by_text("95.6%", exact=True)).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.set_viewport_size({"width": 1280, "height": 1000})
