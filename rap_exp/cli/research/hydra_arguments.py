"""Parses Hydra's command line, for `run` and `tune`."""

import sys
from typing import NamedTuple

from hydra._internal.utils import get_args_parser
from omegaconf import OmegaConf
from pydantic_core import to_jsonable_python
from typer import Exit

from rap_exp.errors import InputError
from rap_exp.methods.harness.registry import method_class
from rap_exp.runtime.installation import CONF
from rap_exp.runtime.plugins import allow_user_imports
from rap_exp.sweep.composer import Composer, Config, hydra_errors
from rap_exp.sweep.sweeper import Sweeper


class HydraArguments(NamedTuple):
    """A parsed Hydra command line: the config composer, the overrides, and whether -m is set."""

    composer: Composer
    overrides: list[str]
    multirun: bool


def parse_hydra_arguments(arguments: list[str]) -> HydraArguments:
    """Parse Hydra's arguments, and make the user's folders importable.

    Flags that only show something, such as --help and --cfg, are handled here and end the command.
    """
    parser = get_args_parser()
    parser.prog = "rap-exp run"
    parsed = parser.parse_intermixed_args(arguments)
    if parsed.config_path or parsed.experimental_rerun:
        raise InputError(
            "Add configs of your own with --config-dir, which keeps the built-in ones."
        )
    allow_user_imports(parsed.config_dir)
    composer = Composer(parsed.config_dir, parsed.config_name or "config")
    if parsed.cfg == "job" and not parsed.help:
        _show_config(Sweeper(composer, parsed.overrides), parsed.package, parsed.resolve)
        raise Exit
    if parsed.help or parsed.hydra_help or parsed.cfg or parsed.info or parsed.shell_completion:
        import hydra

        sys.argv = ["run.py", *arguments]
        hydra.main(str(CONF), "config", version_base="1.3")(_never_run)()
        raise Exit
    return HydraArguments(composer, parsed.overrides, parsed.multirun)


def _show_config(sweeper: Sweeper, package: str | None, resolve: bool) -> None:
    """Print the job's config as YAML, or only its node `package`, as `--cfg job` does."""
    with hydra_errors():
        job = sweeper.resolved_config()
        job["method"] = _with_defaults(job["method"])
        config = OmegaConf.create(job | {"hydra": sweeper.config["hydra"]})
        if resolve:
            OmegaConf.resolve(config)
        del config["hydra"]
        node = OmegaConf.select(config, package) if package else config
        if node is None:
            raise InputError(f"The config has no {package!r}.")
        print(OmegaConf.to_yaml(node) if OmegaConf.is_config(node) else node, end="")


def _with_defaults(method: Config) -> Config:
    """Add to a method's config the parameters that it leaves to the class, as a plug-in's does."""
    if not method.get("_target_"):
        return method
    return method | {
        name: to_jsonable_python(
            "???" if field.is_required() else field.get_default(call_default_factory=True),
            fallback=str,
        )
        for name, field in method_class(method["_target_"]).model_fields.items()
        if name not in method
    }


def _never_run(config: object) -> None:
    """Stand in for the task function that `hydra.main` needs in order to print its help."""
    raise AssertionError("Hydra is only asked for help and information.")
