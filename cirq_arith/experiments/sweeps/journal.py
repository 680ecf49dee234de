"""Saves rows as they finish, so that a sweep which was killed can resume."""

import contextlib
import csv
import os
from collections.abc import Callable, Iterator
from pathlib import Path

import filelock

from cirq_arith.experiments.sweeps import results
from cirq_arith.experiments.sweeps.results import Row
from cirq_arith.formats.text import read_text

# Long enough for the workers of a killed sweep, which share its lock, to notice and stop.
_LOCK_SECONDS = 2
_UNTOUCHED = "It has not been changed. Choose another file, or move this one away."


@contextlib.contextmanager
def open_journal(
    path: Path, experiment: str, points: int, version: int
) -> Iterator[tuple[list[Row], Callable[[Row], None]]]:
    """Locks a results file. Gives the rows that it holds, and a function that adds one.

    Args:
        path: The file, which need not exist.
        experiment: What every row of the file must have in that column.
        points: The number of rows when the sweep is complete.
        version: The format to write.

    Raises:
        ValueError: If the file holds anything else, or another sweep is writing to it.
    """
    if path.exists() and not path.is_file():
        raise ValueError(f"{path} is not an ordinary file. Name a file such as sweep.csv.")
    path.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        # A finished file, or its folder, may be read-only.
        rows, length = _recover(path, experiment, points, version)
        if len(rows) < points:
            stack.enter_context(_locked(path))
            rows, length = _recover(path, experiment, points, version)
        if len(rows) < points:
            file = stack.enter_context(path.open("ab", buffering=0))
            file.truncate(length)  # drops a line that a kill cut short

        def append(text: bytes) -> None:
            try:
                while text:
                    text = text[file.write(text) :]
                os.fsync(file.fileno())
            except OSError as error:
                raise OSError(
                    f"{path} could not be written ({error.strerror or error}). Its rows are kept, "
                    "and the same command resumes it."
                ) from None

        if not length:
            append(results.header(version).encode())
        yield rows, lambda row: append(results.format_row(row).encode())


@contextlib.contextmanager
def _locked(path: Path) -> Iterator[None]:
    real = path.resolve()
    marker = real.with_name(f".{real.name}.lock")
    try:
        lock = filelock.FileLock(marker).acquire(_LOCK_SECONDS)
    except filelock.Timeout:
        raise ValueError(f"Another sweep is writing to {path}. Let it finish first.") from None
    except OSError as error:
        raise OSError(
            f"Rows cannot be added to {path}, since its folder cannot be written to "
            f"({error.strerror or error}). Choose a file in another folder, or copy it to one."
        ) from None
    with lock:
        try:
            yield
        finally:
            with contextlib.suppress(OSError):  # on Windows, releasing the lock removes it
                marker.unlink()


def _recover(path: Path, experiment: str, points: int, version: int) -> tuple[list[Row], int]:
    """The finished rows of a file, and the number of bytes that they take."""
    if not path.exists():
        return [], 0
    text = read_text(path, max_bytes=results.MAX_BYTES)
    data, header = path.read_bytes(), results.header(version).encode()
    if len(data) < len(header) and header.startswith(data):
        return [], 0
    length = data.rfind(b"\n") + 1
    as_written = data.startswith(header)
    # A last line that reaches its last cell shows whose it is. Another's must not be dropped.
    cells = next(csv.reader([data[length:].decode(errors="replace").strip()])) if as_written else []
    if len(cells) >= len(results.columns(version)) and not experiment.startswith(cells[-1]):
        raise _foreign(path)
    try:
        rows = results.parse_rows(data[:length].decode() if as_written else text, path)
    except ValueError as error:
        raise ValueError(f"{error} {_UNTOUCHED}") from None
    if any(row["experiment"] != experiment for row in rows):
        raise _foreign(path)
    distinct = {results.key(row): row for row in rows}
    if not as_written and len(distinct) < points:
        raise ValueError(
            f"{path} was saved again by another program, so rows cannot safely be added. "
            + _UNTOUCHED
        )
    return list(distinct.values()), length if as_written else len(data)


def _foreign(path: Path) -> ValueError:
    return ValueError(
        f"{path} holds the results of a different experiment: a sweep resumes only with the "
        f"same options and, if it has targets, the same configs and release. {_UNTOUCHED}"
    )
