"""The errors that a user can mend, shown without a traceback."""


class HenmodelError(Exception):
    """One or more faults, each naming its place, cause and remedy."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)


class InputError(HenmodelError):
    """A case, setting or config is wrong."""
