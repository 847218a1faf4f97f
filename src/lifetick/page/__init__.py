"""The local page: a server, and one worker that makes the same analyses as the command."""
