"""The installed package as a whole: in new processes, at a terminal, and in a notebook's kernel."""

import os
import signal
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel
from models import EXAMPLES

import sunder

LONG_SOLVE = f"""
import sys
sys.path.insert(0, {str(Path(__file__).parent)!r})
import models, pyomo.environ as pyo
m = models.endless()
results = pyo.SolverFactory("sunder").solve(m, tee=True, timelimit=60)
print("ended", results.solver.termination_condition, abs(pyo.value(m.o) - results.problem.upper_bound) < 1e-6)
"""


def python(*arguments):
    environment = os.environ | {"PATH": os.defpath}
    return subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, text=True, check=True)


def test_programs_and_licences():
    version = python("-m", "sunder", "-v").stdout
    assert version.startswith(f"sunder {metadata.version('sunder')} ") and "without CLP and Ipopt" in version
    assert list(Path(sunder.executable()).parent.glob("sunder-server*"))
    for module in ("go", "gonum.org/v1/gonum", "github.com/nats-io/nats.go"):
        assert "Copyright" in Path(sunder.__file__).parent.joinpath("licenses", module, "LICENSE").read_text()


def test_each_imports_only_what_it_needs():
    loaded = "import sys; print('sunder' in sys.modules, 'pyomo' in sys.modules)"
    assert python("-c", loaded).stdout == "False False\n"
    assert python("-c", "import sunder; " + loaded).stdout == "True False\n"


def test_plugins_imported_before_pyomo():
    code = "import sunder.pyomo, pyomo.environ as pyo; print(type(pyo.SolverFactory('sunder')).__name__)"
    assert python("-W", "error::UserWarning", "-c", code).stdout == "ClassicSunder\n"


def test_example():
    assert "2 tanks, radius 2.500 m" in python(EXAMPLES / "pyomo/tanks.py").stdout


@pytest.mark.skipif(sys.platform == "win32", reason="needs process groups")
def test_ctrl_c_at_a_terminal():
    handle = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"  # a background job ignores it
    command = [sys.executable, "-c", handle + LONG_SOLVE]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, start_new_session=True) as script:
        next(line for line in script.stdout if "incumbent" in line)
        os.killpg(script.pid, signal.SIGINT)
        assert script.stdout.read().endswith("ended userInterrupt True\n")


def test_notebook_shows_the_log_and_interrupts():
    manager, client = start_new_kernel(startup_timeout=120)
    shown = []

    def watch(message):
        text = message["content"].get("text", "")
        if "incumbent" in text:
            manager.interrupt_kernel()
        shown.append(text)

    try:
        reply = client.execute_interactive(LONG_SOLVE, output_hook=watch, timeout=120)
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)
    assert reply["content"]["status"] == "ok"
    assert "".join(shown).endswith("ended userInterrupt True\n")
