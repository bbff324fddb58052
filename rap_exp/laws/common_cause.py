"""Common cause, by the beta factor.

The share beta of a part's hazard is one shock that fails all its units in the subsystem. It spares
them with probability r^beta, and each then survives with r^(1 - beta). Unlike parts share no
shock, so mixing buys diversity.
"""

import numpy as np

from rap_exp.laws.independent import Independent
from rap_exp.laws.law import Law, Spec, law_for
from rap_exp.parts.log_probability import both_chances, log_reliability
from rap_exp.runtime.clock import checkpoint


class CommonCause(Independent):
    name = "a common cause"
    rank = 10

    def __init__(self, spec: Spec) -> None:
        if spec.long_run:
            spec.refuse("a common cause is defined for reliability, not for availability.")
        super().__init__(spec)
        inner = law_for(spec.with_parts(common_cause=None))
        if not isinstance(inner, Independent):
            spec.refuse(f"a common cause does not combine with {inner.name}.")
        self.inner = inner
        self.shares = np.array([part.common_cause or 0.0 for part in self.parts])

    @classmethod
    def asked(cls, spec: Spec) -> bool:
        return spec.has("common_cause")

    @property
    def within(self) -> tuple[Law, ...]:
        return (self.inner,)

    def given(self, mixes: np.ndarray, works: np.ndarray, fails: np.ndarray) -> np.ndarray:
        """Each mix becomes a case for each set of shocks, without the units that they fail."""
        hazard = np.broadcast_to(np.minimum(-log_reliability(works, fails), 1e300), mixes.shape)
        spared, struck = both_chances(-hazard * self.shares)
        cases, origin, chance = mixes, np.arange(len(mixes)), np.ones(len(mixes))
        for part in np.flatnonzero(self.shares):
            checkpoint(100 * cases.size)
            having = np.flatnonzero(cases[:, part])
            without = cases[having]
            without[:, part] = 0
            shocked = chance[having] * struck[origin[having], part]
            chance[having] *= spared[origin[having], part]
            cases, origin = np.concatenate([cases, without]), np.append(origin, origin[having])
            chance = np.append(chance, shocked)
        own = (each[origin] for each in both_chances(-hazard * (1 - self.shares)))
        outcomes = both_chances(self.inner.given(cases, *own))
        return log_reliability(*(np.bincount(origin, chance * each) for each in outcomes))
