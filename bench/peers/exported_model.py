"""Read the OSiL that `sunder convert` writes, and build its rows from any arithmetic.

This is no general reader: the export has a matrix by rows, and never abbreviates with `mult` or `incr`.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

Functions = Mapping[str, Callable[..., Any]]


@dataclass
class Variable:
    lower: float
    upper: float
    kind: str


class ExportedModel:
    def __init__(self, path: Path) -> None:
        self.root = ElementTree.parse(path).getroot()
        for element in self.root.iter():
            element.tag = element.tag.rpartition("}")[2]
        self.variables = [
            Variable(float(v.get("lb", 0)), float(v.get("ub", "inf")), v.get("type", "C"))
            for v in self.all("variables/var")
        ]
        self.sides = [(float(c.get("lb", "-inf")), float(c.get("ub", "inf"))) for c in self.all("constraints/con")]
        self.objectives = self.all("objectives/obj")[:1]
        self.sense = -1 if any(o.get("maxOrMin") == "max" for o in self.objectives) else 1
        self.has_ordered_sets = bool(self.all("specialOrderedSets/sos"))

    def all(self, path: str) -> list[ElementTree.Element]:
        return self.root.findall(f"instanceData/{path}")

    def rows(self, x: Sequence[Any], functions: Functions) -> tuple[Any, list[Any]]:
        """The first objective and the constraints' bodies at x. `functions` go by their OSiL tags."""
        # The objective comes last, where its OSiL index -1 finds it.
        rows: list[Any] = [float(c.get("constant", 0)) for c in self.all("constraints/con")] + [0.0]

        def add(row: int, term: object) -> None:
            if row >= -1:
                rows[row] = functions["sum"](rows[row], term)

        times = functions["times"]
        for objective in self.objectives:
            add(-1, float(objective.get("constant", 0)))
            for coef in objective:
                add(-1, times(float(coef.text or ""), x[int(coef.attrib["idx"])]))
        starts, columns, values = (
            [float(el.text or "") for el in self.all(f"linearConstraintCoefficients/{name}/el")]
            for name in ("start", "colIdx", "value")
        )
        for row in range(len(starts) - 1):
            for k in range(int(starts[row]), int(starts[row + 1])):
                add(row, times(values[k], x[int(columns[k])]))
        for q in self.all("quadraticCoefficients/qTerm"):
            one, two = int(q.attrib["idxOne"]), int(q.attrib["idxTwo"])
            product = functions["square"](x[one]) if one == two else times(x[one], x[two])
            add(int(q.attrib["idx"]), times(float(q.attrib["coef"]), product))
        for tree in self.all("nonlinearExpressions/nl"):
            add(int(tree.attrib["idx"]), evaluate(tree[0], x, functions))
        return rows[-1], rows[:-1]


def evaluate(tree: ElementTree.Element, x: Sequence[Any], functions: Functions) -> object:
    """Runs through the prefix order backwards with a stack, since trees nest deeper than Python recurses."""
    stack: list[Any] = []
    for node in reversed(list(tree.iter())):
        if node.tag == "number":
            stack.append(float(node.attrib["value"]))
        elif node.tag == "variable":
            stack.append(x[int(node.attrib["idx"])])
        elif node.tag in functions:
            stack.append(functions[node.tag](*[stack.pop() for _ in node]))
        else:
            raise ValueError(f"the solver has no function {node.tag}")
    return stack.pop()
