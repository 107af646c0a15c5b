"""Everything that the page and the workbook both present."""

from dataclasses import dataclass

import pandas as pd

from henmodel.report.advice import Recommendation
from henmodel.report.diagram.plates import Plate
from henmodel.report.networks import Families, Shown
from henmodel.report.view import View


@dataclass(frozen=True)
class Contents:
    view: View
    title: str
    notes: str
    recommendation: Recommendation
    today: list[Plate]
    """In each period; none for a new design."""
    chosen: list[Plate]
    """The same of the recommended design, if there is one that differs from today's network."""
    designs: list[Shown]
    """The most important first."""
    plans: Families
    alternatives: Families
    comparison: pd.DataFrame | None
    """With published values, if the study names a table of them."""
