"""The mirror of a sweep in MLflow. Parquet is the record, and `Mirror.sync` makes MLflow agree."""

from rap_exp.results.mirror.live import LiveMirror
from rap_exp.results.mirror.mirror import Mirror
from rap_exp.results.tracking import tracking_uri, without_password

__all__ = ["LiveMirror", "Mirror", "tracking_uri", "without_password"]
