"""What a release stored, every later one opens. Never write data/format_1 again."""

import shutil
from pathlib import Path

import pyarrow.parquet as pq
import pytest

from rap_exp import InputError, load_results, load_traces
from rap_exp.results.load import load_failures, load_provenance
from rap_exp.results.schema import VERSION_KEY
from tests.support.in_process import cli, sweep


@pytest.fixture
def stored(tmp_path):
    return Path(shutil.copytree(Path(__file__).parents[1] / "data" / "format_1", tmp_path / "old"))


def test_format_1_opens_whole(stored):
    results = load_results(stored)
    exact = results[results.method == "dp"].set_index("problem").objective
    assert exact.to_dict() == pytest.approx({"bricker": 0.770616, "wu_retrofit": 0.3231267420})
    assert len(results) == load_traces(stored).run_id.nunique() == 6
    assert load_failures(stored).error.tolist() == ["ValueError: a bug in the method"]
    assert [record["format_version"] for record in load_provenance(stored)] == [1, 1]
    assert "6 done, 1 failed, 0 missing" in cli("status", stored, status=1)
    assert "Report:" in cli("report", stored)


def test_its_runs_keep_their_ids(stored):
    grid = ("problem=bricker,wu_retrofit", "method=dp,ga", "seed=0,1")
    assert "0 done, 0 failed, 6 already stored" in sweep(stored, *grid)


def test_a_newer_format_is_refused_and_left_alone(stored):
    path = next(stored.glob("results/*.parquet"))
    pq.write_table(pq.read_table(path).replace_schema_metadata({VERSION_KEY: "99"}), path)
    with pytest.raises(InputError, match="format version 99"):
        load_results(stored)
    assert "Upgrade rap-exp" in sweep(stored, "problem=bricker", status=2)
    assert path.exists()
