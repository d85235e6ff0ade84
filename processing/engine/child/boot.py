"""The child's first script: ``python boot.py PACKAGE [LIBRARY_FOLDER]``."""

import importlib
import importlib.util
import site
import sys
from pathlib import Path


def main(package: str, *library_folders: str) -> None:
    here = Path(__file__).resolve().parent
    root = here.parents[2]
    sys.path[:] = [
        entry for entry in sys.path if entry and Path(entry).resolve() not in (here, root)
    ]
    for folder in library_folders:
        sys.path.insert(0, folder)
        site.addsitedir(folder)
    # By location, since the plugin's folder may have any name and has many neighbours.
    spec = importlib.util.spec_from_file_location(
        package, root / "__init__.py", submodule_search_locations=[str(root)]
    )
    if spec is None or spec.loader is None:
        raise ImportError(package)
    sys.modules[package] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[package])
    importlib.import_module(f"{package}.processing.engine.child.worker").serve()


if __name__ == "__main__":
    main(*sys.argv[1:])
