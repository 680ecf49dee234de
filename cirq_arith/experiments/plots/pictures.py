"""Saves figures."""

import io
import os
from pathlib import Path
from typing import Any, TypeAlias

from matplotlib.figure import Figure

from cirq_arith.formats.text import write_whole

Destination: TypeAlias = str | os.PathLike[str] | None

# For any text that may hold a user's name, in which a $ must not start a formula.
AS_TYPED: dict[str, Any] = {"parse_math": False, "usetex": False}

_FORMATS = (".png", ".svg", ".pdf")


def check_name(out: Destination) -> None:
    """Raises a `ValueError` if a picture cannot have this name."""
    if out is not None and Path(out).suffix.lower() not in _FORMATS:
        raise ValueError(f"{out}: the name of a picture must end in {', '.join(_FORMATS)}.")


def save(figure: Figure, out: Destination) -> None:
    """Writes the figure whole or not at all, if there is a name for it."""
    if out is not None:
        Path(out).parent.mkdir(parents=True, exist_ok=True)
        picture = io.BytesIO()
        figure.savefig(picture, dpi=110, format=Path(out).suffix[1:].lower())
        write_whole(Path(out), picture.getvalue())
