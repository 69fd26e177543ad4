"""A module for each method: a Survey in, a Result out. None reads a file or prints."""
