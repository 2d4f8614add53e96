"""Commands in processes of their own, each a copy of one that has made the imports and nothing else.

The imports take longer than most commands. Each copy has its own modules, streams and exit status.
"""

import multiprocessing
import os
import runpy
import sys
import tempfile
from pathlib import Path

_IMPORTS = [
    "scipy.sparse",
    "scipy.special",
    "pandas",
    "joblib",
    "openpyxl",
    "plotly.graph_objects",
    "optim.planning.solve",
    "sim.api.simulating",
    "sim.cli",
    __name__,
]


def is_ours(words):
    return words[:1] == ["fleethorizon"] or words[:3] == ["python", "-m", "sim.replicate"]


def run_forked(words):
    """The exit status, and both streams as one text."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTS)
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "output")
        process = context.Process(target=_run, args=(words, dict(os.environ), output))
        process.start()
        process.join()
        return process.exitcode, output.read_text("utf-8")


def _run(words, environment, output):
    os.environ.clear()
    os.environ.update(environment)
    with output.open("wb") as file:
        for stream in (sys.stdout, sys.stderr):
            os.dup2(file.fileno(), stream.fileno())
            stream.reconfigure(encoding="utf-8")
    # Only `python -m` looks for modules in the working folder.
    sys.path[:] = [place for place in sys.path if Path(place).resolve() != Path.cwd()]
    if words[0] == "python":
        sys.path.insert(0, str(Path.cwd()))
    module, sys.argv[1:] = ("sim.cli", words[1:]) if words[0] == "fleethorizon" else (words[2], words[3:])
    runpy.run_module(module, run_name="__main__", alter_sys=True)
