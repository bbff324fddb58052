"""Where this copy of the package lives, and which code it holds."""

import hashlib
from functools import cache
from pathlib import Path

from rap_exp import __version__

PACKAGE = Path(__file__).parents[1]
# A wheel carries conf/ and examples/ inside the package; a checkout keeps them at the top.
CONF = PACKAGE / "conf" if (PACKAGE / "conf").is_dir() else PACKAGE.parent / "conf"
EXAMPLES = CONF.with_name("examples")


@cache
def config_names(group: str) -> tuple[str, ...]:
    """Return the names of the built-in options of a config group, such as `method`."""
    return tuple(sorted(path.stem for path in (CONF / group).glob("*.yaml")))


@cache
def build() -> str:
    """Return the version with a digest of the source, since checkouts may share a version."""
    digest = hashlib.sha256()
    for path in sorted(PACKAGE.rglob("*.py")):
        digest.update(path.read_bytes())
    return f"{__version__}+{digest.hexdigest()[:10]}"
