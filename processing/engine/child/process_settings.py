"""Settings that only a process of our own can have."""

from __future__ import annotations

import gc
import os
import sys
import tempfile
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path

from ..folders import cache_folder

_ENGINE = Path(__file__).resolve().parents[1]
_ALLOCATIONS_PER_COLLECTION = 100_000


def prepare_process() -> None:
    """Call this before numpy is imported."""
    # Our own threads fill the cores; a BLAS pool inside each would only fight them.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # The sweep's stacks are large and barely touched; huge pages would fill them with zeros.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    # Importing the libraries makes a million objects, and next to no garbage.
    gc.set_threshold(_ALLOCATIONS_PER_COLLECTION)
    _find_kernel_cache()
    _settle_gis_data()


def _find_kernel_cache() -> None:
    """numba caches beside the source, and refuses to run where it finds nowhere to write."""
    if os.environ.get("NUMBA_CACHE_DIR") or os.access(_ENGINE, os.W_OK):
        return
    folder = cache_folder() / "kernels"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Private and new: numba would execute whatever someone else had put in a shared one.
        folder = Path(tempfile.mkdtemp(prefix="rooflux-kernels-"))
    os.environ["NUMBA_CACHE_DIR"] = str(folder)


def _settle_gis_data() -> None:
    """rasterio's wheel has its own GDAL and PROJ, which fail on the data files of QGIS's."""
    if find_spec("pyproj") and not _package_holds("pyproj", "proj_dir"):
        # QGIS's own pyproj does need them, and in a virtual environment looks in the wrong place.
        beside_python = Path(sys.base_prefix, "share", "proj")
        if (beside_python / "proj.db").exists():
            os.environ["PROJ_DATA"] = str(beside_python)
        with suppress(ImportError):  # the job will report that
            import_module("pyproj")  # which remembers the folder
    if _package_holds("rasterio", "proj_data"):
        for name in ("PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "GDAL_DRIVER_PATH"):
            os.environ.pop(name, None)


def _package_holds(package: str, name: str) -> bool:
    spec = find_spec(package)
    return bool(spec and spec.origin and Path(spec.origin).with_name(name).exists())
