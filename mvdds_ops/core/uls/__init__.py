"""The FCC Universal Licensing System's public-access files: zips of pipe-separated tables. No Django."""
