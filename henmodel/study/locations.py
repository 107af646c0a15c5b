"""Where the workflow and the example studies are: in the package once built, else in the repository."""

from pathlib import Path

_PACKAGE = Path(__file__).parents[1]
STARTER = _PACKAGE / "starter" if (_PACKAGE / "starter").is_dir() else _PACKAGE.parent
WORKFLOW = STARTER / "workflow" / "studies.smk"
"""What a study folder's Snakefile includes."""
