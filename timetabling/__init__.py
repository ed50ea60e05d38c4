"""The Django project around the `scheduler` library."""
