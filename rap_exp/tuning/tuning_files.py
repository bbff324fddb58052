"""What tuning leaves in the sweep folder: tuned.yaml to run, and tuning.json for the report."""

import dataclasses
import json
import textwrap
from pathlib import Path
from typing import Any

import yaml

from rap_exp.results.disk import write_atomically
from rap_exp.results.schema import FORMAT_VERSION
from rap_exp.runtime.phrases import count, joined
from rap_exp.tuning.study import Study
from rap_exp.tuning.tuner import TuningResult, TuningRound

_MAX_RESIDUALS = 2000  # of one round, that are stored for its plots


def record_tuning(folder: Path, study: Study, tuning: TuningResult) -> dict[str, Any]:
    """Write tuning.json and tuned.yaml to the sweep's folder, and return the JSON record."""
    held_out_count = len(study.held_out)
    scope = f"Tuned on {count(len(study.training), 'instance')}"
    if tuning.confirmation is not None:
        where = (
            count(held_out_count, "held-out instance")
            if held_out_count
            else "the same instances, since there were too few to hold any out"
        )
        scope += f"; checked with {study.settings.confirmation_seeds} fresh seeds on {where}"
    effort = study.base.effort
    evaluations = effort.evaluations if effort else study.settings.evaluations
    limits = [f"{evaluations:,} evaluations"] if evaluations else []
    limits += [f"{effort.seconds:g} s"] if effort.seconds else []
    scope += (
        f". Every run had {' or '.join(limits)}."
        if limits
        else ". Runs had unequal effort, which favours the larger settings."
    )
    record = {
        "format_version": FORMAT_VERSION,
        "method": study.name,
        "verdict": tuning.verdict,
        "scope": scope,
        "best": tuning.best,
        "defaults": {f.name: study.default(f.name) for f in study.factors},
        "confirmation": tuning.confirmation and tuning.confirmation._asdict(),
        "response": "log10 of the mean gap" if study.settings.log_response else "mean gap",
        "rounds": [_round_record(tuning_round) for tuning_round in tuning.rounds],
    }
    write_atomically(folder / "tuning.json", json.dumps(record, indent=1).encode())
    method = study.variant(tuning.best or {}, study.name).method
    config = {
        "_target_": study.target,
        "name": f"{study.name}_tuned",
        **method.model_dump(mode="json"),
    }
    comment = textwrap.indent(textwrap.fill(f"{tuning.verdict} {scope}", 96), "# ")
    write_atomically(
        folder / "tuned.yaml", f"{comment}\n{yaml.safe_dump(config, sort_keys=False)}".encode()
    )
    return record


def _round_record(tuning_round: TuningRound) -> dict[str, Any]:
    """Return one round's part of tuning.json, with a summary in words."""
    surface, best = tuning_round.surface, tuning_round.best
    quadratic = surface.at_choices(best or surface.best_point())
    nature, inside = quadratic.stationary_point()
    summary = f"The surface explains {surface.r_squared:.0%} of the variation"
    lack_of_fit = f"; lack of fit p = {surface.p('lack of fit'):.2g}"
    summary += (
        f" (p = {surface.p('surface'):.2g}{lack_of_fit * (tuning_round.losses.shape[1] > 1)})."
    )
    if tuning_round.kept is not None:
        dropped = [f.name for f in surface.factors if f.name not in tuning_round.kept]
        summary += f" {joined(tuning_round.kept) or 'No factor'} will be tuned"
        summary += f", and {joined(dropped)} will not."
    if best is not None and quadratic.factors:
        place = "" if nature == "ridge" else f", {'inside' if inside else 'outside'} the ranges"
        summary += f" Its stationary point is a {nature}{place}."
    if tuning_round.overruled:
        summary += (
            " The lack of fit is significant, and the surface's optimum did worse than a setting"
            " that had been tried. The best setting that was tried is therefore used."
        )
    stride = len(surface.fitted) // _MAX_RESIDUALS + 1
    return {
        "summary": summary,
        "screening": tuning_round.kept is not None,
        # The numeric factors, with the quadratic in them at the best choices of the others.
        "factors": [dataclasses.asdict(factor) for factor in quadratic.factors],
        "points": tuning_round.points,
        "mean_losses": tuning_round.losses.mean(axis=1).tolist(),
        "best": best,
        "constant": quadratic.constant,
        "slope": quadratic.slope.tolist(),
        "curvature": quadratic.curvature.tolist(),
        "stationary_point": nature,
        "coefficients": surface.coefficients_by_name(),
        "fitted": surface.fitted[::stride].tolist(),
        "residuals": surface.residuals[::stride].tolist(),
        "anova": json.loads(surface.anova.to_json(orient="records", double_precision=15)),
    }
