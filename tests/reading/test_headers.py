"""Headers go by their words, units and values. What they leave open is asked."""

import re
import shlex

import pytest

from rap_exp import InputError, read_parts


@pytest.fixture
def read(tmp_path):
    def read(text, **how):
        (tmp_path / "parts.csv").write_text(text, encoding="utf-8")
        return read_parts(tmp_path / "parts.csv", **how)

    return read


def with_column(header, *cells):
    rows = ["Pump,A,43800,1200", "Pump,B,87600,2100", "Valve,C,131400,300", "Valve,D,219000,500"]
    lines = (f"{row},{cells[index // 2]}\n" for index, row in enumerate(rows))
    return f"Subsystem,Component,MTBF (h),Cost,{header}\n{''.join(lines)}"


def first(parts, field):
    subsystem = parts.subsystems[0]
    return getattr(subsystem if hasattr(subsystem, field) else subsystem.parts[0], field)


def complaint(read, text, **how):
    """The question that a table raises, or else its first caution."""
    try:
        return read(text, **how).account.ambiguities[0].text
    except InputError as error:
        return str(error)


@pytest.mark.parametrize(
    ("header", "cell"),
    [
        ("FR (FIT)", "200000"),
        ("Failure rate (FITs)", "200k"),
        ("FIT (x1000)", "200"),
        ("λ (10⁻⁶/h)", "200"),
        ("Lambda x 1e-6", "200"),
        ("lambda_per_h", "2×10⁻⁴"),
        ("Failure Rate (per 10^6 hrs)", "200"),
        ("Failures per million hours", "200"),
        ("FPMH", "200"),
        ("Failure rate (%/1000 h)", "20"),
        ("Failure rate", "0.2 per 1000 h"),
        ("AFR", "175.2%"),
        ("Annual failure rate (in %)", "175.2"),
        ("MTBF Inherent (hrs)", "5k"),
        ("MTBF @ 40°C [kh]", "5"),
        ("mtbfHours", "5000"),
        ("MTBF/h", "5000"),
        ("MTBF [a]", "0.5707762557078"),
        ("Hours between failures", "5000"),
        ("MTBF (MIL-HDBK-217F, h)¹", "5000"),
        ("Mean time between failures (MTBF)", "300000 minutes"),
        ("MTTF (months)", "6.849315068493"),
    ],
)
def test_a_failure_rate_in_other_words_and_units(header, cell, read):
    parts = read(f"Part No,{header}\nA,{cell}\n")
    assert first(parts, "failure_rate") == pytest.approx(2e-4, rel=1e-12)
    assert parts.account.ambiguities == ()


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Mean time to repair (h)", "8", "repair_rate", 0.125),
        ("MDT", "480 min", "repair_rate", 0.125),
        ("μ (1/day)", "3", "repair_rate", 0.125),
        ("Units required", "2", "k", 2),
        ("Qty (required)", "2", "k", 2),
        ("Voting", "2oo3", "k", 2),
        ("Architecture", "2oo4", "k", 2),
        ("Setup", "2+1", "k", 2),
        ("Lieferzeit (Tage)", "20", "repair_rate", None),
        ("Redundancy", "2+1 cold standby", "k", 2),
        ("Redundancy type", "Warm standby", "redundancy", "warm"),
        ("Mode", "cold standby", "redundancy", "cold"),
        ("Redundancy", "N/A", "redundancy", None),
        ("Maximum units", "3", "max_units", 3),
        ("Availability", "99.9999999999999%", "unavailability", 1e-15),
        ("Unavailability (ppm)", "10", "availability", 0.99999),
        ("Standby failure rate (FIT)", "50", "standby_failure_rate", 5e-8),
        ("Beta factor (%)", "10", "common_cause", 0.1),
        ("CCF", "0.1", "common_cause", 0.1),
        ("Duty cycle", "25%", "duty", 0.25),
        ("Optional", "yes", "optional", True),
        ("Availability", "In stock", "availability", None),
        ("MTBF source", "3", "failure_rate", 1 / 43800),
        ("Lead time (weeks)", "3", "repair_rate", None),
    ],
)
def test_a_column_is_understood_without_a_doubt(header, cell, field, value, read):
    parts = read(with_column(header, cell, cell))
    assert (first(parts, field), parts.account.ambiguities) == (value, ())


