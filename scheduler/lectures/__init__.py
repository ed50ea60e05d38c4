"""Weekly lectures: the evaluator, the searches, and help with editing."""
