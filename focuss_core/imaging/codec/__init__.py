"""The compressed format, and all that serves only it: the encoder, its training, and a look inside a file."""
