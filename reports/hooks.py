"""All that reports add to stations, to licenses and to the core."""

from datetime import timedelta

from licenses.queries.partition_parts import Move, Share, take_part
from mvdds_ops.core.background.jobs import job, periodic
from mvdds_ops.core.calendar.agenda import alert_source, deadline_source, finding_source
from mvdds_ops.core.install.installation import demo_step
from mvdds_ops.core.records.kinds import register
from reports.actions.partition import move_service_records, subscribers_by_county
from reports.deadlines.alerts import amendments, retransmission_consent
from reports.deadlines.annual import annual_reports
from reports.deadlines.discontinuance import discontinuance, license_discontinued
from reports.deadlines.findings import no_substantial_service, permanent_discontinuance
from reports.demo.filings import add_filings
from reports.demo.service import add_service_records
from reports.demo.sites import add_outlying_sites
from reports.records.channels import CHANNELS_KIND
from reports.records.service import OUTAGES_KIND, SUBSCRIPTIONS_KIND, TRANSMISSIONS_KIND
from reports.tasks.filings import draft_last_years_reports, recheck_filings, start_recheck
from stations.queries.gates import resume_check

# Reasons to keep a site off the air
resume_check(license_discontinued)

# In a partition
take_part(Share("Subscribers", subscribers_by_county, order=20), Move(move_service_records, order=40))

# Dates and alerts
deadline_source(annual_reports)
deadline_source(discontinuance)
alert_source(retransmission_consent)
alert_source(amendments)
alert_source(permanent_discontinuance)
finding_source(no_substantial_service)

# Background work
job("recheck_filings")(recheck_filings)
periodic("annual report drafts", every=timedelta(hours=6))(draft_last_years_reports)
periodic("filing recheck", every=timedelta(days=1))(start_recheck)

# Imports and exports
register(CHANNELS_KIND)
register(SUBSCRIPTIONS_KIND)
register(TRANSMISSIONS_KIND)
register(OUTAGES_KIND)

# The demo, whose steps run by number across the apps
demo_step(35)(add_outlying_sites)
demo_step(60)(add_service_records)
demo_step(70)(add_filings)
