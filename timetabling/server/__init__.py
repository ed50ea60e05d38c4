"""The processes that run everything: the web server and the workers."""
