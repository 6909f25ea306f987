from firmdyn.api import estimate as estimate
from firmdyn.api import read as read
from firmdyn.api import simulate as simulate
from firmdyn.core.errors import InputError as InputError
from firmdyn.result import Result as Result

__version__: str
