"""The functions that need no Pyomo."""

import io
import math
import os
import subprocess
import sys

import matplotlib
import pytest
from models import EXAMPLES, TANKS_OPTIMUM, conflicting, nearest_integers

import sunder

matplotlib.use("agg")
TANKS = EXAMPLES / "tanks.nl"


def written(model, path):
    model.write(str(path), format="nl", io_options={"symbolic_solver_labels": True})
    return path


def test_solve(tmp_path):
    log = io.StringIO()
    result = sunder.solve(TANKS, rel_gap=1e-6, threads=1, time_limit=60, tee=log, output=tmp_path / "tanks.sol")
    assert (result.status, result.stop, result.code, result.maximize) == ("optimal", None, 0, False)
    assert result.bound <= result.objective == pytest.approx(TANKS_OPTIMUM, rel=1e-6)
    assert result.variables == pytest.approx({"tanks": 2, "radius": 2.5, "height": 16 / math.pi}, rel=1e-4)
    assert result.duals == pytest.approx([6.4 / math.pi**2, 0], abs=1e-3)
    assert result.incumbents[-1][1] == result.objective and result.bounds[-1][1] == result.bound
    assert log.getvalue() == result.log and "mipgap=1e-06" in result.log
    assert (tmp_path / "tanks.sol").exists()


def test_osil_with_an_awkward_name(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    subprocess.run([sys.executable, "-m", "sunder", "convert", TANKS, "./-é b.osil"], check=True)
    result = sunder.solve("-é b.osil")
    assert result.objective == pytest.approx(TANKS_OPTIMUM, rel=1e-4) and len(result.duals) == 2


def test_pool_and_conflict(tmp_path):
    pool = sunder.solve(written(nearest_integers(), tmp_path / "a.nl"), options={"sol:poollimit": 3}).pool
    assert [solution.values for solution in pool] == [[2], [3], [1]]
    result = sunder.solve(written(conflicting(), tmp_path / "b.nl"), options={"iisfind": True})
    assert (result.status, result.objective, result.bound, result.variables) == ("infeasible", None, math.inf, {})
    assert result.conflict.irreducible and {member.name for member in result.conflict.members} == {"x", "y", "gap"}


@pytest.mark.parametrize("function", [sunder.solve, sunder.inspect, sunder.plot_structure])
def test_bad_file(function, tmp_path):
    (tmp_path / "torn.nl").write_text(TANKS.read_text()[:600])
    for name in ("torn.nl", "absent.nl"):
        with pytest.raises(sunder.SunderError, match=name):
            function(tmp_path / name)


@pytest.mark.skipif(sys.platform == "win32", reason="needs a named pipe")
def test_no_bound_is_claimed_for_a_model_that_was_not_read(tmp_path):
    os.mkfifo(tmp_path / "never.nl")
    result = sunder.solve(tmp_path / "never.nl", time_limit=0.1)
    assert result.stop == "time limit" and result.objective is None and math.isnan(result.bound)


def test_inspect():
    structure = sunder.inspect(TANKS)
    assert (structure.variables, structure.integers, structure.constraints) == (3, 1, 2)
    assert (structure.sense, structure.convex) == ("minimize", False)


def test_plots(tmp_path):
    assert sunder.plot_structure(TANKS)._repr_png_().startswith(b"\x89PNG")
    assert "<svg" in sunder.plot_structure(TANKS, tmp_path / "structure.svg")._repr_svg_()
    result = sunder.solve(TANKS)
    ends = {line.get_label(): line.get_ydata()[-1] for line in sunder.plot_progress(result, tmp_path / "run.png").lines}
    assert ends == {"best point": result.objective, "bound": result.bound}
    assert (tmp_path / "run.png").stat().st_size > 0
