from mvdds_ops.core.discovery import import_submodules

import_submodules(__name__)
