"""All that reports add to stations, to licenses and to the core."""

from datetime import timedelta

from django.db.models.signals import pre_delete, pre_save

from licenses.queries.partition_parts import Handover, Move, Share, take_part
from licenses.queries.service import ServiceRecords
from mvdds_ops.core.background.jobs import job, periodic
from mvdds_ops.core.calendar.agenda import alert_source, deadline_source, finding_source
from mvdds_ops.core.install.installation import demo_step
from mvdds_ops.core.records.kinds import register
from mvdds_ops.core.registry import add
from reports.actions.outages import guard_outage
from reports.actions.partition import end_consents, move_service_records, subscribers_by_county
from reports.deadlines.alerts import amendments, retransmission_consent
from reports.deadlines.annual import annual_reports, returned_reports
from reports.deadlines.discontinuance import discontinuance, license_discontinued
from reports.deadlines.findings import missing_papers, no_substantial_service
from reports.demo.filings import add_filings
from reports.demo.service import add_service_records
from reports.demo.sites import add_outlying_sites
from reports.models.service import Outage
from reports.queries.airtime import whole_site_outages
from reports.queries.discontinuance import discontinuances, serving
from reports.records.channels import CHANNELS_KIND
from reports.records.service import OUTAGES_KIND, SUBSCRIPTIONS_KIND, TRANSMISSIONS_KIND
from reports.tasks.filings import draft_last_years_reports, recheck_filings, start_recheck
from stations.queries.gates import resume_check
from stations.queries.periods import Outages

# What a license's standing rests on, and what keeps an edit from restoring one that has ended
add(ServiceRecords(serving, discontinuances))
pre_save.connect(guard_outage, sender=Outage)
pre_delete.connect(guard_outage, sender=Outage)

# When a test of a site shows nothing
add(Outages(whole_site_outages))

# Reasons to keep a site off the air
resume_check(license_discontinued)

# In a partition, and in the sale of a whole license
take_part(Share("Subscribers", subscribers_by_county, order=20), Move(move_service_records, order=40))
take_part(Handover(end_consents))

# Dates and alerts
deadline_source(annual_reports)
deadline_source(returned_reports)
deadline_source(discontinuance)
alert_source(retransmission_consent)
alert_source(amendments)
finding_source(no_substantial_service)
finding_source(missing_papers)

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
