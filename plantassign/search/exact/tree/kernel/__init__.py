"""The branch and bound in C++. Each header is a port of the Python file of its name, which explains it.

`hatch_build.py` compiles it at install time, if there is a compiler. It reads this file, which must import nothing
of the package.
"""

import zlib
from pathlib import Path

# It is built once for each of these widths of a set of units, in words of 64 bits.
WORDS = (1, 8)


def module_name(words: int) -> str:
    return f"_words{words}"


def checksum() -> int:
    """Of the sources. A build holds its own, so that one left from an earlier checkout is not used."""
    return zlib.crc32(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.?pp"))))
