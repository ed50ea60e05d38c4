"""Who changed, solved and published what."""
