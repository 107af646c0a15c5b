"""Keeps machine code on disk. Whatever goes wrong here costs a compilation, never the solve.

A file is named after all that its code depends on, and carries its own checksum. There is no index, so
machines that share a folder can't race on one.
"""

import hashlib
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path

SUFFIX = ".kernel"
# Enough for a cluster's kinds of processor; beyond this, the oldest files go.
MOST_FILES = 24
_CHECKSUM_BYTES = hashlib.sha256().digest_size


def cache_folders(package: Path) -> list[Path]:
    """Where to look, and to write in the first that allows it."""
    caches = os.path.expanduser("~/Library/Caches" if sys.platform == "darwin" else "~/.cache")
    users_own = Path(os.environ.get("XDG_CACHE_HOME") or caches, "henmodel")
    # For a user without a home, `~` stays as it is.
    folders = (
        os.environ.get("NUMBA_CACHE_DIR"),
        package / "__pycache__",
        users_own.is_absolute() and users_own,
    )
    return [Path(folder) for folder in folders if folder]


def fingerprint(sources: Iterable[Path]) -> list[str]:
    return [hashlib.sha256(path.read_bytes()).hexdigest() for path in sorted(sources)]


def stored_or_made(key: Callable[[], object], folders: Sequence[Path], make: Callable[[], bytes]) -> bytes:
    """`key` gives all that the code depends on."""
    before = repr(key())
    name = f"optimise-{hashlib.sha256(before.encode()).hexdigest()[:24]}{SUFFIX}"
    for folder in folders:
        with suppress(OSError):
            stored = (folder / name).read_bytes()
            checksum, code = stored[:_CHECKSUM_BYTES], stored[_CHECKSUM_BYTES:]
            if hashlib.sha256(code).digest() == checksum:
                return code
    code = make()
    # After an upgrade during the compilation, nobody knows which version this code is of.
    for folder in folders if repr(key()) == before else ():
        if _write(folder / name, hashlib.sha256(code).digest() + code):
            with suppress(OSError):
                for old in sorted(folder.glob(f"optimise-*{SUFFIX}"), key=os.path.getmtime)[:-MOST_FILES]:
                    old.unlink()
            break
    return code


def _write(path: Path, contents: bytes) -> bool:
    """Other processes see the whole file or none."""
    partial = path.with_suffix(f".{os.urandom(6).hex()}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(contents)
        partial.replace(path)
    except OSError:
        with suppress(OSError):
            partial.unlink()
        return False
    return True
