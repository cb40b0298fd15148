"""Keeping the import paths of earlier releases alive, from a table of where each thing went."""

import importlib
import pkgutil
import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any


class Forwarder(MetaPathFinder):
    """Imports by a table from old paths to new ones: "a.b" for a module, and "a.b:name" for a name in one.

    An old path gives the very object that the new one does, so `isinstance` and pickles keep working.
    """

    def __init__(self, table: Mapping[str, str]) -> None:
        self.modules = {old: new for old, new in table.items() if ":" not in old}
        # For each of today's modules, the attributes that it has lost: names, and submodules too.
        self.lost: dict[str, dict[str, str]] = {}
        for old, new in table.items():
            owner, _, name = old.rpartition(":" if ":" in old else ".")
            self.lost.setdefault(self.modules.get(owner, owner), {})[name] = new

    def install(self) -> None:
        sys.meta_path.insert(0, self)
        for name in self.lost.keys() & sys.modules.keys():
            _forward(sys.modules[name], self.lost[name])

    def find_spec(self, name: str, path: Sequence[str] | None, target: Any = None) -> ModuleSpec | None:
        if name in self.modules:
            is_package = any(old.startswith(f"{name}.") for old in self.modules)
            return ModuleSpec(name, _Alias(self.modules[name]), is_package=is_package)
        spec = PathFinder.find_spec(name, path) if name in self.lost else None
        if spec is not None and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _Forwarding(name, spec.loader.path, self.lost[name])
        return spec


class _Alias(Loader):
    def __init__(self, new: str) -> None:
        self.new = new

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self.new)

    def get_code(self, _name: str) -> CodeType:
        """What `python -m` runs for the old path."""
        source = f"import runpy; runpy.run_module({self.new!r}, run_name='__main__', alter_sys=True)"
        return compile(source, self.new, "exec")


class _Forwarding(SourceFileLoader):
    def __init__(self, name: str, path: str, lost: Mapping[str, str]) -> None:
        super().__init__(name, path)
        self.lost = lost

    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        _forward(module, self.lost)


def _forward(module: ModuleType, lost: Mapping[str, str]) -> None:
    vars(module)["__getattr__"] = partial(_look_up, module.__name__, lost, vars(module).get("__getattr__"))


def _look_up(module: str, lost: Mapping[str, str], own_lookup: Any, name: str) -> Any:
    if name in lost:
        return pkgutil.resolve_name(lost[name])
    if own_lookup is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    return own_lookup(name)
