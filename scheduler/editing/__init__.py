"""Moving meetings and exams by hand: what each place would cost, and how to free one."""
