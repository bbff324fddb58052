"""Advice for when a tuned value lies at an end of its range, so that a better may lie beyond."""

from typing import Any

from rap_exp.tuning.factors import Factor

_EDGE_LEVEL = 0.98  # a coded level this far from 0 counts as being on the edge


def edge_advice(record: dict[str, Any]) -> list[str]:
    """Return advice for each factor whose best value is on an edge of its range.

    `record` is the content of `tuning.json`. Both the given range and the last round's count.
    """
    fitted = [done for done in record["rounds"] if done["best"] and not done.get("screening")]
    advice = []
    for given, last in zip(*(fitted[n]["factors"] if fitted else [] for n in (0, -1)), strict=True):
        factor, value = Factor(**given), record["best"][given["name"]]
        name = factor.name
        if abs(coded := factor.coded(value)) >= _EDGE_LEVEL:
            end, beyond = "high" if coded > 0 else "low", _extended_end(factor, coded > 0)
            where = f"The best {name}, {value:g}, is at the {end} end of its range"
            advice.append(
                f"{where}, which can go no further."
                if beyond == getattr(factor, end)
                else (
                    f"{where}, and a better value may lie beyond it. If the method allows, "
                    f"tune again with tuning.factors.{name}.{end}={beyond:g}."
                )
            )
        elif abs(Factor(**last).coded(value)) >= _EDGE_LEVEL:
            advice.append(
                f"The best {name}, {value:g}, is on an edge of the last round's range, so the "
                f"search had not settled. Try tuning.rounds={len(record['rounds']) + 1}."
            )
    return advice


def _extended_end(factor: Factor, upwards: bool) -> float:
    """Return a new upper or lower end for a factor, half of its range further out.

    A range that was not negative stays so, and one that did not exceed 1 stays within 1.
    """
    value = float(f"{factor.exact(2 if upwards else -2):.2g}")
    if factor.low >= 0:
        value = max(value, min(factor.low, 1) if factor.whole else 0)
    if factor.high <= 1:
        value = min(value, 1)
    return round(value) if factor.whole else value
