import pytest
from playwright.sync_api import expect

from rap_exp.runtime.installation import config_names
from rap_exp.views.plots.style import variant_styles
from tests.support.browser import watched_page
from tests.support.in_process import cli, sweep
from tests.support.methods import FAULTY

HOSTILE = "<script>alert(1)</script><img src=x onerror=alert(1)>"
# Text that leaves its figure, an axis with fewer than two ticks, and a page wider than the window.
FAULTS = """() => {
  const faults = document.documentElement.scrollWidth > innerWidth ? ["too wide"] : [];
  for (const plot of document.querySelectorAll(".plot")) {
    const frame = plot.getBoundingClientRect();
    if (plot.querySelectorAll(".xtick").length < 2) faults.push(`no ticks: ${plot.textContent}`);
    for (const text of plot.querySelectorAll(".xtitle, .ytitle, .legendtext, .xtick, .ytick")) {
      const box = text.getBoundingClientRect();
      const out = [frame.left - box.left, box.right - frame.right, frame.top - box.top];
      if (Math.max(...out, box.bottom - frame.bottom) > 1) faults.push(text.textContent);
    }
  }
  return faults;
}"""


def opened(page, folder):
    cli("report", folder, "--tables", folder / "tables")
    page.goto((folder / "report.html").as_uri())
    expect(page.locator(".js-plotly-plot")).to_have_count(page.locator(".plot").count())
    return page.locator("h1").inner_text()


@pytest.mark.system
def test_a_full_report_opens_with_the_finding_and_keeps_names_as_text(tmp_path):
    parts, folder = tmp_path / "<b>a_50%.csv", tmp_path / "<script>"
    parts.write_text(
        "subsystem,component,reliability,cost\n"
        + "".join(
            f"{HOSTILE}{i},{HOSTILE}{j},.{7 + j}{i},{i + j * j + 1}\n"
            for i in range(6)
            for j in range(3)
        )
    )
    table = ("problem=table", f"problem.parts='{parts}'", "problem.budget.cost=range(60,80,2)")
    sweep(
        folder,
        *table,
        "method=dp,ga,tabu",
        "sweep.methods.ga.max_evaluations=100",
        "sweep.methods.tabu.iterations=8",
        "seed=range(3)",
    )
    with watched_page() as page:
        assert opened(page, folder).startswith("tabu ranks 1st of 2 heuristics on 10 instances")
        assert page.locator(".js-plotly-plot").count() == 12
        expect(page.get_by_text("Sweep <script>")).to_be_visible()
        expect(page.locator(".rbd")).to_contain_text(HOSTILE)
        expect(page.locator(".ytick", has_text="<b>a_50%").first).to_be_visible()
        page.set_viewport_size({"width": 390, "height": 800})
        page.reload()
        expect(page.locator(".xtitle")).to_have_count(12)
        assert page.evaluate(FAULTS) == []
    assert r"\textless{}b\textgreater{}a\_50\%" in (folder / "tables" / "instances.tex").read_text()


@pytest.mark.parametrize(
    ("grid", "status", "headline"),
    [
        (None, 0, "No runs have finished yet."),
        (["method=dp"], 0, "dp reached the optimum on 1 of 1 instance"),
        (["method=ga", "seed=1,2"], 0, "ga reached the optimum on 1 of 1 instance"),
        (["method=ga", "seed=1,2", "reference.enabled=false"], 0, "ga reached the best known"),
        (["method=dp,ga"], 0, "ga reached the optimum on 1 of 1 instance"),
        (["method=dp,ga", "problem.budget.weight=1"], 0, "No run found a design."),
        ([*FAULTY, "method.fault=raise", "seed=3"], 1, "No run found a design."),
        (
            ["problem=wu_retrofit,bricker", "method=trellis,greedy"],
            0,
            "No instance was run by every method",
        ),
    ],
)
@pytest.mark.system
def test_thin_sweeps_give_a_sensible_page(grid, status, headline, tmp_path):
    if grid:
        sweep(tmp_path, "problem=bricker", *grid, status=status)
    with watched_page() as page:
        assert opened(page, tmp_path).startswith(headline)


@pytest.mark.system
def test_a_tuning_report_has_its_verdict_and_contours(tmp_path):
    quick = ("tuning.evaluations=1000", "tuning.replicates=3", "tuning.rounds=1")
    sweep(tmp_path, "method=ga", *quick, verb=["tune"])
    with watched_page() as page:
        assert opened(page, tmp_path).startswith("The gain is")
        assert page.locator("h2").first.inner_text() == "Round 1"
        expect(page.locator(".tiles").first.locator(".contourlayer")).to_have_count(10)  # 5 factors


@pytest.mark.system
def test_a_frontier_is_plotted(tmp_path):
    parts = tmp_path / "parts.csv"
    parts.write_text("subsystem,reliability,<b>cost,weight\nA,.9,3,1\nB,.8,1,2\n")
    cli(
        "frontier",
        parts,
        "--resource",
        "<b>cost",
        "--resource",
        "weight",
        "--plot",
        tmp_path / "f.html",
    )
    with watched_page() as page:
        page.goto((tmp_path / "f.html").as_uri())
        expect(page.locator(".xtitle")).to_have_text("<b>cost")


def test_each_method_and_each_of_its_variants_has_a_colour_of_its_own():
    every = variant_styles(config_names("method"))
    assert len({look.colour for look in every.values()}) == len(every)
    for variant in ("ga(x=1)", "ga in demo", "ga_tuned"):
        assert variant_styles([variant, "tabu"])[variant].colour == every["ga"].colour
    variants = variant_styles([f"ga(x={x})" for x in range(12)])
    assert len({look.colour for look in variants.values()}) == 12


def test_no_two_methods_share_a_marker():
    names = ["ga", "ga(x=1)", "mine", "yours", "pymoo(algorithm=de)", "pymoo(algorithm=ga)", "dp"]
    assert len({look.symbol for look in variant_styles([*names, *"abcde"]).values()}) == 12
