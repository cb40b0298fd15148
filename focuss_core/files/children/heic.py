"""Writes the primary image of a phone's HEIC photo, upright, unless it is over the limit.

A line gives its mode, width, height, and the bytes of a row and of its colour profile. The profile and the rows follow.
"""

import io
import sys

import pi_heif


def main(max_pixels: int) -> None:
    photo = pi_heif.open_heif(io.BytesIO(sys.stdin.buffer.read()))
    width, height = photo.size
    # The size that counts is the decoded one. Its rows may be padded.
    rows = photo.data if width * height <= max_pixels else b""
    (width, height), stride = photo.size, photo.stride if rows else 0
    profile = photo.info.get("icc_profile") or b""
    sys.stdout.buffer.write(f"{photo.mode} {width} {height} {stride} {len(profile)}\n".encode() + profile)
    sys.stdout.buffer.write(rows)


if __name__ == "__main__":
    main(int(sys.argv[1]))
