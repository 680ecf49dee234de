"""Reads text files as editors and spreadsheets save them, and writes files whole or not at all."""

import codecs
import contextlib
import os
import secrets
import stat
from pathlib import Path

# UTF-32's little-endian mark starts with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, *, max_bytes: int, errors: str = "strict") -> str:
    """The text of a UTF-8, UTF-16 or UTF-32 file, with no byte-order mark and "\\n" line ends.

    Raises:
        ValueError: If the file is larger than `max_bytes` or in another encoding. With
            `errors="replace"`, bytes of that become a mark instead.
    """
    with path.open("rb") as file:
        too_large = path.stat().st_size > max_bytes
        data = b"" if too_large else file.read(max_bytes + 1)
    if too_large or len(data) > max_bytes:
        raise ValueError(f"{path}: the file is larger than the limit of {max_bytes:,} bytes.")
    try:
        return decoded(data, errors=errors)
    except UnicodeDecodeError as error:
        line, encoding = data.count(b"\n", 0, error.start) + 1, _encoding(data) or "UTF-8"
        raise ValueError(
            f"{path}: line {line} is not {encoding} text. Save the file as UTF-8."
        ) from None


def _encoding(data: bytes) -> str | None:
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    return encoding


def decoded(data: bytes, *, errors: str) -> str:
    """The text that `read_text` finds in these bytes."""
    return with_line_feeds(data.decode(_encoding(data) or "utf-8-sig", errors))


def with_line_feeds(text: str) -> str:
    """The text with "\\n" at the end of each line."""
    return text.replace("\r\n", "\n").replace("\r", "\n")


def write_whole(path: Path, data: bytes, *, mode: int = 0o666) -> None:
    """Writes a file by way of a draft beside it, so that a failure leaves the old one as it was.

    Args:
        path: The file. A link is followed, and a pipe or device is written to directly.
        data: Its content.
        mode: The permissions of a new file, before the umask. An old file keeps its own.

    Raises:
        OSError: With the name of `path`.
    """
    if path.exists() and not path.is_file():
        path.write_bytes(data)
        return
    real = Path(os.path.realpath(path))
    draft = real.with_name(f".{secrets.token_hex(8)}.tmp")
    try:
        with open(draft, "xb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if real.exists():
            real.open("ab").close()  # a read-only file is not to be replaced
            draft.chmod(stat.S_IMODE(real.stat().st_mode))
        os.replace(draft, real)
    except OSError as error:
        raise OSError(error.errno, error.strerror or str(error), os.fspath(path)) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
