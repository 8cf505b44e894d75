"""The methods of measuring. Each type of data names its own as `method`."""

MT = "MT stations"
DIRECT_CURRENT = "direct-current soundings"
VLF_R = "VLF-R"
VLF = "VLF"
PROFILES = "profiles"  # of self-potential and magnetics

SHARING_A_SHEET = (VLF, VLF_R, PROFILES)
"""One instrument reads both the tipper and VLF-R, so a fit leaves out what it cannot explain."""
