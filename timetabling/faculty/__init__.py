"""A term's data: its models, lists and forms."""
