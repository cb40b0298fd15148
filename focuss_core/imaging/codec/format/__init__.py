"""The compressed format and its decoder, as docs/format.md specifies them.

Users keep these files, so nothing here may change what a file of a released version decodes to.
The encoder imports this package; this package knows nothing of the encoder.
"""
