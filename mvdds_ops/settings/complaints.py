"""The complaint desk. None of these figures comes from the FCC's rules."""

from mvdds_ops.settings.environment import env

# Shown on the public pages and in letters.
MVDDS_COMPLAINT_NAME = env.str("MVDDS_COMPLAINT_NAME", "")
MVDDS_COMPLAINT_PHONE = env.str("MVDDS_COMPLAINT_PHONE", "")
# Told of overdue complaints that match no license. Empty means the administrators.
MVDDS_COMPLAINT_EMAIL = env.str("MVDDS_COMPLAINT_EMAIL", "")

# Targets, in business days from receipt.
MVDDS_COMPLAINT_RESPONSE_DAYS = env.int("MVDDS_COMPLAINT_RESPONSE_DAYS", 2)
MVDDS_COMPLAINT_RESOLUTION_DAYS = env.int("MVDDS_COMPLAINT_RESOLUTION_DAYS", 10)

# Complaints an hour from one network address. Past the first figure they are stored and held for review. Past the
# second, which guards the disk, the form comes back filled in.
MVDDS_COMPLAINT_HOLD_PER_HOUR = env.int("MVDDS_COMPLAINT_HOLD_PER_HOUR", 10)
MVDDS_COMPLAINT_REFUSE_PER_HOUR = env.int("MVDDS_COMPLAINT_REFUSE_PER_HOUR", 3000)

MVDDS_COMPLAINT_RADIUS_KM = env.float("MVDDS_COMPLAINT_RADIUS_KM", 30)

MVDDS_COMPLAINT_RETENTION_DAYS = env.int("MVDDS_COMPLAINT_RETENTION_DAYS", 730)
MVDDS_COMPLAINT_AUTO_ANONYMIZE = env.bool("MVDDS_COMPLAINT_AUTO_ANONYMIZE", False)

# The Census Bureau's is https://geocoding.geo.census.gov/geocoder. Setting it sends customers' addresses there.
MVDDS_GEOCODER_URL = env.str("MVDDS_GEOCODER_URL", "").rstrip("/")
