"""Availability, and the rounds in which lecturers give theirs through personal links."""
