"""Starting Streamlit on the loopback address, with nothing sent to any other machine."""

import gc
import os
import socket
from importlib import import_module
from pathlib import Path

from rap_exp.errors import InputError
from rap_exp.reading.formats.decoding import MAX_BYTES

RUNS_DIR_VARIABLE = "RAP_EXP_RUNS_DIR"
_HOST = "127.0.0.1"
_OPTIONS = {
    "server.address": _HOST,  # without this, Streamlit looks up the machine's public address
    "server.headless": True,
    "server.fileWatcherType": "none",
    "server.maxUploadSize": MAX_BYTES // 10**6,
    "browser.gatherUsageStats": False,
    "browser.serverAddress": _HOST,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "theme.base": "light",
    "theme.primaryColor": "#0072B2",
}


def serve(runs_dir: Path, port: int) -> None:
    """Serve the dashboard for the sweeps in `runs_dir` on a local port, until interrupted.

    Raises:
        InputError: If `runs_dir` is a file, or the port cannot be used.
    """
    if runs_dir.is_file():
        raise InputError(f"{runs_dir} is a file, not a folder of sweeps.")
    try:
        socket.create_server((_HOST, port)).close()
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Use --port.") from None
    os.environ[RUNS_DIR_VARIABLE] = str(runs_dir.resolve())
    from streamlit import net_util
    from streamlit.web import bootstrap

    # Streamlit would still ask the internet for the machine's public address, to judge a request
    # from another origin.
    net_util.get_external_ip = net_util.get_internal_ip = lambda: None
    for module in ("rap_exp.views.dashboard.sweep_page", "scipy.stats"):
        import_module(module)  # import now, and not while somebody waits for the first page
    gc.freeze()
    options = {
        key.replace(".", "_"): value for key, value in (_OPTIONS | {"server.port": port}).items()
    }
    bootstrap.load_config_options(options)
    bootstrap.run(str(Path(__file__).with_name("app.py")), False, [], options)
