"""Run algorithms as users do: through qgis_process, the provider or the command."""

import json
import os
import subprocess
import sys

from checkout import ROOT

COMMAND = (
    sys.executable,
    "-c",
    f"import sys; sys.path.insert(0, {str(ROOT / 'scripts' / 'lib')!r})\n"
    "import checkout; checkout.load_rooflux()\n"
    "from rooflux.processing.command import main; sys.exit(main())",
)


def qgis_process(*arguments, cwd=None, **variables):
    """`scripts/qgis_process`, finished. `variables` are added to its environment."""
    command = [ROOT / "scripts" / "qgis_process", *map(str, arguments)]
    environment = {**os.environ, **variables}
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd, env=environment)


def results_of_qgis_process(algorithm, **options):
    pairs = (f"--{key}={value}" for key, value in options.items())
    finished = qgis_process("run", algorithm, "--json", *pairs)
    assert finished.returncode == 0, finished.stderr
    return json.loads(finished.stdout)["results"]


def run_in_qgis(algorithm, parameters, context=None, feedback=None):
    """Needs the `provider` fixture. Scratch layers stay in `context`."""
    from qgis.core import QgsApplication, QgsProcessingFeedback

    instance = QgsApplication.processingRegistry().createAlgorithmById(f"rooflux:{algorithm}")
    plain = {k: os.fspath(v) if isinstance(v, os.PathLike) else v for k, v in parameters.items()}
    context, feedback = context or project_context(), feedback or QgsProcessingFeedback()
    return instance.run(plain, context, feedback, {}, False)[0]


def project_context():
    from qgis.core import QgsProcessingContext, QgsProject

    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def install_wheel(target):
    """Build the wheel and install it, without its libraries, in the folder `target`."""
    offline = ["--no-deps", "--no-build-isolation", "--no-index", "--no-compile", "--quiet"]
    pip = [sys.executable, "-m", "pip", "install", *offline, "--target", target, ROOT]
    subprocess.run(pip, check=True, cwd=target.parent)
    return target
