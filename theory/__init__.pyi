from .derivation import Derivation as Derivation
from .derivation import derivation_names as derivation_names
from .derivation import derive as derive
from .exact.chain import solve_chain as solve_chain
from .exact.limit import fixed_point as fixed_point
from .fta.solver import solve_fta as solve_fta
from .hitting.distribution import hitting_time as hitting_time
