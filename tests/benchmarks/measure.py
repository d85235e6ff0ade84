"""Time whole processes, with their peak memory and their stages."""

import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
_COMMAND = (
    f"import sys; sys.path.insert(0, {str(ROOT / 'scripts' / 'lib')!r}); import checkout; "
    "checkout.load_rooflux(); from rooflux.processing.command import main; sys.exit(main())"
)


@dataclass
class Measured:
    seconds: float
    peak_mb: float
    log: str
    stages: dict = field(default_factory=dict)


def measure(arguments, **environment):
    """Run a program. The peak is that of its largest process."""
    start, lines, marks = time.perf_counter(), [], [("Start-up", 0.0)]
    process = subprocess.Popen(
        list(map(str, arguments)),
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        env={**os.environ, "ROOFLUX_LANGUAGE": "en", **environment},
    )
    for line in process.stdout:
        lines.append(line)
        if stage := re.match(r"\[[#-]+\] +\d+% (.+)", line):
            marks.append((stage[1], time.perf_counter() - start))
    _, status, usage = os.wait4(process.pid, 0)
    result = Measured(time.perf_counter() - start, usage.ru_maxrss / 1024, "".join(lines))
    if status:
        sys.exit(f"{arguments[-3:]} failed:\n{result.log}")
    for (name, began), (_, ended) in pairwise([*marks, ("", result.seconds)]):
        result.stages[name] = result.stages.get(name, 0) + ended - began
    return result


def rooflux(algorithm, *, environment=None, **options):
    flags = [f"--{key}={value}" for key, value in options.items()]
    return measure([sys.executable, "-I", "-c", _COMMAND, algorithm, *flags], **(environment or {}))


def qgis_process(algorithm, **options):
    flags = [f"--{key}={value}" for key, value in options.items()]
    return measure([ROOT / "scripts" / "qgis_process", "run", f"rooflux:{algorithm}", *flags])


def fastest(run, repeats=3):
    """The best of a few runs. It leaves out the one that fills caches, and others' load."""
    return min((run() for _ in range(repeats)), key=lambda result: result.seconds)


def stolen_seconds():
    """The processor time that the host of a virtual machine has given to others since its start."""
    return int(Path("/proc/stat").read_text().split()[8]) / os.sysconf("SC_CLK_TCK")
