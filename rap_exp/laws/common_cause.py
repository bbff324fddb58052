"""Common-cause failures, by the beta-factor model.

The share beta of a part's hazard is one shock that fails all its units in the subsystem. It spares
them with probability r^beta, and each then survives with r^(1 - beta). Unlike parts share no
shock, so mixing buys diversity. Under repair, the shocks come at beta times the failure rate, and
the units that they fail are repaired one by one.
"""

import numpy as np

from rap_exp.laws.independent import Independent
from rap_exp.laws.law import Dynamics, Law, Spec, law_for
from rap_exp.parts.log_probability import log_reliability, to_probabilities
from rap_exp.runtime.clock import checkpoint


class CommonCause(Independent):
    """A law that adds common-cause shocks to a law of independent units."""

    name = "a common cause"
    rank = 10

    def __init__(self, spec: Spec) -> None:
        if spec.long_run and spec.has_any("availability"):
            spec.refuse("a common cause needs an mtbf and an mttr in place of an availability.")
        super().__init__(spec)
        inner = law_for(spec.with_parts(common_cause=None))
        if not isinstance(inner, Independent):
            spec.refuse(f"a common cause does not combine with {inner.name}.")
        self.inner = inner
        self.beta_factors = np.array([part.common_cause or 0.0 for part in self.parts])

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.has("common_cause")

    @property
    def within(self) -> tuple[Law, ...]:
        return (self.inner,)

    def dynamics(self, units: int) -> Dynamics:
        shocks = self.beta_factors * self.need_constant_rates("a common cause with repair")
        alone = self.inner.dynamics(units)
        return alone._replace(wear=alone.wear * (1 - self.beta_factors[:, None]), shocks=shocks)

    def evaluate_mixes(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        """Return each mix's log-reliability, averaged over the sets of shocks that can occur.

        Each mix is expanded into one case per set of shocks, without the units that those shocks
        fail.
        """
        hazard = np.broadcast_to(np.minimum(-log_reliability(works, fails), 1e300), mixes.shape)
        spared, struck = to_probabilities(-hazard * self.beta_factors)
        cases, mix_of_case, probability = mixes, np.arange(len(mixes)), np.ones(len(mixes))
        for part in np.flatnonzero(self.beta_factors):
            checkpoint(100 * cases.size)
            with_part = np.flatnonzero(cases[:, part])
            without = cases[with_part]
            without[:, part] = 0
            shocked = probability[with_part] * struck[mix_of_case[with_part], part]
            probability[with_part] *= spared[mix_of_case[with_part], part]
            cases, mix_of_case = (
                np.concatenate([cases, without]),
                np.append(mix_of_case, mix_of_case[with_part]),
            )
            probability = np.append(probability, shocked)
        independent = (
            array[mix_of_case] for array in to_probabilities(-hazard * (1 - self.beta_factors))
        )
        outcomes = to_probabilities(self.inner.evaluate_mixes(cases, *independent))
        return log_reliability(
            *(np.bincount(mix_of_case, probability * array) for array in outcomes)
        )
