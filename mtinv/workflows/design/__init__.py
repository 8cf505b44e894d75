"""Where, at which periods and how well must one measure?"""

from mtinv.workflows.design.choice import Design, design
from mtinv.workflows.design.detection import Detection, detect

__all__ = ["Design", "Detection", "design", "detect"]
