"""python -m benchmarks.arm FOLDER [MODEL ...]: do networks give the same bits on ARM as here? Run under qemu.

It needs Debian with `qemu-user-static`, and after `dpkg --add-architecture arm64` an `apt update`. The first run puts
Python and the wheels for ARM in FOLDER, and compiles for some minutes. It also counts the instructions in the hot
loops. An emulator says nothing of speed.
"""

import hashlib
import os
import re
import subprocess
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path
from typing import Any

from chunkparse.models.loading import configure
from chunkparse.native.lanes import WIDTH
from chunkparse.native.target import target
from chunkparse.parsers.neural.decoding import _parse_in_groups
from chunkparse.trees.tokens import Tokens
from chunkparse.trees.treebanks import read_trees

_ROOT = Path(__file__).resolve().parents[1]
_PYTHON = f"python{sys.version_info.major}.{sys.version_info.minor}"
_PACKAGES = (
    *(f"{_PYTHON}-minimal", f"lib{_PYTHON}-minimal", f"lib{_PYTHON}-stdlib"),
    *("libc6", "libgcc-s1", "libstdc++6", "zlib1g", "libexpat1", "libssl3", "libffi8", "libbz2-1.0", "liblzma5"),
    "libuuid1",
)
_WHEELS = ("numba", "llvmlite", "numpy", "pyarrow", "regex", "threadpoolctl", "tqdm", "backports.zstd")
# qemu shows its guest the host's /proc/cpuinfo, from which LLVM would learn nothing.
_GRAVITON_2 = {"NUMBA_CPU_FEATURES": "+neon,+dotprod,+lse"}
_FUSED: Any = _parse_in_groups
_IN_SDOT = 16  # multiply-adds


def _install(folder: Path) -> None:
    (debs := folder / "debs").mkdir(parents=True, exist_ok=True)
    subprocess.run(["apt-get", "download", "-qq", *(f"{name}:arm64" for name in _PACKAGES)], cwd=debs, check=True)
    for package in debs.glob("*.deb"):
        subprocess.run(["dpkg", "-x", package, folder / "root"], check=True)
    platforms = [f"--platform=manylinux{each}_aarch64" for each in ("2014", "_2_27", "_2_28")]
    wheels = [f"{name}=={version(name)}" for name in _WHEELS]
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--only-binary=:all:"]
    subprocess.run([*pip, "--target", folder / "site", *platforms, *wheels], check=True)


def digest(model: str) -> str:
    """Of the tags and phrases, with their confidences, of sentences that are short, long and no English."""
    words = [word for tree in read_trees([_ROOT / "tests/fixtures/tiny.mrg"]) for word in tree.words] * 3
    words += (_ROOT / "LICENSE").read_text().split()
    sentences = [words[start : start + size] for size in (1, 7, 30, 90) for start in range(0, len(words), 60)]
    forest = configure(model, {}).pipeline().method.parse(Tokens.from_words(sentences))
    forest.phrases["confidence"] = forest.phrases["confidence"].round(3)  # as in the result
    return hashlib.sha256(forest.phrases.tobytes() + forest.tags.ids.tobytes()).hexdigest()[:16]


def _loops(assembly: str) -> Iterator[list[str]]:
    """The instructions of each block that branches back to its own start."""
    for label, block in re.findall(r"(?ms)^(\.LBB\w+):[^\n]*\n(.*?)(?=^\.L|\Z)", assembly):
        body, is_loop, _ = block.partition(f"{label}\n")
        if is_loop:
            yield re.findall(r"(?m)^\s+([a-z][\w.]*)", body)


def _count_instructions() -> None:
    """Only code that this process compiled has assembly."""
    loops = list(_loops("".join(_FUSED.inspect_asm().values())))
    for size, dots in {(len(loop), loop.count("sdot")) for loop in loops if "sdot" in loop}:
        print(
            f"products: {size} instructions for {dots} sdot, which is {dots * _IN_SDOT} multiply-adds", file=sys.stderr
        )
    for size in {len(loop) for loop in loops if "sqrdmulh" in loop}:
        print(f"a half of the cell: {size} instructions for {WIDTH} units", file=sys.stderr)


def inside(*models: str) -> None:
    print(target().name, *map(digest, models))
    if not _FUSED.stats.cache_hits:
        _count_instructions()


def main(folder: Path, *models: str) -> None:
    models = models or ("en-web", "en-accurate")
    if not (folder / "site").exists():
        _install(folder)
    root = folder / "root"
    variables = {"PYTHONPATH": f"{folder / 'site'}:{_ROOT}", "PYTHONHOME": str(root / "usr")}
    environment = variables | _GRAVITON_2 | {"PATH": os.environ["PATH"], "NUMBA_CACHE_DIR": str(folder / "cache")}
    emulated = ["qemu-aarch64-static", "-cpu", "neoverse-n1", "-L", str(root), str(root / "usr/bin" / _PYTHON)]
    program = f"from benchmarks.arm import inside; inside(*{models!r})"
    name, *theirs = subprocess.check_output([*emulated, "-c", program], env=environment, text=True).split()
    ours = list(map(digest, models))
    for model, own, other in zip(models, ours, theirs):
        print(f"{model}: {own} with {target().name}, {other} with {name}")
    sys.exit(0 if ours == theirs else "the results differ")


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve(), *sys.argv[2:])
