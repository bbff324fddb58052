kind: mlflow
uri: null  # MLFLOW_TRACKING_URI, or else SQLite at <runs_dir>/mlflow.db
experiment: null  # the sweep's name; Databricks needs a path, such as /Users/me/rap
per_seed: false  # also a child run for each seed, with its trace
