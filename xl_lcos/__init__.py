"""What does storing a MWh cost?"""

from ._version import __version__
from .models.errors import InputError
from .models.lcos import lcos, lcos_breakdown, lcos_kw

__all__ = ["InputError", "__version__", "lcos", "lcos_breakdown", "lcos_kw"]
