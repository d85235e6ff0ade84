"""Speed and memory, as ratios within one run. Started by scripts/bench, not by pytest."""

import argparse
import os
import platform
import re
import shutil
import sys
import tempfile
import time
from functools import cached_property
from pathlib import Path

import laspy
import numpy as np
import workloads
from checkout import load_rooflux
from measure import ROOT, Measured, fastest, measure, qgis_process, rooflux, stolen_seconds

CORES = len(os.sched_getaffinity(0))
MID_MARCH = 74
_MOST_STOLEN = 0.03


class Bench:
    """Each public method is one benchmark, and yields rows: what, measured, target, is it met."""

    def __init__(self, inputs, scratch):
        self.inputs, self.scratch = inputs, scratch

    def _roofsolar(self, points, run=rooflux, outputs=("IRRADIATION", "ROOFS"), **options):
        paths = {}
        for key in outputs:
            paths[key] = self.scratch / f"{key}.{'tif' if key == 'IRRADIATION' else 'gpkg'}"
            paths[key].unlink(missing_ok=True)
        return run("roofsolar", POINTS=points, WEATHER=workloads.WEATHER, **paths, **options)

    @cached_property
    def _km2(self):
        return workloads.square_km(self.inputs)

    @cached_property
    def _main_job(self):
        return fastest(lambda: self._roofsolar(self._km2))

    def _decode(self):
        start = time.perf_counter()
        for path in self._km2.glob("*.laz"):
            laspy.read(path)
        return Measured(time.perf_counter() - start, 0, "")

    def main(self):
        job, decode_s = self._main_job, fastest(self._decode).seconds
        in_qgis = fastest(lambda: self._roofsolar(self._km2, qgis_process), 2)
        yield "laspy decodes the 1 km² tiles", f"{decode_s:.2f} s", "", None
        for name, run in (("the command", job), ("qgis_process", in_qgis)):
            ratio = run.seconds / decode_s
            measured = f"{run.seconds:.1f} s, {ratio:.1f} × decoding"
            yield f"`roofsolar`, 1 km², by {name}", measured, "15 ×", ratio <= 15
        yield "its peak memory", f"{job.peak_mb:.0f} MB", "2000 MB", job.peak_mb < 2000
        for stage, seconds in job.stages.items():
            yield f"stage: {stage}", f"{seconds:.1f} s", "", None

    def delft(self):
        warm = fastest(lambda: self._roofsolar(workloads.DELFT, qgis_process))
        yield "Delft tile, by qgis_process", f"{warm.seconds:.1f} s", "8 s", warm.seconds < 8
        cache = {"NUMBA_CACHE_DIR": str(self.scratch / "kernels")}
        cold, again = (self._roofsolar(workloads.DELFT, environment=cache) for _ in range(2))
        extra_s, is_told = cold.seconds - again.seconds, "Compiling" in cold.log
        yield "compilation on a first run", f"{extra_s:.0f} s", "30 s", extra_s < 30 and is_told

    def panels(self):
        rasters = fastest(lambda: self._roofsolar(self._km2, outputs=["IRRADIATION"]))
        share = self._main_job.seconds / rasters.seconds - 1
        yield "ROOFS with layout and yield adds", f"{share:.0%}", "33%", share <= 1 / 3

    def facades(self):
        inputs = {"POINTS": self._km2, "WEATHER": workloads.WEATHER}
        walls = fastest(lambda: rooflux("facades", **inputs, WALLS=self.scratch / "walls.gpkg"), 2)
        ratio = walls.seconds / self._main_job.seconds
        yield "`facades`, 1 km²", f"{walls.seconds:.1f} s, {ratio:.1f} × roofs", "3 ×", ratio <= 3

    def rsun(self):
        dsm, light = self.scratch / "dsm.tif", self.scratch / "light.tif"
        rooflux("gridlidar", POINTS=self._km2, DSM=dsm)
        inputs = {"DSM": dsm, "WEATHER": workloads.WEATHER}
        ours = fastest(lambda: rooflux("irradiation", **inputs, IRRADIATION=light))
        grass = shutil.which("grass")
        measure([grass, "-c", dsm, "-e", project := self.scratch / "grass"])
        inside = [grass, project / "PERMANENT", "--exec"]
        measure([*inside, "r.in.gdal", f"input={dsm}", "output=dsm"])
        measure([*inside, "r.slope.aspect", "elevation=dsm", "slope=slope", "aspect=aspect"])
        surface = ["elevation=dsm", "slope=slope", "aspect=aspect", "glob_rad=light"]
        day = measure(
            [*inside, "r.sun", *surface, f"day={MID_MARCH}", "step=0.5", f"nprocs={CORES}"]
        )
        ratio = 12 * day.seconds / ours.seconds
        yield "GRASS r.sun, one March day × 12", f"{12 * day.seconds:.0f} s", "", None
        measured = f"{ours.seconds:.1f} s, {ratio:.0f} × faster"
        yield "`irradiation`, all cells, the year", measured, "100 ×", ratio >= 100

    def cores(self):
        load_rooflux()
        from rooflux.processing.engine.shade.horizons import find_horizons
        from support.surfaces import read_bands, scene_of

        rooflux("gridlidar", POINTS=self._km2, DSM=self.scratch / "dsm.tif")
        scene = scene_of(read_bands(self.scratch / "dsm.tif")[0, :1280, :1280])
        cells = np.nonzero(np.isfinite(scene.solid))

        def sweep(threads):
            os.environ["ROOFLUX_THREADS"], start = str(threads), time.perf_counter()
            find_horizons(scene, *cells)
            del os.environ["ROOFLUX_THREADS"]
            return time.perf_counter() - start

        one_s, two_s = np.min([(sweep(1), sweep(2)) for _ in range(6)], axis=0)
        each_ns = one_s * 1e9 / (72 * len(cells[0]))
        yield "sweep on one core", f"{each_ns:.1f} ns a cell and direction", "", None
        yield "sweep on two cores", f"{one_s / two_s:.2f} × one", "1.7 ×", one_s / two_s >= 1.7

    def apart(self):
        near = workloads.repeated_delft(self.inputs / "near", [(0, 0), (1, 0)])
        far = workloads.repeated_delft(self.inputs / "far", [(0, 0), (21, 25)])
        near_s, far_s = (fastest(lambda p=p: self._roofsolar(p)).seconds for p in (near, far))
        yield "two tiles 8 km apart", f"{far_s / near_s:.2f} × adjacent ones", "", None

    def scale(self):
        large = self._roofsolar(workloads.ten_square_km(self.inputs))
        ratio = large.seconds / self._main_job.seconds
        measured = f"{large.seconds:.0f} s, {ratio:.1f} × 1 km²"
        yield "`roofsolar`, 10 km²", measured, "11 ×", ratio <= 11
        yield "its peak memory", f"{large.peak_mb:.0f} MB", "2000 MB", large.peak_mb < 2000


def hardware():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return f"{model[1] if model else platform.machine()}, {CORES} cores, Python {sys.version[:4]}"


def main():
    names = [name for name in vars(Bench) if not name.startswith("_")]
    parser = argparse.ArgumentParser(prog="scripts/bench")
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(names)}; by default all")
    chosen = parser.parse_args().names or names
    if unknown := set(chosen) - set(names):
        parser.error(f"no benchmark is called {', '.join(unknown)}")
    if not workloads.DELFT.exists():
        parser.error("the benchmarks need ../shared/data")
    print(f"{hardware()}\n\n| What | Measured | Target | |\n|---|---|---|---|")
    missed = False
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(ROOT / ".local" / "bench", Path(scratch))
        for name in chosen:
            start, stolen_before_s = time.perf_counter(), stolen_seconds()
            for what, measured, target, is_met in getattr(bench, name)():
                verdict = "" if is_met is None else "met" if is_met else "**missed**"
                print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)
                missed |= verdict == "**missed**"
            stolen = (stolen_seconds() - stolen_before_s) / CORES / (time.perf_counter() - start)
            if stolen > _MOST_STOLEN:
                print(f"| Repeat `{name}`: other machines took {stolen:.0%} of the cores | | | |")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
