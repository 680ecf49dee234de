"""What a failed request to IonQ tells its caller."""


class RequestError(RuntimeError):
    """A request failed. The message is a clause, and never holds the key.

    Attributes:
        status: The HTTP status, or None if no usable reply came.
        had_no_effect: Whether it is certain that IonQ did not act on the request.
        retry_after: Seconds for which IonQ asked to be left alone.
    """

    def __init__(
        self,
        message: str,
        *,
        status: int | None = None,
        had_no_effect: bool = False,
        retry_after: float = 0,
    ) -> None:
        super().__init__(message)
        self.status = status
        self.had_no_effect = had_no_effect
        self.retry_after = retry_after

    @property
    def may_pass(self) -> bool:
        """Whether the same request could succeed later."""
        return self.status is None or self.status >= 500 or self.status in (408, 409, 429)
