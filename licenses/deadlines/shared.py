"""The licenses, read once for all the sources of one agenda."""

from licenses.models.licenses import License
from licenses.queries.standing import Standing, standings
from mvdds_ops.core.access import may_view, visible
from mvdds_ops.core.calendar.agenda import Scope, once_per_scope


@once_per_scope
def licenses_by_id(scope: Scope) -> dict[int, License]:
    """For naming the license of a row that the user may view, which takes no permission to view licenses."""
    return visible(License.objects.all(), scope.user).in_bulk()


@once_per_scope
def standings_in(scope: Scope) -> list[Standing]:
    licenses = licenses_by_id(scope).values() if may_view(scope.user, License) else []
    return list(standings(licenses, scope.as_of).values())
