"""Writing problems out as tables and problem files, so that other code can use the same ones."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from rap_exp.parts.parts_table import Part, Subsystem
from rap_exp.problem.definition import ProblemRequest
from rap_exp.problem.from_config import from_config, parts_path
from rap_exp.problem.problem import OPTION_DEFAULTS, Problem
from rap_exp.problem.problem_file_text import problem_file_text
from rap_exp.reading.reader_options import READ_OPTIONS
from rap_exp.runtime.hashing import set_fields
from rap_exp.runtime.output_files import csv_text

_TABLE_KEYS = {"name", "parts", "budget", *OPTION_DEFAULTS, *READ_OPTIONS}
_COMPLEMENTS = {"failure_probability": "reliability", "unavailability": "availability"}


def instance_files(configs: Mapping[str, Mapping[str, Any]]) -> dict[str, bytes]:
    """Return by file name the content of a problem file for each config, and of their tables.

    The keys of `configs` name the problem files. Problems with the same parts share one table.
    """
    tables: dict[bytes, str] = {}
    with tempfile.TemporaryDirectory() as scratch:  # a problem file is made by reading its table
        folder = Path(scratch)
        for name, config in configs.items():
            suffix, content, settings = _table_and_settings(config)
            if content not in tables:
                stem = f"{config.get('name', name)}{suffix}"
                tables[content] = f"{name}{suffix}" if stem in tables.values() else stem
                (folder / tables[content]).write_bytes(content)
            path = folder / f"{name}.yaml"
            request = ProblemRequest(
                path, settings | {"parts": str(folder / tables[content])}, {}, {}
            )
            text = problem_file_text(request, request.define(), (), path)
            path.write_text(text, encoding="utf-8")
        return {file.name: file.read_bytes() for file in sorted(folder.iterdir())}


def _table_and_settings(config: Mapping[str, Any]) -> tuple[str, bytes, dict[str, Any]]:
    """Return the ending of a problem's table's name, its content, and the keys that go with it.

    A table that the config merely reads is copied. Parts that it generates or changes are written.
    """
    problem = from_config(config)
    if config.keys() <= _TABLE_KEYS:
        path = parts_path(config)
        settings = {k: v for k, v in config.items() if v != OPTION_DEFAULTS.get(k)}
        # A retrofit's table is YAML, and must not take the name of its problem file.
        suffix = f"_parts{path.suffix}" if path.suffix in (".yaml", ".yml") else path.suffix
        return suffix, path.read_bytes(), settings
    settings = problem.options() | {"budget": dict(problem.budget), "decimal": "."}
    return ".csv", _parts_csv(problem).encode(), settings


def _parts_csv(problem: Problem) -> str:
    """Write a problem's parts as CSV, with a column for each figure or rule in use."""
    rows = [
        _part_row(subsystem, part) for subsystem in problem.subsystems for part in subsystem.parts
    ]
    header = list(dict.fromkeys(key for row in rows for key in row))
    return csv_text([header, *([row.get(key, "") for key in header] for row in rows)])


def _part_row(subsystem: Subsystem, part: Part) -> dict[str, Any]:
    """Return one part's cells by the names of their columns."""
    fields = set_fields(part) | set_fields(subsystem)
    left_out = {"name", "parts", "usage", "ends"}
    left_out |= {key for key, other in _COMPLEMENTS.items() if other in fields}
    return {
        "subsystem": subsystem.name,
        "component": part.name,
        **dict(zip(("from", "to"), subsystem.ends or (), strict=False)),
        **{key: value for key, value in fields.items() if key not in left_out},
        **{key: int(x) if x == int(x) else x for key, x in part.usage.items()},
    }
