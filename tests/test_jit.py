"""A damaged kernel is compiled again. Each load has a process of its own, since the failure is a crash."""

import os
import subprocess
import sys

# A kernel is cached by its folder in the package, so this one poses as part of `radio`.
KERNELS = """
from rfzones import radio
from rfzones.jit import kernel
from pathlib import Path
__file__ = radio.__file__

def double(x):
    return 2 * x

def loaded():
    compiled = kernel(double)
    assert (compiled(3), compiled(0.25)) == (6, 0.5)
    return sum(compiled.stats.cache_hits.values())

def damage(pattern, change):
    paths = sorted(Path("cache").rglob(pattern))
    for path, content in zip(paths, change([path.read_bytes() for path in paths]), strict=True):
        path.write_bytes(content)
    print(loaded(), loaded())

def wiped(content):  # the machine code, but not the pickle around it
    start = content.index(b"\\x7fELF") + 64 if b"\\x7fELF" in content else len(content) // 4
    return content[:start] + b"\\xcc" * 400 + content[start + 400 :]

loaded()
damage("*.nbc", lambda contents: map(wiped, contents))
damage("*.nbc", reversed)
damage("*.nbc", lambda contents: [each[:100] for each in contents])
damage("*.nbi", lambda contents: [each.replace(b"numba", b"nvmba") for each in contents])
"""


def test_damaged_kernels_are_compiled_again_and_then_reused(tmp_path):
    (tmp_path / "kernels.py").write_text(KERNELS)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = subprocess.run([sys.executable, "kernels.py"], cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()) == (0, ["0 2"] * 4), done.stderr
