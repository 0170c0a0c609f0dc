"""Where terrain is downloaded from."""

from mvdds_ops.settings.environment import env

# The folder that holds n37w085/USGS_1_n37w085.tif and its like. Empty turns downloads off.
MVDDS_TERRAIN_URL = env.str(
    "MVDDS_TERRAIN_URL", "https://prd-tnm.s3.amazonaws.com/StagedProducts/Elevation/1/TIFF/current"
)
