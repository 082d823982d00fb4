from .storage import load as load
from .storage import save as save
