"""The tuner on synthetic responses, whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm

from rap_exp import InputError
from rap_exp.tuning.factors import CategoricalFactor, Factor, design_points
from rap_exp.tuning.schedule import Schedule
from rap_exp.tuning.surface import fit_surface
from rap_exp.tuning.tuner import FIRST_FRESH_SEED, tune

FACTORS = [
    Factor("size", 10, 100, whole=True),
    Factor("rate", 0.001, 0.1, log=True),
    Factor("share", 0, 1),
]
DEFAULTS = {"size": 20, "rate": 0.05, "share": 0.9}
OPTIONS = {
    "design": "ccd",
    "replicates": 6,
    "rounds": 1,
    "confirmation_seeds": 20,
    "log_response": False,
}


def bowl(size, rate, share):
    """Least at 63.3, 0.004 and 0.3."""
    a, b, c = (size - 63.3) / 45, np.log10(rate / 0.004), 2 * (share - 0.3)
    return a * a + 2 * b * b + c * c + 0.5 * a * c


def noisy(function, noise, seed=0):
    rng = np.random.default_rng(seed)

    def measure(points, seeds):
        truth = np.array([[function(**DEFAULTS | point)] for point in points])
        luck_of_seed = np.sin(np.array(seeds))
        return truth + luck_of_seed + rng.normal(0, noise, (len(points), len(seeds)))

    return measure


@pytest.mark.parametrize("design", ["ccd", "box_behnken"])
def test_it_finds_the_optimum_of_a_noisy_quadratic(design):
    measure = noisy(bowl, 0.1)
    found = tune(FACTORS, measure, measure, **OPTIONS | {"design": design})
    assert isinstance(found.best["size"], int)
    assert found.best == pytest.approx({"size": 63.3, "rate": 0.004, "share": 0.3}, rel=0.06)
    assert found.rounds[0].surface.stationary_point() == ("minimum", True)
    assert found.confirmation.low < -bowl(**DEFAULTS) < found.confirmation.high
    assert "gain is confirmed" in found.verdict


def test_it_claims_no_gain_on_pure_noise():
    verdicts = []
    for seed in range(100):
        measure = noisy(lambda **point: 0.0, 1.0, seed)
        verdicts.append(tune(FACTORS, measure, measure, **OPTIONS).verdict)
    assert sum("explains nothing" in verdict for verdict in verdicts) >= 90
    assert not any("gain is confirmed" in verdict for verdict in verdicts)


def test_a_gain_that_does_not_carry_over_is_not_confirmed():
    used = []

    def held_out(points, seeds):
        used.extend(seeds)
        return noisy(lambda **point: 0.0, 0.1)(points, seeds)

    assert "not confirmed" in tune(FACTORS, noisy(bowl, 0.1), held_out, **OPTIONS).verdict
    assert min(used) == FIRST_FRESH_SEED


def test_the_best_point_of_a_saddle_is_on_the_edge():
    measure = noisy(
        lambda size, rate, share: (
            (size / 50 - 1) ** 2 - (share - 0.4) ** 2 + np.log10(rate * 100) ** 2
        ),
        0.01,
    )
    found = tune(FACTORS, measure, measure, **OPTIONS)
    assert (found.best["share"], found.rounds[0].surface.stationary_point()[0]) == (1, "saddle")


def test_further_rounds_close_in_where_a_quadratic_fits_badly():
    measure = noisy(lambda size, rate, share: abs(share - 0.68) ** 0.7, 0.005)
    found = tune(FACTORS[2:], measure, measure, **OPTIONS | {"rounds": 4})
    assert found.rounds[0].surface.p("lack of fit") < 0.001
    assert found.best["share"] == pytest.approx(0.68, abs=0.02)


def test_the_anova_matches_one_from_a_formula():
    factors = [Factor("a", -1, 1), Factor("b", -1, 1)]
    points = design_points(factors, "ccd")
    responses = np.random.default_rng(1).normal(size=(len(points), 3))
    frame = pd.DataFrame(
        [
            p | {"point": n, "seed": s, "y": responses[n, s]}
            for n, p in enumerate(points)
            for s in range(3)
        ]
    )
    fits = [
        ols(f"y ~ C(seed){terms}", frame).fit()
        for terms in ("", "+ a * b + I(a**2) + I(b**2)", "+ C(point)")
    ]
    surface = fit_surface(factors, points, responses)
    assert surface.p("surface") == pytest.approx(anova_lm(*fits[:2])["Pr(>F)"][1])
    assert surface.p("lack of fit") == pytest.approx(anova_lm(*fits[1:])["Pr(>F)"][1])


def test_each_terms_test_and_the_equation_match_a_formula_with_a_categorical_factor():
    factors = [Factor("a", -1, 1), Factor("b", -1, 1), CategoricalFactor("c", ("x", "y", "z"))]
    points, seeds = Schedule("ccd", 2, 1, 5, None, 0).round_design(factors)
    responses = np.random.default_rng(1).normal(size=(len(points), seeds))
    frame = pd.DataFrame(
        [p | {"seed": s, "y": responses[n, s]} for n, p in enumerate(points) for s in range(seeds)]
    )
    fit = ols("y ~ C(seed, Sum) + (a + b + C(c, Sum)) ** 2 + I(a**2) + I(b**2)", frame).fit()
    theirs = anova_lm(fit, typ=3)["PR(>F)"]
    surface = fit_surface(factors, points, responses)
    names = {"a": "a", "c": "C(c, Sum)", "a:b": "a:b", "b:c": "b:C(c, Sum)", "a^2": "I(a ** 2)"}
    assert [surface.p(name) for name in names] == pytest.approx(theirs[[*names.values()]].tolist())
    terms = surface.coefficients_by_name()
    by_equation = sum(terms[name] for name in ("1", "a", "a^2", "[c=z]", "a:[c=z]"))
    at = pd.DataFrame({"a": 1, "b": 0, "c": "z", "seed": range(seeds)})
    assert by_equation == pytest.approx(fit.predict(at).mean())


@pytest.mark.parametrize("rounds", [1, 3])
def test_it_finds_the_best_choice_with_the_numbers_that_suit_it(rounds):
    def loss(size, rate, share, kind):
        return (share - {"a": 0.2, "b": 0.7, "c": 0.5}[kind]) ** 2 + 0.05 * (kind != "b")

    measure = noisy(lambda kind="a", **point: loss(kind=kind, **point), 0.002)
    factors = [FACTORS[2], CategoricalFactor("kind", ("a", "b", "c"))]
    found = tune(factors, measure, measure, **OPTIONS | {"rounds": rounds})
    assert found.best == {"share": pytest.approx(0.7, abs=0.02), "kind": "b"}


def test_many_factors_are_screened_and_the_idle_ones_keep_their_defaults():
    idle = [Factor(f"idle{n}", 0, 1) for n in range(9)]
    measure = noisy(lambda size, rate, share, **others: bowl(size, rate, share), 0.05)
    found = tune([*idle, *FACTORS], measure, measure, **OPTIONS)
    assert {"size", "rate", "share"} <= set(found.rounds[0].kept) == set(found.best)
    assert sum(len(done.points) for done in found.rounds) < 100  # a composite design has 4,121
    assert found.best["share"] == pytest.approx(0.3, abs=0.03)


@pytest.mark.parametrize("count", [1, 2, 3, 7])
@pytest.mark.slow
def test_a_budget_is_kept_from_the_least_that_is_accepted(count):
    factors = [CategoricalFactor("on", (True, False)), *FACTORS[::-1]]
    factors = [*factors, *(Factor(f"x{n}", 0, 1) for n in range(3))][:count]
    spent, tried = [], 0

    def measure(points, seeds):
        spent.append(len(points) * len(seeds))
        loss = lambda size, rate, share, on=0, **others: bowl(size, rate, share) + on  # noqa: E731
        return noisy(loss, 0.05)(points, seeds)

    for budget in (5, 6, 8, 13, 15, 20, 23, 41, 70, 200, 1000):
        try:
            Schedule("ccd", 5, 2, 5, budget, 0).most_losses(factors, 1)
        except InputError:
            continue
        spent.clear()
        options = OPTIONS | {"rounds": 2, "budget": budget}
        found, tried = tune(factors, measure, noisy(lambda **p: 0, 1), **options), tried + 1
        assert sum(spent) <= budget and found.best["on"] is False
    assert tried >= 3


def test_the_cautious_point_has_the_least_upper_limit_that_statsmodels_predicts():
    factors = [Factor("a", -1, 1), Factor("b", -1, 1)]
    points = design_points(factors, "ccd")
    table = pd.DataFrame(points)
    table["y"] = 0.1 * table.a + np.random.default_rng(0).normal(0, 0.3, len(table))
    surface = fit_surface(factors, points, table[["y"]].to_numpy())
    fit = ols("y ~ a * b + I(a**2) + I(b**2)", table).fit()

    def upper_limits(frame):
        prediction = fit.get_prediction(frame)
        return prediction.predicted_mean + 2 * prediction.se_mean

    levels = np.linspace(-1, 1, 81)
    grid = pd.DataFrame([(a, b) for a in levels for b in levels], columns=["a", "b"])
    cautious, lowest = upper_limits(pd.DataFrame([surface.cautious_point(), surface.best_point()]))
    assert cautious == pytest.approx(upper_limits(grid).min(), abs=5e-4)
    assert cautious < lowest - 0.002
