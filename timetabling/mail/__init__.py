"""Email, sent by the worker from an outbox."""
