"""The site study itself. It needs no database, so the `study` command starts quickly."""
