"""Backups: a zip of every table as JSON lines, every stored file, and a manifest of their hashes."""
