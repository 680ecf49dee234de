"""The results of sweeps, as a table and as CSV. docs/noise.md describes the format."""

import csv
import io
import math
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import pandas as pd

from cirq_arith.experiments.sweeps.catalogue import FORMULA_PREFIX, MAX_BITS
from cirq_arith.experiments.sweeps.own import OWN_PREFIX
from cirq_arith.formats.text import read_text

VERSION = 2
MAX_BYTES = 64 * 2**20
EXPERIMENT_LENGTH = 17

Row: TypeAlias = Mapping[str, Any]


def _number(text: str) -> float:
    if text.endswith("%"):
        return float(f"{_number(text[:-1].strip()) / 100:.12g}")
    if "_" in text or not 0 <= (value := float(text.replace(",", "."))) < math.inf:
        raise ValueError
    return value


def _chance(text: str) -> float:
    if (value := _number(text)) > 1:
        raise ValueError
    return value


def _count(text: str) -> int:
    # 1.000 is one in some countries and a thousand in others.
    value = _number(text)
    if re.search(r"[.,]\d{3}$|%", text) or not value.is_integer() or value > 2**53:
        raise ValueError
    return int(value)


def _positive(text: str) -> int:
    if (value := _count(text)) == 0:
        raise ValueError
    return value


def _cutoff(text: str) -> int | str:
    return "full" if text.lower() == "full" else _positive(text)


def _flag(text: str) -> bool:
    words = {"false": "0", "true": "1"}
    return bool((0, 1).index(_count(words.get(text.lower(), text))))


def _operation(text: str) -> str:
    if text.lower() not in MAX_BITS and not text.lower().startswith((OWN_PREFIX, FORMULA_PREFIX)):
        raise ValueError
    return _name(text)


def _name(text: str) -> str:
    """Our own names are in lower case. What follows a colon is the user's."""
    kind, colon, name = text.partition(":")
    return kind.lower() + colon + name.replace(";'", ";")


def _cell(value: object) -> str:
    if not isinstance(value, str):
        return "" if value is None else str(int(value) if isinstance(value, bool) else value)
    # A spreadsheet that splits at semicolons must not find a formula after one.
    text = re.sub(r""";(?=\s*[-=+@"'])""", ";'", value)
    return '"' + text.replace('"', '""') + '"' if re.search('[,;"]', text) else text


class _Kind(NamedTuple):
    parse: Callable[[str], Any]
    expected: str
    dtype: str


_TEXT = _Kind(_name, "a name", "str")
_WHOLE = "a whole number with no thousands separator"
_COUNT = _Kind(_count, _WHOLE, "Int64")
_RATE = _Kind(_number, "a number from 0 up", "float64")
_CHANCE = _Kind(_chance, "a number from 0 to 1", "float64")

_SINCE_VERSION_2 = ("kept", "checked_success", "checked_low", "checked_high")

COLUMNS = {
    "version": _COUNT,
    "operation": _Kind(
        _operation, f"one of {', '.join(MAX_BITS)}, {OWN_PREFIX}NAME, {FORMULA_PREFIX}TEXT", "str"
    ),
    "method": _TEXT,
    "bits": _Kind(_positive, f"{_WHOLE}, from 1 up", "int64"),
    "cutoff": _Kind(_cutoff, f"'full' or {_WHOLE}", "object"),
    "noise": _TEXT,
    "rate": _RATE,
    "success": _CHANCE,
    "success_low": _CHANCE,
    "success_high": _CHANCE,
    **dict.fromkeys(_SINCE_VERSION_2, _CHANCE),
    "fidelity": _CHANCE,
    "half_carry": _Kind(_flag, "0 or 1", "bool"),
    "one_qubit_rate": _RATE,
    "inputs": _TEXT,
    "samples": _COUNT,
    "engine": _TEXT,
    "shots": _COUNT,
    "seed": _COUNT,
    "qubits": _COUNT,
    "two_qubit_gates": _COUNT,
    # Last and of fixed length, so that it also shows that its row was written to the end.
    "experiment": _TEXT,
}
REQUIRED = ("bits", "cutoff", "noise", "rate", "success")

_DEFAULTS = {"version": 1, "operation": "add", "half_carry": False} | {
    name: "" for name, kind in COLUMNS.items() if kind is _TEXT
}


def columns(version: int) -> list[str]:
    """The columns of a version of the format."""
    return [name for name in COLUMNS if version > 1 or name not in _SINCE_VERSION_2]


def header(version: int) -> str:
    """The first line of a file."""
    return ",".join(columns(version)) + "\n"


def read_sweep(path: str | os.PathLike[str], *more: str | os.PathLike[str]) -> pd.DataFrame:
    """The results in one or more CSV files that `sweep` wrote, as the table that it returned.

    A file may have been through a spreadsheet: the encoding, the separator, decimal commas, blank
    rows, and the order and case of the columns make no difference.

    Raises:
        ValueError: If a file is damaged or from a newer release. The message gives the place.
    """
    paths = [Path(each) for each in (path, *more)]
    return to_table(
        row for each in paths for row in parse_rows(read_text(each, max_bytes=MAX_BYTES), each)
    )


def key(row: Row) -> tuple[Any, ...]:
    """What tells the points of one sweep apart, in the order in which they are sorted."""
    cutoff = math.inf if row["cutoff"] == "full" else row["cutoff"]
    return row["operation"], row["method"], row["noise"], row["bits"], row["rate"], cutoff


