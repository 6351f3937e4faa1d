"""Fox H-functions, lifetime laws, systems, stress-strength probabilities and fits, with every digit right.

>>> import foxrel as fr
>>> X = fr.Weibull(2, 3)
>>> X.sf([1, 2]).round(6)
array([0.894839, 0.64118 ])
>>> fr.mean(X).digits(20)
Decimal('2.6586807763582740409')

Each function of the model language is here under its own name, but `if` is `if_` and `lambda` is `lambda_`.
"""

from ._command import Figure as Figure
from ._errors import FoxrelError as FoxrelError
from ._errors import FoxrelWarning as FoxrelWarning
from ._errors import NoValueError as NoValueError
from ._errors import TraceError as TraceError
from ._errors import UsageError as UsageError
from ._fits import Fit as Fit
from ._fits import Fits as Fits
from ._fits import LogLikelihood as LogLikelihood
from ._fits import fit as fit
from ._functions import *  # noqa: F403
from ._language import eval as eval
from ._laws import Copies as Copies
from ._laws import Joint as Joint
from ._laws import Law as Law
from ._native import VERSION as _VERSION
from ._numbers import Double as Double
from ._numbers import Number as Number
from ._numbers import inf as inf
from ._numbers import pi as pi
from ._reports import Estimate as Estimate
from ._stress import StressStrength as StressStrength
from ._stress import stress_strength as stress_strength
from ._studies import Study as Study
from ._studies import study as study
from ._values import ComplexDecimal as ComplexDecimal

__version__ = _VERSION
