"""The methods of measuring. Each type of data names its own as `method`."""

MT = "MT stations"
DIRECT_CURRENT = "direct-current soundings"
VLF_R = "VLF-R"
PROFILES = "profiles"
