from hypothesis import HealthCheck, settings

from tests.support.machine import quiet_libraries

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
quiet_libraries()
