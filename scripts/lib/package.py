"""Build the plugin's ZIP."""

from __future__ import annotations

import configparser
import sys
import zipfile
from pathlib import Path

from checkout import ROOT

_FILES = ("__init__.py", "metadata.txt", "LICENSE", "README.md")
_FOLDERS = ("plugin", "processing", "resources", "i18n", "docs")
_LEFT_OUT = ("__pycache__", ".pot")
#: A fixed date makes two builds of one commit identical.
_DATE = (2020, 1, 1, 0, 0, 0)


def plugin_files() -> list[Path]:
    inside = [path for folder in _FOLDERS for path in sorted((ROOT / folder).rglob("*"))]
    return [path for path in (*(ROOT / name for name in _FILES), *inside) if _belongs(path)]


def _belongs(path: Path) -> bool:
    parts = path.relative_to(ROOT).parts
    return path.is_file() and not any(p.startswith(".") or p.endswith(_LEFT_OUT) for p in parts)


def build_zip(folder: Path) -> Path:
    metadata = configparser.ConfigParser()
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    folder.mkdir(parents=True, exist_ok=True)
    target = folder / f"rooflux-{metadata['general']['version']}.zip"
    with zipfile.ZipFile(target, "w") as archive:
        for path in plugin_files():
            entry = zipfile.ZipInfo(f"rooflux/{path.relative_to(ROOT).as_posix()}", _DATE)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, path.read_bytes(), zipfile.ZIP_DEFLATED)
    return target


if __name__ == "__main__":
    print(build_zip(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "dist"))
