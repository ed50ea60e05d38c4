"""The pages that look across all of a term: where it stands, and its history."""
