"""How long to go on asking IonQ."""

import math
import time

FIRST_PAUSE, LONGEST_PAUSE = 0.2, 10.0


def check_timeout(seconds: float) -> float:
    """Returns `seconds`, or raises a `ValueError` if it is not a finite, positive time."""
    if not 0 < seconds < math.inf:
        raise ValueError(f"The timeout must be a positive number of seconds, not {seconds}.")
    return seconds


class Patience:
    """A deadline, and pauses that grow until it."""

    def __init__(self, seconds: float) -> None:
        self.seconds = check_timeout(seconds)
        self._start = time.monotonic()
        self._pause = FIRST_PAUSE

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._start

    @property
    def left(self) -> float:
        return self.seconds - self.elapsed

    def pause(self, at_least: float = 0) -> bool:
        """Sleeps before another attempt, or returns False if there is no time for one."""
        left = self.left
        if left <= at_least:
            return False
        time.sleep(min(max(self._pause, at_least), left))
        self._pause = min(1.5 * self._pause, LONGEST_PAUSE)
        return True
