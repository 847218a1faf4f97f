"""The command: options in, one call, a view out."""
