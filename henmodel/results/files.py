"""Sets of files that appear whole or not at all, and are checked when they are read."""

import errno
import hashlib
import json
import os
import shutil
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel, ValidationError

from henmodel.errors import HenmodelError

FORMAT_VERSION = 2
STAGING = ".henmodel-partial"


class Index(BaseModel, frozen=True, ser_json_inf_nan="strings"):
    """The file that vouches for the others of its folder."""

    format_version: int = FORMAT_VERSION
    files: dict[str, str]
    """SHA-256 by file name."""


AnIndex = TypeVar("AnIndex", bound=Index)


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def digests(files: Mapping[str, bytes]) -> dict[str, str]:
    return {name: digest(content) for name, content in files.items()}


def _unwritable(folder: Path, error: OSError) -> HenmodelError:
    full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    cause = "the disk is full; free some space and run again" if full else error.strerror
    return HenmodelError(f"{folder}: the result could not be written: {cause}")


def require_writable(folder: Path) -> None:
    """Fail before a long solve, not after it."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise HenmodelError(f"{nearest}: is not a folder, so no result can be written in it")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise HenmodelError(f"{nearest}: no permission to write a result here")


def _stage(staging: Path, files: Mapping[str, bytes]) -> None:
    shutil.rmtree(staging, ignore_errors=True)  # what a killed writer left
    staging.mkdir(parents=True)
    for name, content in files.items():
        if "/" in name:
            (staging / name).parent.mkdir(parents=True, exist_ok=True)
        (staging / name).write_bytes(content)


def put_files(folder: Path, files: Mapping[str, bytes], clear: Callable[[Path], None]) -> None:
    """Write all the files aside, `clear` the folder of their predecessors, then move them in, in order."""
    exists = folder.is_dir()
    staging = folder / STAGING if exists else folder.parent / f".{folder.name}{STAGING}"
    try:
        _stage(staging, files)
        if not exists:
            staging.rename(folder)
            return
        clear(folder)
        for name in files:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (staging / name).replace(folder / name)
    except OSError as error:
        raise _unwritable(folder, error) from error
    finally:
        shutil.rmtree(staging, ignore_errors=True)


def remove_if_empty(folder: Path) -> None:
    with suppress(OSError):
        folder.rmdir()


def _damaged(path: Path) -> HenmodelError:
    return HenmodelError(f"{path}: is truncated or was changed after it was written; produce it again")


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except (FileNotFoundError, NotADirectoryError):
        raise HenmodelError(f"{path}: is missing, so {path.parent} holds no finished result") from None
    except OSError as error:
        raise HenmodelError(f"{path}: can't be read: {error.strerror}") from error


def _refuse_newer(path: Path, version: object) -> None:
    if isinstance(version, int) and version > FORMAT_VERSION:
        raise HenmodelError(
            f"{path}: has format version {version}, and this henmodel reads up to {FORMAT_VERSION}; "
            "upgrade henmodel"
        )


def read_files(path: Path, kind: type[AnIndex]) -> tuple[AnIndex, dict[str, bytes]]:
    """The index at `path`, and the content of each file that it lists and, last, its own."""
    content = _read(path)
    try:
        index = kind.model_validate_json(content)
    except ValidationError as error:
        with suppress(ValueError, AttributeError):
            _refuse_newer(path, json.loads(content).get("format_version"))
        raise _damaged(path) from error
    _refuse_newer(path, index.format_version)
    files = {}
    for name, expected in index.files.items():
        if name.startswith("/") or ".." in name.split("/"):
            raise _damaged(path)
        files[name] = _read(path.parent / name)
        if digest(files[name]) != expected:
            raise _damaged(path.parent / name)
    return index, {**files, path.name: content}
