"""Functions of earlier releases whose successors take other arguments."""

from collections.abc import Iterator

from rap_exp.models import model_for
from rap_exp.problem.design import NamedDesign, parse_design
from rap_exp.problem.problem import Problem


def charges(problem: Problem, design: NamedDesign) -> Iterator[tuple[object, ...]]:
    """Yield what `Model.charges` does, as subsystem, item, units and usage."""
    return (line[:4] for line in model_for(problem).charges(parse_design(problem, design)))
