"""Programs that run a native decoder in a process of their own, since one wrong byte can crash it.

Each reads a file from its standard input. To start quickly, it imports nothing from the package.
"""
