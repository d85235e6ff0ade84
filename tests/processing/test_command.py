"""The `rooflux` command and the Python API."""

import json
import os
import pty
import subprocess
import sys

import pytest
from checkout import ROOT

import rooflux
from rooflux.processing.command import flag, main
from support.running import COMMAND
from support.scenes import SOUTH, WEST, write_dsm


@pytest.fixture
def dsm(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_dsm(tmp_path / "višine 1.tif").name


def help_of(capsys, *words):
    with pytest.raises(SystemExit, match="0"):
        main([*words, "--help"])
    return capsys.readouterr().out


def test_help_lists_every_algorithm_and_option(capsys):
    listed = help_of(capsys)
    for name, algorithm in rooflux.algorithms().items():
        assert name in listed
        shown = help_of(capsys, name)
        assert [entry.key for entry in algorithm.inputs if flag(entry.key) not in shown] == []


def test_the_command_and_the_api_agree(dsm, capsys, tmp_path):
    extent = f"{WEST},{WEST + 20},{SOUTH},{SOUTH + 40}"
    words = ["--dsm", dsm, f"--EXTENT={extent}", "--evergreen", "--sky-view", "v.tif", "--json"]
    assert main(["skyview", *words]) == 0
    printed = capsys.readouterr()
    assert "Shading" in printed.err
    bounds = (WEST, SOUTH, WEST + 20, SOUTH + 40)
    numbers = rooflux.run("skyview", dsm=dsm, extent=bounds, evergreen=True)
    assert json.loads(printed.out) == {**numbers, "SKY_VIEW": str(tmp_path / "v.tif")}


@pytest.mark.parametrize(
    ("words", "code", "text"),
    [
        (["skyview"], 2, "Error: DSM is required"),
        (["skyview", "--dsm", __file__, "--leaf-on-transmissivity", "-.5"], 2, "-0.5 is too small"),
        (["skyview", "--dsm", __file__], 1, "test_command.py"),
    ],
)
def test_failures_have_exit_codes_and_one_line(capsys, words, code, text):
    assert main([*words, "--quiet"]) == code
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("\n")) == ("", 1)
    assert text in printed.err


@pytest.mark.parametrize("words", [[], ["sunburn"], ["skyview", "--colour", "red"]])
def test_wrong_usage_exits_with_2(words):
    with pytest.raises(SystemExit, match="2"):
        main(words)


def test_a_terminal_gets_a_progress_bar(dsm):
    screen, terminal = pty.openpty()
    command = [*COMMAND, "skyview", "--dsm", dsm]
    printed = subprocess.check_output(command, stderr=terminal, text=True)
    drawn = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert "\r[##----------------------]  10% Shading" in drawn
    assert printed.startswith("MEAN: 0.")


def test_the_declarations_load_no_library():
    program = (
        "import sys, checkout; checkout.load_rooflux(); import rooflux; rooflux.algorithms()\n"
        "import rooflux.processing.command, rooflux.processing.engine.child.installer"
    )
    # Without site-packages, any library would fail to import.
    subprocess.run([sys.executable, "-S", "-c", program], cwd=ROOT / "scripts" / "lib", check=True)
