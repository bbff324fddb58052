"""The schemas of a sweep's datasets. A release that changes one must still read the old ones."""

import pyarrow as pa

FORMAT_VERSION = 3  # 2 added `fronts` and 3 added `references`; neither changed another dataset
VERSION_KEY = b"rap_exp.format_version"

_RUN = [
    ("run_id", pa.string()),
    ("problem", pa.string()),
    ("instance", pa.string()),  # a readable label
    ("instance_id", pa.string()),  # a hash of the problem's content
    ("method", pa.string()),
    ("revision", pa.int32()),
    ("params", pa.string()),
    ("seed", pa.int64()),
    ("objective_name", pa.string()),
    ("minimised", pa.bool_()),
    ("budget", pa.string()),
    ("options", pa.string()),  # the problem's options that differ from the defaults
    ("overrides", pa.string()),  # the arguments, less the seed, that repeat the run
]
_WHERE_AND_WHEN = [("host", pa.string()), ("finished", pa.timestamp("ms", tz="UTC"))]
_FIELDS = {
    "planned": _RUN,
    "results": [
        *_RUN,
        ("status", pa.string()),
        ("objective", pa.float64()),
        ("reliability", pa.float64()),
        ("log_reliability", pa.float64()),
        ("bound", pa.float64()),
        ("usage", pa.string()),
        ("design", pa.string()),
        ("details", pa.string()),
        ("evaluations", pa.int64()),
        ("seconds", pa.float64()),
        ("setup_seconds", pa.float64()),
        *_WHERE_AND_WHEN,
    ],
    "traces": [
        ("run_id", pa.string()),
        ("evaluations", pa.list_(pa.int64())),
        ("seconds", pa.list_(pa.float64())),
        ("objective", pa.list_(pa.float64())),
    ],
    "fronts": [  # a row for each run, and in its lists an entry for each point
        ("run_id", pa.string()),
        ("front", pa.list_(pa.string())),  # the resources that are its axes
        ("resources", pa.list_(pa.string())),
        ("usage", pa.list_(pa.list_(pa.float64()))),  # a list for each of `resources`
        ("scaled", pa.list_(pa.list_(pa.float64()))),  # for the reliability, then for each axis
        ("reliability", pa.list_(pa.float64())),
        ("log_reliability", pa.list_(pa.float64())),
        ("design", pa.list_(pa.string())),
    ],
    "failures": [
        *_RUN,
        ("kind", pa.string()),  # error, timeout or crash
        ("error", pa.string()),
        ("traceback", pa.string()),
        ("attempts", pa.int32()),
        *_WHERE_AND_WHEN,
    ],
}
_FIELDS["references"] = _FIELDS["results"]  # its `status` may also be "failed"
SCHEMAS = {
    name: pa.schema(fields, metadata={VERSION_KEY: str(FORMAT_VERSION)})
    for name, fields in _FIELDS.items()
}
