"""Seeded problems of any size in Coit and Konak's three families.

The ranges are those of their Table III: `rising` follows example 2, `tradeoff` example 3 and
`grouped` example 4. In those tables a subsystem's four parts step through the ranges in order;
here any number of parts does.
"""

from decimal import Decimal
from typing import Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from rap_exp.parts.parts_table import Part, Parts, Subsystem
from rap_exp.reading.formats.instances import numbered_resources

MAX_PARTS = 200_000


class Recipe(BaseModel):
    """The parameters that determine a generated problem."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    family: Literal["rising", "tradeoff", "grouped"] = "rising"
    subsystems: int = Field(default=20, ge=1)
    types: int = Field(default=4, ge=1, le=200)
    resources: int = Field(default=2, ge=1, le=20)
    decimals: int = Field(default=0, ge=0, le=6)  # of usage; reliabilities have two more
    # The budget per subsystem. Coit and Konak's 100 to 250 for 20 subsystems is 5 to 12.5.
    allowance: float = Field(default=10.0, gt=0)
    seed: int = Field(default=0, ge=0)

    @model_validator(mode="after")
    def _within_limit(self) -> "Recipe":
        if self.subsystems * self.types > MAX_PARTS:
            raise ValueError(f"subsystems x types is past the limit of {MAX_PARTS:,} parts")
        return self

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the resources."""
        return numbered_resources(self.resources)

    @property
    def budget(self) -> dict[str, float]:
        """The budget of each resource."""
        return dict.fromkeys(self.columns, round(self.allowance * self.subsystems, self.decimals))


def generate(recipe: Recipe) -> Parts:
    """Generate the parts that a recipe describes."""
    reliability, usage = _draw(recipe)
    digits = recipe.decimals + 2
    subsystems = []
    for i, amounts in enumerate(usage.round(recipe.decimals).tolist()):
        parts = []
        for j, amount in enumerate(amounts):
            r = Decimal(f"{reliability[i, j]:.{digits}f}")
            used = dict(zip(recipe.columns, amount, strict=True))
            parts.append(Part(str(j + 1), used, float(r), float(1 - r)))
        subsystems.append(Subsystem(str(i + 1), tuple(parts)))
    return Parts(tuple(subsystems), recipe.columns, source="the generated problem")


def _draw(recipe: Recipe) -> tuple[np.ndarray, np.ndarray]:
    """Draw reliabilities by subsystem and part, and usage by subsystem, part and resource."""
    rng = np.random.RandomState(np.random.MT19937(recipe.seed))  # NumPy keeps this stream fixed
    shape = (recipe.subsystems, recipe.types)
    level = rng.random_sample(shape)
    noise = rng.random_sample((*shape, recipe.resources))
    if recipe.family == "rising":
        grade = _grades(recipe.types)
        gain = grade * (1.3 - 0.3 * grade)  # each step up buys a little less than the last
        return 0.70 + 0.26 * gain + 0.03 * level, 2 + 7 * grade[:, None] + (
            2 - grade[:, None]
        ) * noise
    if recipe.family == "tradeoff":
        return 0.90 + 0.03 * level, 1 + 7 * _opposed_grades(
            recipe.types, recipe.resources
        ) + 2 * noise
    cheap = (recipe.types + 1) // 2
    expensive = np.arange(recipe.types) >= cheap
    grades = np.vstack(
        [_opposed_grades(n, recipe.resources) for n in (cheap, recipe.types - cheap)]
    )
    usage = np.where(expensive[:, None], 6 + 2 * grades + (1 + grades) * noise, 1 + 3 * grades)
    usage += np.where(expensive[:, None], 0, (2 - grades) * noise)
    return np.where(expensive, 0.96 + 0.02 * level, 0.80 + 0.03 * level), usage


def _grades(types: int) -> np.ndarray:
    """Return a grade for each part, evenly spaced from 0 to 1."""
    return np.linspace(0, 1, types) if types != 1 else np.array([0.5])


def _opposed_grades(types: int, resources: int) -> np.ndarray:
    """Return grades by part and resource. Weight falls as cost rises; the rest are rotations."""
    rising = _grades(types)
    shifts = [(n // 2) * max(types // 2, 1) for n in range(resources)]
    return np.column_stack(
        [np.roll(1 - rising if n % 2 else rising, shift) for n, shift in enumerate(shifts)]
    )
