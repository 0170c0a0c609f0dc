"""Django settings. Everything an installation may change comes from the environment."""

from mvdds_ops.settings.api import *  # noqa: F403
from mvdds_ops.settings.base import *  # noqa: F403
from mvdds_ops.settings.complaints import *  # noqa: F403
from mvdds_ops.settings.security import *  # noqa: F403
from mvdds_ops.settings.services import *  # noqa: F403
from mvdds_ops.settings.terrain import *  # noqa: F403
