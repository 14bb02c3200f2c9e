"""Write a file whole or not at all."""

import errno
import os
import shutil
import uuid
from pathlib import Path


def write_atomically(path: Path, text: str | bytes) -> None:
    content = text.encode() if isinstance(text, str) else text
    if _is_stream(path):
        path.write_bytes(content)
        return
    target = Path(os.path.realpath(path))  # write through a link, and keep the link
    draft = _draft(target)
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def check_writable(path: Path) -> None:
    """Raise the `OSError` that `write_atomically` would, and change nothing."""
    if not _is_stream(path):
        draft = _draft(Path(os.path.realpath(path)))
        draft.touch(exist_ok=False)
        draft.unlink()


def _is_stream(path: Path) -> bool:
    """A pipe or a device must be written in place: renaming over it would destroy it."""
    return path.exists() and not path.is_file() and not path.is_dir()


def _draft(target: Path) -> Path:
    """A free name beside the target, since a rename is atomic only within one file system."""
    for refused, code in (
        (target.is_dir(), errno.EISDIR),
        (not target.parent.exists(), errno.ENOENT),
        (target.exists() and not os.access(target, os.W_OK), errno.EACCES),
    ):
        if refused:
            raise OSError(code, os.strerror(code), str(target))
    return target.with_name(f".{uuid.uuid4().hex}.tmp")
