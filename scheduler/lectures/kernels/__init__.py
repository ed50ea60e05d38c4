"""The compiled lecture search."""
