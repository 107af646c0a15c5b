"""Former names of what is now in `candidate`."""

from henmodel.refine.candidate import Candidate as Design
from henmodel.refine.candidate import fresh_state, from_network, to_network, vacant_id

__all__ = ["Design", "fresh_state", "from_network", "to_network", "vacant_id"]