@pytest.mark.parametrize(
    ("header", "cells", "words"),
    [
        ("Benötigt", (2, 1), "one whole number"),
        ("Proof test interval", (8760, 8760), "bears on reliability"),
        ("Reparaturzeit (h)", (72, 8), "may be a repair time"),
        ("Time to fix", ("3 h", "2 days"), "may be a repair time"),
        ("Mode", ("cold", "hot"), "kinds of redundancy"),
        ("Status", ("Active", "Obsolete"), "'Obsolete'"),
        ("Include", ("Y", "N"), "marks parts as 'N'"),
        ("Repiar time", (72, 8), "looks like mttr"),
        ("MTBF (years)", (1, 1), "disagree"),
        ("Reliability", (0.9, 0.9), "both say how reliable"),
        ("beta", (0.1, 0.1), "common cause, or a Weibull"),
        ("Duty", (1.5, 1), "a share between 0 and 1"),
        ("Qty", (6, 4), "bill of materials"),
        ("Max qty", (3, 3), "limits each part"),
    ],
)
def test_a_doubt_ends_with_an_option_that_settles_it(header, cells, words, read):
    text = with_column(header, *cells)
    message = complaint(read, text)
    assert words in message
    given = shlex.split(re.findall(r"--column .*", message)[-1])[1]
    if header == "Qty":
        given = "Qty=units"
    assert read(text, column=[given]).account.ambiguities == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Subsystem,MTBF (cycles)\nA,5\n", "is not understood"),
        ("Subsystem,MTBF (kg)\nA,5\n", "cannot be in 'kg'"),
        ("Subsystem,MTBF (min)\nA,5\n", "minutes, or a minimum"),
        ("Subsystem,λ x 10^6\nA,5\n", "multiplied by 1e+06, or divided"),
        ("Subsystem,Failure rate (10E-6/h)\nA,5\n", "is not understood"),
        ("Subsystem,AFR\nA,1.5\n", "could be a percentage"),
        ("Subsystem,MTBF\nA,5 years\nB,43800\n", "stands among numbers in 'years'"),
        ("Subsystem,MTBF\nA,>5000\n", "is not a number"),
        ("Subsystem,MTBF\nA,5000¹\n", "is not a number"),
        ("Subsystem,MTBF\nA,$5000\n", "does not suit"),
        ("Subsystem,Reliability\nA,95\n", "--column 'Reliability=reliability (%)'"),
        ("All rates in FPMH\nSubsystem,Failure rate\nA,5\n", "speaks of 'FPMH'"),
        ("Subsystem,Reliabilty\nA,0.9\n", "--column Reliabilty=reliability"),
        ("Gruppe,Part,MTBF\nP,a,5\nP,b,6\nQ,c,7\n", "--column Gruppe=subsystem"),
        ("Subsystem,MTBF,Redundancy\nA,5,N+1\n", "does not say what N is"),
        ("Subsystem,MTBF,Redundancy\nA,5,standby\n", "active, cold, warm or choose"),
        ("Subsystem,MTBF,from,to\nA,5,x,\n", "needs both its ends"),
        ("Subsystem,MTBF,Capacity (kW),Demand (kVA)\nA,5,1,2\n", "cannot be converted"),
    ],
)
def test_what_is_open_is_asked(text, words, read):
    assert words in complaint(read, text)


@pytest.mark.parametrize(
    ("header", "cells", "question"),
    [
        ("Benötigt", (2, 2), True),
        ("Upper bound", (12, 10), True),
        ("Outage duration (h)", (72, 8), False),
        ("Cabinet", (1, 2), False),
    ],
)
def test_strong_signs_make_a_question_and_weak_ones_a_caution(header, cells, question, read):
    text = with_column(header, *cells)
    try:
        assert read(text).account.ambiguities[0].is_question == question
    except InputError:  # no budget could settle it
        assert question


def test_beta_is_a_weibull_shape_beside_a_scale(read):
    parts = read("Subsystem,β,η (years)\nA,1.5,2\n")
    assert (first(parts, "weibull_shape"), first(parts, "weibull_scale")) == (1.5, 17520)


def test_a_demand_is_converted_to_the_unit_of_capacity(read):
    parts = read("Subsystem,Part,MTBF,Capacity,Demand (MW)\nA,a,5,500 kW,1.2\nA,b,6,0.8 MW,\n")
    assert [part.capacity for part in parts.subsystems[0].parts] == [500, 800]
    assert first(parts, "demand") == 1200


def test_a_rate_beside_its_rounded_mtbf_gives_the_more_precise(read):
    parts = read("Subsystem,Failure rate (FPMH),MTBF (h)\nA,23,43800\nB,7.61,130000\n")
    assert [s.parts[0].failure_rate for s in parts.subsystems] == [1 / 43800, 7.61e-6]


def test_column_settles_any_language(read):
    german = "Baugruppe;Bauteil;Ausfallrate;Preis\nP;a;100;1,5\nP;b;50;2\n"
    meanings = {"Baugruppe": "subsystem", "bauteil": "component", "Preis": "cost"}
    parts = read(german, column=meanings | {"Ausfallrate": "failure_rate (FIT)"})
    assert parts == read("subsystem,component,fit,cost\nP,a,100,1.5\nP,b,50,2\n")
    for wrong, words in [
        ("Ausfalrate=fit", "Did you mean 'Ausfallrate'"),
        ("Ausfallrate=failure_rat", "Did you mean 'failure_rate'"),
        ("Ausfallrate=mtbf (FIT)", "cannot be in 'FIT'"),
        ("Ausfallrate", "must be HEADER=meaning"),
    ]:
        assert words in complaint(read, german, column=[wrong])


def test_column_sets_aside_only_the_header_that_it_names(read):
    parts = read("Subsystem,MTBF,MTBF (years)\nA,7,1\n", column=["MTBF=note"])
    assert first(parts, "failure_rate") == 1 / 8760


def test_a_quantity_in_series_multiplies_rate_and_cost(read):
    parts = read("Part,Qty,FIT,Cost\nResistor,300,2,0.5\n", column=["Qty=in_series"])
    assert (first(parts, "failure_rate"), first(parts, "usage")) == (6e-7, {"cost": 150})
