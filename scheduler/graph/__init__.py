"""Conflict graphs, colourings and bounds."""
