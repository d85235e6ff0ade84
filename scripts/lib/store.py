"""Write tests/compatibility/stored/VERSION.zip, which test_stored_files.py opens."""

from __future__ import annotations

import json
import shutil
import sys
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

from checkout import ROOT, load_rooflux

load_rooflux()
sys.path.insert(0, str(ROOT / "tests"))

import rooflux  # noqa: E402
from support.scenes import write_cloud  # noqa: E402

#: One day of an even sky keeps the files small.
_SKY = {"START": "06-21", "END": "06-21", "SKY_MODEL": 1}


def write_files(folder: Path) -> None:
    """With the options that made them, and the numbers that they gave."""
    sky = rooflux.run("cumulativesky", location=(9, 45.15), sky=folder / "sky.npz", **_SKY)
    points = write_cloud(folder / "cloud.laz", (0, 24))
    roofs = rooflux.run("roofsolar", points=points, work_folder=folder / "work", **_SKY)
    shutil.copyfile(ROOT / "resources" / "models" / "stages.model3", folder / "saved.model3")
    record = {"options": _SKY, "sky_kwh_m2": sky["GLOBAL"], "roofsolar": roofs}
    (folder / "record.json").write_text(json.dumps(record, indent=1), encoding="utf-8")


if __name__ == "__main__":
    target = ROOT / "tests" / "compatibility" / "stored" / f"{rooflux.__version__}.zip"
    target.parent.mkdir(exist_ok=True)
    with TemporaryDirectory() as name, zipfile.ZipFile(target, "w", zipfile.ZIP_LZMA) as archive:
        write_files(Path(name))
        for path in sorted(filter(Path.is_file, Path(name).rglob("*"))):
            archive.write(path, path.relative_to(name))
    print(target)
