"""The compiled colouring search."""
