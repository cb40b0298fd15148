"""A class on one server, beside a lone visitor and beside a release. It starts its own servers, on 127.0.0.1."""
