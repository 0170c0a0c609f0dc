from complaints.actions.partition import count_open_complaints, move_open_complaints
from licenses.partition_parts import Move, Share, take_part

take_part(Share("Open complaints", count_open_complaints, order=40), Move(move_open_complaints, order=40))
