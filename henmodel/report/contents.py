"""Everything that the page and the workbook both present."""

from dataclasses import dataclass

import pandas as pd

from henmodel.report.diagram.shapes import Drawing
from henmodel.report.networks import Families, Shown
from henmodel.report.recommendation import Recommendation
from henmodel.report.view import View


@dataclass(frozen=True)
class Contents:
    view: View
    title: str
    notes: str
    recommendation: Recommendation
    today: Drawing | None
    designs: list[Shown]
    """The most important first."""
    plans: Families
    alternatives: Families
    comparison: pd.DataFrame | None
    """With published values, if the study names a table of them."""
