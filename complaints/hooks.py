"""All that complaints add to stations, to licenses and to the core."""

from datetime import timedelta

from complaints.actions.customer_mail import file_customer_mail, note_delivered, note_undelivered
from complaints.actions.intake import LINKS_JOB
from complaints.actions.partition import count_open_complaints, move_open_complaints, release_complaints
from complaints.actions.triage import on_site_dates
from complaints.deadlines import complaints as deadlines
from complaints.demo.complaints import add_complaints
from complaints.models.complaints import Complaint
from complaints.queries import interference
from complaints.queries.map_layer import complaint_marks
from complaints.queries.site_changes import unrevised_at
from complaints.records.complaints import COMPLAINTS_KIND
from complaints.tasks import links
from complaints.tasks.triage import sweep_untriaged, triage, triage_backlog
from complaints.tasks.upkeep import anonymize_old_cases, escalate_overdue, forget_triage_jobs, refresh_classes
from licenses.queries.partition_parts import Handover, Move, Share, take_part
from mvdds_ops.core.background.inbox import Correspondent
from mvdds_ops.core.background.jobs import job, periodic
from mvdds_ops.core.background.mail import mail_failed, mail_sent
from mvdds_ops.core.calendar.agenda import alert_source, deadline_source, finding_source
from mvdds_ops.core.install.installation import demo_step
from mvdds_ops.core.records.kinds import register
from mvdds_ops.core.registry import add
from stations.queries.complaint_years import complaint_years_changed
from stations.queries.gates import resume_check
from stations.queries.license_map import MapLayer

# Reasons to keep a site off the air
resume_check(interference.uncorrected_interference)
resume_check(unrevised_at)

# Signals
complaint_years_changed.connect(on_site_dates)

# Email
mail_sent.connect(note_delivered)
mail_failed.connect(note_undelivered)
add(Correspondent(file_customer_mail))

# On a license's map
add(MapLayer("complaints", "Complaints", complaint_marks, (Complaint,)))

# In a partition, and in the sale of a whole license
take_part(Share("Open complaints", count_open_complaints, order=40), Move(move_open_complaints, order=40))
take_part(Handover(release_complaints))

# Dates and alerts
deadline_source(deadlines.targets)
alert_source(deadlines.uncorrected_interference)
alert_source(deadlines.unrecorded_changes)
alert_source(deadlines.complaint_clusters)
alert_source(deadlines.waiting_for_a_person)
finding_source(deadlines.false_tests)

# Background work
job("complaints.triage", queue="quick")(triage)
job(LINKS_JOB, queue="quick")(links.send_lost_links)
job("complaints.triage_backlog")(triage_backlog)
periodic("complaint triage sweep", every=timedelta(minutes=2))(sweep_untriaged)
periodic("complaint escalation", every=timedelta(minutes=30))(escalate_overdue)
periodic("complaint classes", every=timedelta(hours=6))(refresh_classes)
periodic("finished triage jobs", every=timedelta(days=1))(forget_triage_jobs)
periodic("complaint anonymization", every=timedelta(hours=1))(anonymize_old_cases)

# Imports and exports
register(COMPLAINTS_KIND)

# The demo, whose steps run by number across the apps
demo_step(50)(add_complaints)
