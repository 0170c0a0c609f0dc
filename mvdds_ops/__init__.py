"""MVDDS Ops: the software an MVDDS licensee runs its licenses on."""

__version__ = "0.1.0"
