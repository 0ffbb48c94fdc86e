"""Where compiled kernels are kept, and when they are stale.

numba's own cache watches only the file that defines a kernel, so it would keep running old code after a
change to a routine in another module. It also fails outright where the package and the home folder are
read-only, as on many executors. And its index of numbered files can pair a signature with the wrong code
when workers compile at the same moment. This cache mends all three.
"""

import functools
import hashlib
import os
import pickle
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core import caching

_PACKAGE = Path(__file__).parent.parent
_IMPORT = re.compile(r"^(?:from|import) chunkparse\.([\w.]+)", re.MULTILINE)
_NEVER_COMPILED = ("engines.", "errors", "files", "io.", "jobs.", "progress", "settings", "training.")


@functools.cache
def _source(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def source_stamp(path: Path, package: Path = _PACKAGE) -> str:
    """A digest of a module's source, and that of all it takes from `chunkparse.<module>`."""
    seen, waiting = {path}, [path]
    while waiting:
        for module in _IMPORT.findall(_source(waiting.pop())):
            imported = package / f"{module.replace('.', '/')}.py"
            if imported not in seen and imported.is_file() and not module.startswith(_NEVER_COMPILED):
                seen.add(imported)
                waiting.append(imported)
    return hashlib.sha256("".join(sorted(map(_source, seen))).encode()).hexdigest()


def _folders() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen) / "chunkparse"
    yield _PACKAGE / "__pycache__" / "kernels"
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111 (never raises)
    if Path(home).is_absolute():
        yield Path(home) / "chunkparse"


def _writable(folder: Path, mode: int = 0o777) -> bool:
    try:
        folder.mkdir(mode, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@functools.cache
def cache_folder() -> Path | None:
    """The first place that we can write to, or None: then each process compiles for itself."""
    for folder in _folders():
        if _writable(folder):
            return folder
    if not hasattr(os, "getuid"):
        return None
    # Loading a cached kernel runs it, so a folder in a shared place must be ours alone.
    folder = Path(tempfile.gettempdir()) / f"chunkparse-{os.getuid()}"
    if _writable(folder, 0o700) and folder.lstat().st_uid == os.getuid() and not folder.lstat().st_mode & 0o077:
        return folder
    return None


class _Locator(caching._CacheLocator):
    def __init__(self, function: Callable[..., Any], path: str) -> None:
        self._function = function
        self._py_file = path

    def get_cache_path(self) -> str:
        return str(Path(cache_folder() or "") / self._function.__module__)

    def get_source_stamp(self) -> str:
        return source_stamp(Path(self._py_file))

    def get_disambiguator(self) -> str:
        return "kernel"

    @classmethod
    def from_function(cls, function: Callable[..., Any], path: str) -> "_Locator":
        return cls(function, path)


class _Implementation(caching.CompileResultCacheImpl):
    _locator_classes = (_Locator,)


class KernelFiles(caching.IndexDataCacheFile):
    """No index: a file's name is a digest of all that its code depends on, and it appears in one rename."""

    def _name(self, key: Any) -> str:
        digest = hashlib.sha256(repr((self._version, self._source_stamp, key)).encode()).hexdigest()[:20]
        return f"{self._index_name.removesuffix('.nbi')}.{digest}.nbc"

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # a full disk costs only the next process's time
            self._save_data(self._name(key), (key, data))

    def load(self, key: Any) -> Any:
        try:
            saved_key, data = self._load_data(self._name(key))
        except (OSError, EOFError, pickle.UnpicklingError):
            return None
        return data if saved_key == key else None


class KernelCache(caching.FunctionCache):
    _impl_class = _Implementation

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = KernelFiles(
            self._cache_path, self._impl.filename_base, self._impl.locator.get_source_stamp()
        )
