"""The `focuss-explorer` command."""
