from mvdds_ops.core.roles import sync_roles


def prepare() -> None:
    sync_roles()
