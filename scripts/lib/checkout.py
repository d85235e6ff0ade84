"""Load this checkout as the package `rooflux`, whatever its folder is called."""

import importlib.util
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def load_rooflux() -> None:
    # With the root on the path, our `processing` would hide QGIS's own.
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != ROOT]
    if "rooflux" in sys.modules:
        return
    spec = importlib.util.spec_from_file_location(
        "rooflux", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
    )
    if spec is None or spec.loader is None:
        raise ImportError("rooflux")
    sys.modules["rooflux"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["rooflux"])
