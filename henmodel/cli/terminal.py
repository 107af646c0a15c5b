"""Plain text for a terminal."""


def printable(text: str) -> str:
    """Control characters are spelt out, so that a name can't move the cursor or recolour the screen."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
