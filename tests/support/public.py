"""What the library exports."""

import inspect
from importlib import import_module

import focuss_core as fc

PACKAGES = [
    "applications",
    "demos",
    "estimators",
    "learning",
    "measures",
    "papers",
    "problems",
    "selection",
    "solvers",
]


def _exports(module):
    if hasattr(module, "__all__"):
        return [getattr(module, name) for name in module.__all__]
    return [
        value
        for name, value in vars(module).items()
        if not name.startswith("_") and getattr(value, "__module__", None) == module.__name__
    ]


def exports():
    """Return each function and class of `fc`, and of the subpackages that the docs import from."""
    modules = [fc, *(import_module(f"focuss_core.{name}") for name in PACKAGES)]
    found = [value for module in modules for value in _exports(module)]
    return list(
        dict.fromkeys(value for value in found if inspect.isfunction(value) or inspect.isclass(value))
    )
