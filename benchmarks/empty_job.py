"""A Hydra program with our configs, Hydra's own multirun, and nothing to do."""

import hydra

from rap_exp.runtime.installation import CONF
from rap_exp.sweep.composer import register_parameters

if __name__ == "__main__":
    register_parameters()
    hydra.main(str(CONF), "config", version_base="1.3")(lambda config: None)()
