"""The real Streamlit server, in real Chromium."""

from contextlib import contextmanager

import psutil
import pytest
from playwright.sync_api import expect

from tests.support import machine
from tests.support.browser import watched_page
from tests.support.in_process import sweep

pytestmark = pytest.mark.system

GRID = ("problem=bricker", "problem.budget.weight=10,12", "method.max_evaluations=60")


@contextmanager
def dashboard(runs_dir):
    port = machine.free_port()
    server = machine.start("dashboard", runs_dir, "--port", port)
    try:
        machine.wait_until(lambda: machine.is_listening(port))
        with watched_page() as page:
            page.goto(f"http://127.0.0.1:{port}")
            yield page
            expect(page.get_by_test_id("stException")).to_have_count(0)
            sockets = psutil.Process(server.pid).net_connections()
            assert {end.ip for each in sockets for end in (each.laddr, each.raddr) if end} == {
                "127.0.0.1"
            }
    finally:
        machine.kill_tree(server)


def test_a_researcher_watches_compares_opens_a_run_and_downloads(tmp_path):
    with dashboard(tmp_path) as page:
        expect(page.get_by_text("No sweeps yet")).to_be_visible()
        sweep(tmp_path / "<script>", *GRID, "method=ga")
        expect(page.get_by_text("ga reached the optimum on")).to_be_visible()
        sweep(tmp_path / "<script>", *GRID, "method=ga,dp")
        expect(page.get_by_text("An exact method is the reference")).to_be_visible()

        sweep(tmp_path / "other", *GRID, "method=dp,tabu")
        page.wait_for_timeout(3000)  # for the next look at the folder
        page.get_by_test_id("stMultiSelect").first.locator("input").click()
        page.get_by_role("option", name="other").click()
        page.keyboard.press("Escape")
        expect(page.locator(".legendtext", has_text="dp in <script>").first).to_be_visible()
        expect(page.locator(".legendtext", has_text="tabu").first).to_be_visible()

        page.get_by_label("Instances that contain").fill("weight=10")
        page.keyboard.press("Enter")
        expect(page.get_by_text("on 1 instance").first).to_be_visible()
        page.get_by_text("Figures", exact=True).click()
        expect(page.get_by_text("Time to target")).to_be_visible()
        page.get_by_label("Target, as a relative gap").fill("2%")
        page.keyboard.press("Enter")
        expect(page.locator(".ytitle").get_by_text("within 2% of").first).to_be_visible()
        page.get_by_text("Runs", exact=True).first.click()
        expect(page.locator(".rbd .block")).to_have_count(7)
        expect(page.get_by_test_id("stCode")).to_contain_text(
            "problem=bricker problem.budget.weight=10 method=dp"
        )
        page.get_by_text("Tables", exact=True).click()
        with page.expect_download() as download:
            page.get_by_text("Download LaTeX").click()
        assert r"dp in \textless{}script\textgreater{}" in download.value.path().read_text()
