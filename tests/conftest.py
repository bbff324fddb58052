import signal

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

# Children inherit an ignored signal, as under nohup, but not a handler. The tests send them these.
for number in (signal.SIGHUP, signal.SIGINT):
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, lambda *_: None)
