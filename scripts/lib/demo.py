"""Run the main job through qgis_process, and make a project and a map of its results."""

from __future__ import annotations

import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from checkout import ROOT, load_rooflux

load_rooflux()

from demo_map import write_project_and_map  # noqa: E402

from rooflux.plugin.town_map import BACKDROP, RESULTS  # noqa: E402
from rooflux.processing.algorithms.definition.catalogue import declaration  # noqa: E402
from rooflux.processing.engine.files.scratch import scratch_folder  # noqa: E402


def inputs_from(words: Sequence[str], folder: Path) -> dict[str, Any]:
    files = [word for word in words if not word.startswith("--")]
    options = dict(word[2:].partition("=")[::2] for word in words if word.startswith("--"))
    if len(files) > 2:
        sys.exit("usage: scripts/demo [TILE [WEATHER]] [--KEY=VALUE ...]")
    if files:
        return {**dict(zip(("POINTS", "WEATHER"), files, strict=False)), **options}
    from rooflux.processing.engine.jobs.sample_town import write_sample

    print("Generating a sample town at Greensboro, North Carolina", flush=True)
    (folder / "sample").mkdir(parents=True, exist_ok=True)
    return {**write_sample(folder / "sample"), **options}


def run(algorithm: str, options: Mapping[str, Any], *, quietly: bool = False) -> None:
    command = [str(ROOT / "scripts" / "qgis_process"), "run", f"rooflux:{algorithm}"]
    for key, value in options.items():
        command += [f"--{key}={item}" for item in (value if isinstance(value, list) else [value])]
    finished = subprocess.run(command, capture_output=quietly)
    if finished.returncode:
        sys.stderr.buffer.write(finished.stderr or b"")
        sys.exit(finished.returncode)


def main(folder: Path, words: Sequence[str]) -> None:
    inputs = inputs_from(words, folder)
    folder.mkdir(parents=True, exist_ok=True)
    run("roofsolar", {**inputs, **{key: folder / name for key, name in RESULTS.items()}})

    print("\nDrawing the map", flush=True)
    taken = {entry.key for entry in declaration("gridlidar").inputs} - {"WORK_FOLDER"}
    with scratch_folder(folder) as scratch:  # without the coarser levels
        grids = {key: scratch / name for key, name in BACKDROP.items()}
        run("gridlidar", {**{k: v for k, v in inputs.items() if k in taken}, **grids}, quietly=True)
        for path in grids.values():
            shutil.move(path, folder / path.name)

    is_own_tile = any(not word.startswith("--") for word in words)
    place = Path(inputs["POINTS"]).name if is_own_tile else "Sample town at Greensboro, NC"
    weather = Path(inputs["WEATHER"]).name if inputs.get("WEATHER") else ""
    write_project_and_map(folder, place, weather)
    print(f"\nMap:          {folder / 'map.png'}")
    print(f"Report:       {folder / 'report.html'}")
    print(f"QGIS project: {folder / 'rooflux.qgz'}")
    print(f"Layers:       {folder}")


if __name__ == "__main__":
    main(Path(sys.argv[1]).absolute(), sys.argv[2:])
