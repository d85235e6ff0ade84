"""Regenerate docs/validation.md from the comparisons in tests/validation."""

import os
import sys

from checkout import ROOT, load_rooflux

if __name__ == "__main__":
    os.environ["ROOFLUX_LANGUAGE"] = "en"
    sys.path.insert(0, str(ROOT / "tests"))
    load_rooflux()
    from validation.page import main

    main(ROOT / "docs" / "validation.md")
