"""Setting up, starting and checking an installation."""
