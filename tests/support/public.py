"""What the library exports."""

import inspect
import pkgutil
from importlib import import_module

import focuss_core as fc

_PUBLIC_MODULES = ("estimators", "problems")


def _exports(module):
    if hasattr(module, "__all__"):
        return [getattr(module, name) for name in module.__all__]
    return [
        value
        for name, value in vars(module).items()
        if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__
    ]


def exports():
    """Return each function and class that `fc`, one of its subpackages or a public module offers."""
    names = [it.name for it in pkgutil.iter_modules(fc.__path__) if it.ispkg or it.name in _PUBLIC_MODULES]
    modules = [fc, *(import_module(f"focuss_core.{name}") for name in names)]
    found = [value for module in modules for value in _exports(module)]
    return list(
        dict.fromkeys(value for value in found if inspect.isfunction(value) or inspect.isclass(value))
    )
