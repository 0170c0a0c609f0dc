"""Celery's file broker, made safe for a reader that looks while a message is being written."""

import time
import uuid
from contextlib import suppress
from pathlib import Path
from queue import Empty
from typing import Any

from kombu.transport import filesystem
from kombu.utils.json import dumps


class Channel(filesystem.Channel):
    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        """kombu writes in place, so a worker can take half a message and crash on it."""
        draft = Path(self.data_folder_out) / f"{time.time_ns()}_{uuid.uuid4()}.draft"
        draft.write_text(dumps(payload))
        draft.rename(draft.with_suffix(f".{queue}.msg"))

    def _get(self, queue: str, timeout: float | None = None) -> Any:
        # A message that a power cut left empty is dropped: the sweep queues its job again.
        with suppress(ValueError):
            return super()._get(queue)
        raise Empty


class Transport(filesystem.Transport):
    Channel = Channel
