"""Private. Every function that Excel sees, in the order of the reference page."""

from .models import lcos
from .models.formula import Declaration

FUNCTIONS: tuple[Declaration, ...] = (*lcos.FUNCTIONS,)
