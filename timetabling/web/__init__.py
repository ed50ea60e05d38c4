"""What all pages share, and the server that serves them."""
