"""Towers' designs as bytes, with nothing pickled."""

import io
import json

import numpy as np

from stations.engine.plan.designs import Design, Power

Designed = dict[str, list[Design] | str]


def packed(designed: Designed) -> bytes:
    steps: list[np.ndarray] = [np.zeros(0, np.int32)]

    def plain(value: Design | Power) -> object:
        if isinstance(value, Design):
            return vars(value)
        steps.append(np.diff(value.serves, prepend=0).astype(np.int32))
        return [value.eirp_dbm_per_24mhz, value.limited_by, len(value.serves)]

    facts = np.frombuffer(json.dumps(designed, default=plain).encode(), np.uint8)
    np.savez_compressed(content := io.BytesIO(), facts=facts, steps=np.concatenate(steps))
    return content.getvalue()


def unpacked(content: bytes) -> Designed:
    with np.load(io.BytesIO(content), allow_pickle=False) as archive:
        facts, steps = json.loads(archive["facts"].tobytes()), archive["steps"]

    def power(eirp: float, limited_by: str, count: int) -> Power:
        nonlocal steps
        own, steps = steps[:count], steps[count:]
        return Power(eirp, limited_by, np.cumsum(own, dtype=np.int32))

    return {
        tower: found
        if isinstance(found, str)
        else [
            Design(each["antennas"], {mode: power(*values) for mode, values in each["powers"].items()})
            for each in found
        ]
        for tower, found in facts.items()
    }
