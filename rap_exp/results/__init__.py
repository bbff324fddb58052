"""What a sweep stores: the Parquet datasets, and their mirror in MLflow."""
