"""One grammar for numbers, from which nothing is dropped."""

import pytest

from rap_exp.reading.cells.numbers import dimensionless_value, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, 1200) for text in ("1200,-", "1'200.-", "1.200,--", "$1,200", "1.2k", "1,2 k€")],
        *[(text, 1e5) for text in ("10⁵", "10^5", "1×10⁵", "1E+05", "0.1M", "100 thousand")],
        *[(text, 1.2e-6) for text in ("1.2×10⁻⁶", "1,2 · 10^-6", "1.2x10-6", "1.2 ppm")],
        *[(text, -12) for text in ("(12)", "12-", "−12")],
        ("99,999%", 0.99999),
    ],
)
def test_a_number_in_any_of_its_forms(text, value):
    assert float(dimensionless_value(parse_number(text), None, "here")) == value


@pytest.mark.parametrize(
    "text",
    ["1200¹", "1½", "10-20", "2 of 3", "2/3", "5 h 30 min", "~5", ">5", "5±1", "5*", "$5 €", "5 x"],
)
def test_what_would_parse_only_by_dropping_something_is_no_number(text):
    assert parse_number(text) is None
