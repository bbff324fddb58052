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


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    with dashboard(tmp_path_factory.mktemp("none")) as page:
        yield page


@pytest.fixture
def page(served):
    served.goto(served.url.removesuffix("design"))
    served.get_by_role("link", name="Design a system").click()
    return served


def upload(page, path, text):
    path.write_text(text)
    page.locator("input[type=file]").first.set_input_files(path)


def enter(page, label, text):
    page.get_by_label(label, exact=True).fill(text)
    page.get_by_label(label, exact=True).blur()


def test_an_engineer_answers_gives_a_structure_and_a_target_and_downloads(
    page, tmp_path, monkeypatch
):
    name = "<script>alert(1)</script>"
    text = f"subsystem,Güte,Min qty,cost\n{name},.9,1,30\nB,.8,2,15\nC,.5,1,20\n"
    upload(page, tmp_path / "parts.csv", text)
    expect(page.get_by_role("alert")).to_contain_text("parts.csv has no column that says how")
    page.get_by_role("button", name="Güte is reliability").click()
    expect(page.get_by_text("was read as the number of units that must work")).to_be_visible()
    page.get_by_label("Or Min qty is").fill("note")
    page.get_by_role("option", name="note", exact=True).click()
    expect(page.get_by_text("Not used: column 'Min qty'")).to_be_visible()
    expect(page.locator(".rbd .label").first).to_have_text(name)

    enter(page, "Budget for cost", "60")
    expect(page.get_by_text("cost is short by 5")).to_be_visible()
    enter(page, "Budget for cost", "0.065k")
    expect(page.get_by_text("Proven optimal: reliability 0.36.")).to_be_visible()
    enter(page, "Structure", str(tmp_path / "parts.csv"))  # text, and never a file of the server's
    expect(page.get_by_role("alert")).to_contain_text("The structure")
    enter(page, "Structure", f'"{name}" & (B | C)')
    expect(page.get_by_text("Proven optimal: reliability 0.81.")).to_be_visible()
    page.get_by_text("The least for a target").click()
    enter(page, "Target", "96%")
    expect(page.get_by_text("Proven optimal: cost 110, reliability 0.9702.")).to_be_visible()
    expect(page.locator(".xtitle")).to_have_text("cost")

    with page.expect_download() as download:
        page.get_by_text("Download the review").click()
    review = download.value.path().read_text()
    assert "<h1>Proven optimal: cost 110" in review and name not in review
    monkeypatch.chdir(tmp_path)
    command = shlex.split(unescape(re.search("<pre>(.*?)</pre>", review, re.DOTALL)[1]))
    assert json.loads(cli(*command[1:], "--json").out)["objective"] == 110


def test_on_a_phone_an_example_is_one_click_away_and_takes_a_present_design(page):
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.get_by_test_id("stFileUploaderDropzone")).to_be_in_viewport()
    page.get_by_role("button", name="Try an example").click()
    enter(page, "Budget for cost", "25,000")
    enter(page, "Budget for weight", "900")
    page.get_by_role("button", name="The decimal mark is a point").click()
    expect(page.get_by_text("Proven optimal: reliability 0.997611021.")).to_be_visible()
    page.get_by_text("Your present design").click()
    page.locator("input[type=file]").last.set_input_files(EXAMPLES / "present_design.csv")
    expect(page.get_by_text("It has reliability 0.92079.")).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.set_viewport_size({"width": 1280, "height": 1000})
