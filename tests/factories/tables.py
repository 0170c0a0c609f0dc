from mvdds_ops.core.records.actions import import_file


def import_text(kind, text, *, user=None, dry_run=False, name=None, **options):
    return import_file(kind, text.encode(), name=name or f"{kind}.csv", user=user, dry_run=dry_run, options=options)
