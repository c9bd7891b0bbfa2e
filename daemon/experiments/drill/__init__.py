"""The drill: every single failure, or every ordered pair, through the signalling.

`cases` plays them, and `tally` sums them into `entries`; `text` and `plot` show those.
"""

from gmplsd.daemon.experiments.drill.cases import Drill
from gmplsd.daemon.experiments.drill.result import DrillResult
from gmplsd.daemon.experiments.drill.running import run_drill

__all__ = ["Drill", "DrillResult", "run_drill"]
