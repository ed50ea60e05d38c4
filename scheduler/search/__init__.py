"""What the lecture and exam searches share."""
