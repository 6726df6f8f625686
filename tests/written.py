"""Running the code that `to_code` writes."""

import ctypes
import math
import re
import shutil
import subprocess
from itertools import count, pairwise

import pytest

needs_a_compiler = pytest.mark.skipif(shutil.which("cc") is None, reason="needs a C compiler")
STRICT = ["-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", "-O2"]
_serial_numbers = count()


def in_python(code, name="f"):
    names = {}
    exec(code, names)
    return names[name]


def compiled(code, folder, *flags):
    source = folder / f"written{next(_serial_numbers)}.c"
    source.write_text(code)
    subprocess.run(
        ["cc", *STRICT, *flags, "-shared", "-fPIC", source, "-o", source.with_suffix(".so"), "-lm"], check=True
    )
    library = ctypes.CDLL(str(source.with_suffix(".so")))
    library.f.restype, library.f.argtypes = ctypes.c_double, [ctypes.c_double]
    return library


def starts(code):
    """Of the pieces of its table."""
    return [float(start) for start in re.findall(r"^ {8}[({]([\d.e-]+),", code, re.MULTILINE)]


def dense_sweep(code, low=0.0, high=1.0, each=5):
    """Both ends of every piece, points within it, and powers of 2 towards both ends of the range."""
    edges = [*(starts(code) or [low + (high - low) * j / 16 for j in range(16)]), high]
    points = {low, high, *(2.0**-j for j in range(1, 1075, 37)), *(1 - 2.0**-j for j in range(1, 54, 4)), 5e-324}
    for start, stop in pairwise(edges):
        points |= {start, math.nextafter(stop, 0), *(start + (stop - start) * (j + 0.37) / each for j in range(each))}
    return sorted(p for p in points if low <= p <= high)
