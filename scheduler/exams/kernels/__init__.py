"""The compiled exam search."""
