"""Make `rooflux`, `support` and the scripts' modules importable, and fix the environment."""

import os
import sys
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parent
ROOT = TESTS.parent

os.environ["ROOFLUX_LANGUAGE"] = "en"
# Not an address, so that a test without a server of its own cannot reach the real PVGIS.
os.environ["ROOFLUX_PVGIS_URL"] = "offline"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

sys.path[:0] = [str(TESTS), str(ROOT / "scripts" / "lib")]

from checkout import load_rooflux  # noqa: E402

load_rooflux()


@pytest.fixture(scope="session")
def provider(qgis_processing):
    """Our provider, registered in the real QGIS of this test run."""
    from qgis.core import QgsApplication

    from rooflux.processing.provider import RoofluxProvider

    registry, provider = QgsApplication.processingRegistry(), RoofluxProvider()
    registry.addProvider(provider)
    yield provider
    registry.removeProvider(provider)
