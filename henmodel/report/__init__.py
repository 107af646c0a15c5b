"""Figures, grid diagrams, the HTML report and the workbook of a study. Reads results only."""
