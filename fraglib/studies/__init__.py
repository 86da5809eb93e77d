"""The notebooks as studies: running them, and scoring them against their papers."""

from fraglib.studies.execution import reproduce
from fraglib.studies.study import Study
from fraglib.studies.sweeping import sweep

__all__ = ["Study", "reproduce", "sweep"]
