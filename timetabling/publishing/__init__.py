"""Published versions, and what students and lecturers see of them."""
