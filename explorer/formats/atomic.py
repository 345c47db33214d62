"""Atomic file writes: after any failure, the file holds either its old contents or all of the new."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from explorer.models.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Yield a temporary binary file, which replaces `path` if the block ends without an exception."""
    target = Path(os.path.realpath(path))  # write to a symbolic link's target, keeping the link
    temporary = target.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        if target.exists() and not target.is_file():  # such as a pipe, which cannot be replaced
            with target.open("wb") as file:
                yield file
            return
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"{path} cannot be written: it is read-only.")
        try:
            created = temporary.open("xb")
        except PermissionError:
            raise InputError(
                f"{path} cannot be written: the folder {target.parent.name} is read-only."
            ) from None
        with created as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, temporary)
        temporary.replace(target)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}.") from None
    finally:
        with suppress(OSError):
            temporary.unlink()
