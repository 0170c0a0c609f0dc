from licenses.actions.partitions import draft_partition
from licenses.demo.licenses import demo_license
from licenses.models.licensees import Licensee
from mvdds_ops.core.documents import new_file
from mvdds_ops.rules.dates import add_days


def add_partition() -> None:
    license = demo_license()
    buyer = Licensee.objects.create(
        name="Plateau Telephone Cooperative (fictional)",
        frn="0000000103",
        address="300 Example Lane\nOneida, TN 37841",
        email="manager@example.com",
        phone="423-555-0102",
    )
    draft_partition(
        license,
        assignee=buyer,
        counties=["Morgan County, TN", "Scott County, TN"],
        planned_on=add_days(license.today(), 75),
        assignee_credit_percent=15,
        credit_statement=new_file("fictional-revenues.txt", b"A fictional statement of the buyer's revenues.\n"),
    )
