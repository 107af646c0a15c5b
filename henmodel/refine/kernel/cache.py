"""Keeps compiled code on disk. Whatever goes wrong here costs a compilation, never the solve.

numba's own cache watches one source file only, raises on a damaged or unwritable folder, and numbers its
files through an index on which machines that share the folder can race. Here a file is named after all
that its code depends on, and carries its own checksum.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core import caching, compiler, serialize
from numba.misc.appdirs import AppDirs

SUFFIX = ".kernel"
# Enough for a cluster's kinds of processor; beyond this, the oldest files go.
MOST_FILES = 24
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folders(package: Path) -> list[Path]:
    """Where to look, and to write in the first that allows it."""
    chosen = os.environ.get("NUMBA_CACHE_DIR")
    users_own = AppDirs(appname="henmodel", appauthor=False).user_cache_dir  # type: ignore[no-untyped-call]
    return [Path(folder) for folder in (chosen, package / "__pycache__", users_own) if folder]


class DiskCache(caching.NullCache):
    """Stands in for a dispatcher's cache."""

    def __init__(
        self, function: Callable[..., Any], sources: Iterable[Path], folders: Sequence[Path]
    ) -> None:
        self._name, self._folders = function.__name__, folders
        # Read at import, so that an upgrade during a run can't file the old code under the new name.
        self._sources = [hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(sources)]

    def _file_name(self, signature: Any, codegen: Any) -> str:
        versions = sys.version_info, numba.__version__, llvmlite.__version__, np.__version__
        processor = codegen.magic_tuple()
        key = repr((self._sources, versions, processor, str(signature)))
        return f"{self._name}-{hashlib.sha256(key.encode()).hexdigest()[:24]}{SUFFIX}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        target_context.refresh()
        name = self._file_name(sig, target_context.codegen())
        for folder in self._folders:
            with suppress(Exception):
                stored = (folder / name).read_bytes()
                checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
                if hashlib.sha256(code).digest() == checksum:
                    result: Any = compiler.CompileResult
                    return result._rebuild(target_context, *pickle.loads(code))
        return None

    def save_overload(self, sig: Any, cres: Any) -> None:
        with suppress(Exception):
            code = serialize.dumps(cres._reduce())  # type: ignore[no-untyped-call]
            name = self._file_name(sig, cres.codegen)
            for folder in self._folders:
                if _write(folder / name, hashlib.sha256(code).digest() + code):
                    by_age = sorted(folder.glob(f"{self._name}-*{SUFFIX}"), key=os.path.getmtime)
                    for old in by_age[:-MOST_FILES]:
                        old.unlink()
                    return


def _write(path: Path, contents: bytes) -> bool:
    """Other processes see the whole file or none."""
    partial = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(contents)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        return False
    return True
