defaults:
  - _self_
  - problem: fyffe
  - method: dp
  - engine: ray  # a single run, without -m, uses inline
  - tracking: mlflow
  - tuning: null
  - experiment: null

name: default  # a sweep lives in <runs_dir>/<name>/
runs_dir: runs
seed: 0
dry_run: false  # check the grid and count its runs, but do none
shard: null  # I/N: do one of N parts of the grid
run_timeout: null  # seconds after which a run is killed; by default, only one far past its time limit is
retries: 2  # of a run whose worker died
flush_seconds: 3

effort:  # what every heuristic spends, whatever its own limits; exact methods are not bound by it
  evaluations: null
  seconds: null

reference:  # a sweep without an exact method also solves each instance with dp, for true gaps
  enabled: true
  time_limit: 10  # seconds for each instance; after that, only a bound is stored

sweep:  # filled by experiment files; docs/how-to/sweeps.md explains it
  grid: {}
  cases: []
  methods: {}
  exclude: []
  now: null  # the time that ${now:...} shows; by default, when the command began

hydra:
  output_subdir: null
  run: {dir: .}
  help:
    template: |
      Run problems x methods x seeds, and store every run.

        python run.py problem=bricker method=dp
        python run.py -m name=demo 'problem.budget.weight=range(159,192)' method=dp,ga 'seed=range(10)'
        python run.py -m experiment=fyffe

      == Groups (group=option) ==
      $APP_CONFIG_GROUPS
      == Config (key=value) ==
      $CONFIG
      Use --hydra-help for Hydra's own flags.
