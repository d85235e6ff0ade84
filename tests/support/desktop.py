"""The real QGIS desktop under Xvfb, worked by remote control.

`Desktop(...).name(arguments)` calls that function of `desktop_user.py` inside QGIS.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
from functools import partial
from pathlib import Path

_PATIENCE_S = 600
_NO_NETWORK = "[core]\nNewsFeed\\httpsfeedqgisorg\\disabled=true\n"


class Desktop:
    def __init__(self, profile, **variables):
        with (profile.folder / "QGIS" / "QGIS3.ini").open("a") as settings:
            settings.write(_NO_NETWORK)
        self._log = profile.root / "log.txt"
        ours, theirs = socket.socketpair()
        command = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1440x900x24"]
        command += [shutil.which("qgis.bin") or "qgis", "--nologo", "--noversioncheck"]
        command += ["--code", Path(__file__).with_name("desktop_user.py")]
        environment = profile.environment(QT_QPA_PLATFORM="xcb", **variables)
        with theirs, self._log.open("w") as log:
            streams = {"stdin": theirs, "stdout": log, "stderr": log}
            self._process = subprocess.Popen(
                command, env=environment, cwd=profile.root, start_new_session=True, **streams
            )
        ours.settimeout(_PATIENCE_S)
        self._line = ours.makefile("rw")

    def __getattr__(self, name):
        if name.startswith("_"):
            raise AttributeError(name)
        return partial(self._call, name)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        os.killpg(self._process.pid, signal.SIGTERM)
        self._process.wait()

    def _call(self, name, *arguments):
        print(json.dumps([name, arguments], default=str), file=self._line, flush=True)
        answer = self._line.readline()
        assert answer, f"QGIS has ended:\n{self._log.read_text()[-3000:]}"
        value, errors = json.loads(answer)
        assert not errors, "\n".join(errors)
        return value
