"""MVDDS Ops: the software an MVDDS licensee runs its licenses on."""

import sys

from mvdds_ops.moved import OldPaths

sys.meta_path.insert(0, OldPaths())

__version__ = "0.1.0"
