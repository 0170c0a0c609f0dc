"""Reference geography that works offline: counties, places and national borders."""
