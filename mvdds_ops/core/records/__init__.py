"""Importing and exporting records. Each app declares its kinds in its own `records` package."""
