import signal

from hypothesis import HealthCheck, settings

from tests.support import machine

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
machine.quiet_libraries()

# Children inherit an ignored signal, as under nohup, but not a handler. The tests send them these.
for number in (signal.SIGHUP, signal.SIGINT):
    if signal.getsignal(number) is signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


def pytest_runtest_setup(item):
    machine.may_need_the_system = item.get_closest_marker("system") is not None