def to_table(rows: Iterable[Row]) -> pd.DataFrame:
    """The rows as a table, in an order that does not depend on which finished first."""
    rows = sorted(rows, key=key)
    is_new = any(row["version"] > 1 or row.get("kept") is not None for row in rows)
    return pd.DataFrame(
        {
            name: pd.Series([row.get(name) for row in rows], dtype=COLUMNS[name].dtype)
            for name in columns(VERSION if is_new else 1)
        }
    )


def format_row(row: Row) -> str:
    """One line of the file."""
    return ",".join(_cell(row.get(name)) for name in columns(row["version"])) + "\n"


def parse_rows(text: str, path: Path | str) -> list[Row]:
    """The rows in the text of a results file."""
    names, lines = _find_header(text, path)
    last_line = text.count("\n") + 1
    rows: list[Row] = []
    for line, cells in lines:
        cells_by_name = dict(zip(names, cells))
        ending = cells_by_name.get("experiment", "")
        if line == last_line and "experiment" in names and len(ending) < EXPERIMENT_LENGTH:
            warnings.warn(f"{path}: line {line} is unfinished, and is left out.", stacklevel=2)
            continue
        if [cell.lower() for cell in cells[: len(names)]] == names:  # two files, joined
            continue
        where = f"{path}: line {line}"
        _check_version(cells_by_name.get("version", ""), where)
        if any(cells[len(names) :]) or any(names[len(cells) :]):
            raise ValueError(f"{where} has {len(cells)} cells, but the header has {len(names)}.")
        rows.append({name: _parse(name, cells_by_name.get(name, ""), where) for name in COLUMNS})
    return rows


def _parse(name: str, text: str, where: str) -> Any:
    if not text and name not in REQUIRED:
        return _DEFAULTS.get(name)
    try:
        if not text:
            raise ValueError
        return COLUMNS[name].parse(text)
    except ValueError:
        expected = COLUMNS[name].expected
        raise ValueError(f"{where}: {name} is {text[:40]!r}, but must be {expected}.") from None


def _check_version(text: str, where: str) -> None:
    if (version := _parse("version", text, where)) > VERSION:
        raise ValueError(
            f"{where} has format version {version}, but this release of cirq_arith reads "
            f"up to version {VERSION}. Upgrade cirq_arith to open it."
        )


def _find_header(text: str, path: Path | str) -> tuple[list[str], Iterator[tuple[int, list[str]]]]:
    """The column names and the lines below them. The header itself shows the separator."""
    most: list[str] = []
    for separator in ",;\t|":
        lines = _lines(text, separator, path)
        for _, (line, cells) in zip(range(20), lines):  # a title may stand above it
            names = [re.sub(r"[\s-]+", "_", cell.lower()) for cell in cells]
            known = [name for name in names if name in COLUMNS]
            if set(REQUIRED) <= set(known):
                if twice := [name for name in known if known.count(name) > 1]:
                    raise ValueError(f"{path}: line {line} has two columns named {twice[0]}.")
                return names, lines
            if "version" in names and len(names) > 1:  # a later format may have other columns
                line, below = next(lines, (line, []))
                _check_version(dict(zip(names, below)).get("version", ""), f"{path}: line {line}")
            most = max(most, known, key=len)
    missing = ", ".join(name for name in REQUIRED if name not in most)
    raise ValueError(f"{path} is not a file of sweep results: it has no column named {missing}.")


def _lines(text: str, separator: str, path: Path | str) -> Iterator[tuple[int, list[str]]]:
    """The trimmed cells of each line that is not blank."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            if any(cells := [cell.strip().strip("\ufeff") for cell in cells]):
                yield reader.line_num, cells
    except csv.Error as error:
        raise ValueError(f"{path}: line {reader.line_num} is not CSV: {error}.") from None


def to_text(table: pd.DataFrame) -> str:
    """Any table as CSV that `parse_rows` reads back with the same names."""
    return str(table.replace(";'", ";''", regex=True).to_csv(index=False))


def summary(table: pd.DataFrame) -> str:
    """The main columns as text, for a terminal."""
    shown = table[["bits", "cutoff", "noise", "rate"]].copy()
    for name in ("method", "operation"):
        if table[name].nunique() > 1:
            shown.insert(0, name, table[name])
    shown["rate"] = table["rate"].map("{:g}".format)
    shown["success"] = table["success"].map("{:.4f}".format)
    shown["95% interval"] = [
        "exact" if math.isnan(low) else f"{low:.4f} to {high:.4f}"
        for low, high in zip(table["success_low"], table["success_high"])
    ]
    if (table["inputs"] == "entangled").all():
        shown = shown.rename(columns={"success": "process fidelity"})
    elif table["fidelity"].notna().any():
        shown["fidelity"] = table["fidelity"].map("{:.4f}".format)
    if "kept" in table and table["kept"].notna().any():
        shown["kept"] = table["kept"].map("{:.4f}".format)
        shown["success if kept"] = table["checked_success"].map("{:.4f}".format)
    shown["engine"] = table["engine"]
    note = (
        "\n\nThe wide engine approximates decay, coherent errors and errors amid sqrt-iSWAP or MS."
    )
    return shown.to_string(index=False) + note * ("wide" in set(table["engine"]))
