"""Registers sunder with Pyomo right after pyomo.environ is imported.

Pyomo loads solver plugins only from its own packages: its one entry point, pyomo.command, is for
its command line. So sunder_pyomo.pth imports this module when Python starts. It must stay cheap,
and so imports nothing but sys until Pyomo is in use.
"""

import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from importlib.machinery import ModuleSpec
    from types import ModuleType

WATCHED = "pyomo.environ"


class Finder:
    """Lets the other finders find pyomo.environ, and adds a step to its loading."""

    searching = False

    def find_spec(
        self, name: str, path: "Sequence[str] | None" = None, target: "ModuleType | None" = None
    ) -> "ModuleSpec | None":
        if name != WATCHED or self.searching:
            return None
        from importlib.util import find_spec

        self.searching = True
        try:
            spec = find_spec(name)
        finally:
            self.searching = False
        if spec is None or spec.loader is None:
            return spec
        execute = spec.loader.exec_module

        def execute_and_register(module: "ModuleType") -> None:
            execute(module)
            if module.__name__ == WATCHED:  # a loader may serve other modules too
                register()

        spec.loader.exec_module = execute_and_register  # type: ignore[method-assign]
        return spec


def register() -> None:
    try:
        import sunder.pyomo  # noqa: F401
    except Exception as error:  # Pyomo must stay usable with its other solvers
        import warnings

        warnings.warn(f"sunder's plugins for Pyomo could not be loaded: {error!r}", stacklevel=1)


sys.meta_path.insert(0, Finder())
