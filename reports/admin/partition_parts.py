from licenses.partition_parts import Move, Share, take_part
from reports.actions.partition import move_service_records, subscribers_by_county

take_part(Share("Subscribers", subscribers_by_county, order=20), Move(move_service_records, order=40))
