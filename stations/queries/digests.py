"""Values in a form that can be stored and compared later."""

import json
from hashlib import sha256
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder


def plain(value: Any) -> Any:
    """As it comes back from a JSON column."""
    return json.loads(json.dumps(value, cls=DjangoJSONEncoder))


def digest(value: Any) -> str:
    return sha256(json.dumps(plain(value), sort_keys=True).encode()).hexdigest()
