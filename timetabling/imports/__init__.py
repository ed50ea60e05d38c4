"""Workbooks in and out, and the demo."""
