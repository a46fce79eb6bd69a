"""Our people on the trips of recorded ones, and both measured alike."""

from throng_sim.studies.validation.walks.cases import CASES

__all__ = ["CASES"]
