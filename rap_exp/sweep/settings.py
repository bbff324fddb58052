"""The config keys that apply to a whole sweep, as validated models."""

import re
from datetime import datetime
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator

from rap_exp.errors import InputError, describe_invalid

# The sbatch options that users may not set, because we could then not find the array or its logs.
_RESERVED_SBATCH_OPTIONS = (
    *("--array", "--job-name", "--output", "--wait", "--wrap", "--test-only", "--quiet", "--help"),
    *("--usage", "--version", "-a", "-J", "-o", "-W", "-Q", "-h", "-V"),
)


class StrictModel(BaseModel):
    """The base of the settings models: frozen, and refusing unknown keys, infinity and NaN."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True
    )


S = TypeVar("S", bound=StrictModel)


def validated(model: type[S], config: Any, prefix: str = "") -> S:
    """Return `config` as an instance of a settings model, or raise a one-line InputError.

    `prefix` is the config key under which `config` stands, for the message.
    """
    try:
        return model.model_validate(config)
    except ValidationError as error:
        message = describe_invalid(error, prefix)
        raise InputError(
            re.sub(r"^(engine|tracking)\.(ray|inline|slurm|mlflow)\.", r"\1.", message)
        ) from None


class RaySettings(StrictModel):
    """The settings of `engine=ray`, which conf/engine/ray.yaml explains."""

    kind: Literal["ray"]
    address: str | None
    workers: int | None = Field(ge=1, le=1024)
    max_workers: int | None = Field(None, ge=1, le=100_000)


class InlineSettings(StrictModel):
    """The settings of `engine=inline`, which conf/engine/inline.yaml explains."""

    kind: Literal["inline"]
    isolate: bool


class SlurmSettings(StrictModel):
    """The settings of `engine=slurm`, which conf/engine/slurm.yaml explains."""

    kind: Literal["slurm"]
    partition: str | None
    account: str | None
    time: str | None
    memory: str | None
    cores: int = Field(ge=1, le=1024)
    shards: int = Field(ge=1, le=100_000)
    at_once: int | None = Field(ge=1)
    options: list[str]
    setup: list[str]
    wait: bool

    @field_validator("time", mode="before")
    @classmethod
    def _check_time(cls, time: object) -> object:
        """Check the format of a Slurm time limit."""
        if time is not None and not re.fullmatch(r"(\d+-)?\d+(:\d+){0,2}|UNLIMITED", str(time)):
            raise ValueError("it must be minutes, MM:SS, HOURS:MM:SS or DAYS-HH:MM:SS")
        return time

    @field_validator("options")
    @classmethod
    def _check_options(cls, options: list[str]) -> list[str]:
        """Check that each is an sbatch option, and not one that rap-exp must control."""
        for option in options:
            if not option.startswith("-"):
                raise ValueError(
                    f"{option!r} is not an option of sbatch. Write each as --name=value"
                )
            name = re.split("[= ]", option)[0] if option.startswith("--") else option[:2]
            # sbatch takes any unambiguous beginning of a long option.
            if any(reserved.startswith(name) for reserved in _RESERVED_SBATCH_OPTIONS):
                raise ValueError(f"{option} would keep rap-exp from following the array")
        return options


class MlflowSettings(StrictModel):
    """The settings of `tracking=mlflow`, which conf/tracking/mlflow.yaml explains."""

    kind: Literal["mlflow"]
    uri: str | None
    per_seed: bool
    experiment: str | None = Field(None, min_length=1, max_length=500)


class NoTracking(StrictModel):
    """The settings of `tracking=none`, which turns the MLflow mirror off."""

    kind: Literal["none"]


class ReferenceSettings(StrictModel):
    """The settings of the reference solves. A user's own root config may lack them."""

    enabled: bool = True
    time_limit: float = Field(10, gt=0)


class SweepSettings(StrictModel):
    """The settings of a whole sweep. conf/config.yaml has their defaults, and explains them."""

    name: str
    runs_dir: str
    dry_run: bool
    shard: str | None
    run_timeout: float | None = Field(gt=0)
    retries: int = Field(ge=0, le=100)
    flush_seconds: float = Field(gt=0)
    engine: Annotated[RaySettings | InlineSettings | SlurmSettings, Field(discriminator="kind")]
    tracking: Annotated[MlflowSettings | NoTracking, Field(discriminator="kind")]
    reference: ReferenceSettings = ReferenceSettings()

    @field_validator("name")
    @classmethod
    def _check_name(cls, name: str) -> str:
        """Check that the sweep's name can be the name of a single, visible folder."""
        if not re.fullmatch(r"[^./\\\x00-\x1f][^/\\\x00-\x1f]*", name) or len(name.encode()) > 200:
            raise ValueError("it must name one folder: no slash, no leading dot, 200 bytes at most")
        return name

    @field_validator("shard")
    @classmethod
    def _check_shard(cls, shard: str | None) -> str | None:
        """Check that the shard is written I/N, with I at most N."""
        if shard is not None:
            match = re.fullmatch(r"(\d+)/([1-9]\d*)", shard)
            if not match or int(match[1]) > int(match[2]):
                raise ValueError("it must be I/N, with I from 0 to N - 1 or from 1 to N")
        return shard

    def model_post_init(self, context: object) -> None:
        """Refuse a `run_timeout` if there is no child process that could be killed."""
        if self.run_timeout and isinstance(self.engine, InlineSettings) and not self.engine.isolate:
            raise ValueError("run_timeout needs engine.isolate=true: only a process can be killed")

    @property
    def folder(self) -> Path:
        """The folder in which the sweep is stored."""
        return Path(self.runs_dir).expanduser() / self.name

    def owns(self, run_id: str) -> bool:
        """Return whether a run belongs to this shard, which is always so without sharding.

        The answer depends on the run's id alone, not on the grid.
        """
        if self.shard is None:
            return True
        index, count = map(int, self.shard.split("/"))
        return int(run_id[:12], 16) % count == index % count


class GridLayout(StrictModel):
    """The `sweep` node of an experiment file, which lays out the grid.

    Attributes:
        grid: The values that each config key takes.
        cases: Alternative sets of values, each of which is combined with `grid`.
        methods: Further parameter values for single methods, by the method's name.
        exclude: Rules for runs to leave out.
        now: The time that `${now:...}` shows; by default, when the command began.
    """

    grid: dict[str, Any]
    cases: list[dict[str, Any]]
    methods: dict[str, dict[str, Any]]
    exclude: list[dict[str, Any]]
    now: str | None = None

    @field_validator("now")
    @classmethod
    def _check_now(cls, now: str | None) -> str | None:
        """Check that `now` is a time in ISO format, and return it normalised."""
        try:
            return now and datetime.fromisoformat(now).isoformat()
        except ValueError:
            raise ValueError("it must be a time, such as 2026-01-31T09:00:00") from None
