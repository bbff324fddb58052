"""Running a method for a front, every point of which is scored again."""

from rap_exp.methods.harness.claim_checks import verify_claims
from rap_exp.methods.harness.method import FrontOutcome, Method
from rap_exp.methods.harness.runner import outcome_of, should_restart
from rap_exp.methods.harness.search import Search
from rap_exp.models.design_batch import DesignBatch
from rap_exp.models.front import Front, score_front
from rap_exp.models.model import Model


def best_front(model: Model, method: Method, search: Search) -> tuple[Front, bool]:
    """Run a method for a front. Return the scored front, and whether it is proven exact."""
    with search.setting_up():
        method.prepare(model)
    before, (designs, proven) = search.evaluations, _run_once(model, method, search)
    while not proven and should_restart(method, search, before):
        before, (more, _) = search.evaluations, _run_once(model, method, search)
        designs = designs.plus(more)
    search.stop()
    front, faults = score_front(model, designs, model.problem.traded)
    if model.estimated:  # the simulation may have underrated the repair hours
        return front, False
    if faults:
        raise RuntimeError(
            f"{type(method).__name__} returned a front with a design in which {'; '.join(faults)}."
        )
    reached = front.hypervolume if len(front) else None
    return front, verify_claims(search, reached, proven, None, shown=float)[0]


def _run_once(model: Model, method: Method, search: Search) -> tuple[DesignBatch, bool]:
    """Run a method once, and return its designs and whether it claims the exact front."""
    outcome = outcome_of(model, method, search)
    if not isinstance(outcome, FrontOutcome):
        raise RuntimeError(f"{type(method).__name__} must return a FrontOutcome for a front.")
    designs, proven = outcome
    batch = designs if isinstance(designs, DesignBatch) else DesignBatch.of(model.problem, designs)
    return batch, bool(proven)  # a method may return a NumPy boolean
