"""All that licenses add to the core."""

from licenses.deadlines.eligibility import cable_ties, divestitures, expiring_waivers
from licenses.deadlines.partitions import partition_deadlines
from licenses.deadlines.terms import license_alerts, term_deadlines
from licenses.demo.eligibility import add_ownership
from licenses.demo.licenses import add_licenses
from licenses.demo.partitions import add_partition
from licenses.models.licenses import InForceRule
from licenses.queries.standing import standing
from licenses.records.county_outlines import COUNTY_OUTLINES_KIND
from licenses.records.licenses import LICENSEES_KIND, LICENSES_KIND
from licenses.records.population import POPULATION_KIND
from licenses.records.uls import ULS_LICENSES_KIND
from mvdds_ops.core.calendar.agenda import alert_source, deadline_source
from mvdds_ops.core.install.installation import demo_step
from mvdds_ops.core.records.kinds import register
from mvdds_ops.core.registry import add

# Why a license is not in force
add(InForceRule(lambda license, day: standing(license, day).reasons))

# Dates and alerts
deadline_source(divestitures)
deadline_source(expiring_waivers)
deadline_source(partition_deadlines)
deadline_source(term_deadlines)
alert_source(cable_ties)
alert_source(license_alerts)

# Imports and exports
register(COUNTY_OUTLINES_KIND)
register(LICENSEES_KIND)
register(LICENSES_KIND)
register(POPULATION_KIND)
register(ULS_LICENSES_KIND)

# The demo, whose steps run by number across the apps
demo_step(10)(add_licenses)
demo_step(12)(add_ownership)
demo_step(65)(add_partition)
