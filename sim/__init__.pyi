from .brownian.runs import run_brownian as run_brownian
from .chain.runs import run_chain as run_chain
from .fractional import FractionalNoise as FractionalNoise
from .loop.runs import run_loop as run_loop
