"""All algorithms: each module of the `algorithms` package declares one."""

from __future__ import annotations

import pkgutil
from importlib import import_module
from pathlib import Path

from ...engine.errors import InputError
from ...engine.text import tr
from .model import Algorithm


def algorithm_ids() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parents[1])])
    return sorted(module.name for module in modules if not module.ispkg)


def declaration(algorithm_id: str) -> Algorithm:
    if algorithm_id not in algorithm_ids():
        raise InputError(
            tr("There is no algorithm {name}. Choose one of: {names}.").format(
                name=algorithm_id, names=", ".join(algorithm_ids())
            )
        )
    algorithm: Algorithm = import_module(f"...{algorithm_id}", __name__).ALGORITHM
    return algorithm


def declarations() -> list[Algorithm]:
    return [declaration(algorithm_id) for algorithm_id in algorithm_ids()]
