"""Load the checkout as the package `rooflux`, whatever its folder is called."""

import importlib.util
import os
import sys
from pathlib import Path

TESTS = Path(__file__).resolve().parent
ROOT = TESTS.parent

# With the root on the path, our `processing` would hide QGIS's own.
sys.path[:] = [str(TESTS), *(entry for entry in sys.path if Path(entry).resolve() != ROOT)]

os.environ["ROOFLUX_LANGUAGE"] = "en"
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

if "rooflux" not in sys.modules:
    spec = importlib.util.spec_from_file_location(
        "rooflux", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    sys.modules["rooflux"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["rooflux"])
