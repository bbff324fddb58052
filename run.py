"""Run a sweep: `python run.py -m problem=fyffe method=dp,ga 'seed=range(10)'`."""

import sys

from rap_exp.cli.main import main

if __name__ == "__main__":
    main(["run", *sys.argv[1:]])
