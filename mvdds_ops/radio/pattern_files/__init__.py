"""Vendors' antenna pattern files: MSI (Planet), NSMA, SPLAT! and Radio Mobile."""

from mvdds_ops.radio.pattern_files.reader import PatternFile, parse_pattern, read_pattern

__all__ = ["PatternFile", "parse_pattern", "read_pattern"]
