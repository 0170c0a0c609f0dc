"""Licensees, licenses, counties, population, partitions and eligibility."""
