"""Plots of a model's structure and of a run's progress."""

import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

from sunder._program import AnyPath, ask, executable, file_argument
from sunder._result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True)
class Picture:
    """An image, which a notebook shows. Its format is "png" or "svg"."""

    format: str
    data: bytes = field(repr=False)

    def _repr_png_(self) -> bytes | None:
        return self.data if self.format == "png" else None

    def _repr_svg_(self) -> str | None:
        return self.data.decode() if self.format == "svg" else None


def plot_structure(model: AnyPath, file: AnyPath | None = None) -> Picture:
    """Draws the Jacobian and the Hessian, ordered by blocks and scenarios, also into a .png or .svg file if given."""
    with tempfile.TemporaryDirectory(prefix="sunder-") as folder:
        path = Path(file or Path(folder, "structure.png"))
        ask(executable(), "inspect", "--plot", file_argument(path), file_argument(model))
        return Picture(path.suffix[1:].lower(), path.read_bytes())


def plot_progress(result: Result, file: AnyPath | None = None, *, ax: "Axes | None" = None) -> "Axes":
    """Draws the best point's objective and the bound over time, with matplotlib, also into a file if given."""
    if ax is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plot_progress needs matplotlib: pip install matplotlib") from error
        _, ax = pyplot.subplots(layout="constrained")
    for label, history, marker in (("best point", result.incumbents, "o"), ("bound", result.bounds, "")):
        if history:
            seconds, values = zip(*history, (result.seconds, history[-1][1]), strict=True)
            ax.step(seconds, values, where="post", label=label, marker=marker, markevery=slice(len(history)))
    ax.set(xlabel="seconds", ylabel="objective", title=result.stop or result.status, xlim=(0, None))
    if ax.lines:
        ax.legend()
    if file is not None:
        ax.figure.figure.savefig(file)
    return ax
