"""Which picture of the earth do an array's data allow?"""

from mtinv.workflows.distortion.ladder import Ladder, distortion, groom_bailey
from mtinv.workflows.distortion.parameters import tensor_table

__all__ = ["Ladder", "distortion", "groom_bailey", "tensor_table"]
