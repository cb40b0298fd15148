"""Commands for the project's own upkeep. Run one with `python -m tools.NAME`."""
