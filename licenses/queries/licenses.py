from licenses.models.licenses import License
from mvdds_ops.errors import InputError


def find_license(call_sign: str) -> License:
    """For a call sign that a person typed."""
    if license := License.objects.filter(call_sign__iexact=call_sign.strip()).first():
        return license
    raise InputError(f"There is no license {call_sign}. Add or import it first.")
