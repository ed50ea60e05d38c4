"""Timetables as Excel, CSV and PDF."""
