"""The functions of NumPy and scipy.special that have a meaning in the model language, by their names."""

_ELEMENTARY = ["exp", "expm1", "log", "log1p", "log2", "log10", "sqrt", "sign", "floor", "ceil"]
_INVERTIBLE = ["sin", "cos", "tan", "sinh", "cosh", "tanh"]
_SPECIAL = ["gamma", "loggamma", "erf", "erfc", "erfinv"]

# The text of each, with a place for each argument.
FORMULAS = {name: f"{name}({{0}})" for name in [*_ELEMENTARY, *_INVERTIBLE, *_SPECIAL]}
FORMULAS |= {f"arc{name}": f"a{name}({{0}})" for name in _INVERTIBLE}
FORMULAS |= {
    "absolute": "abs({0})",
    "fabs": "abs({0})",
    "conjugate": "conj({0})",
    "minimum": "min({0}, {1})",
    "maximum": "max({0}, {1})",
    "psi": "digamma({0})",
    "beta": "beta({0}, {1})",
    "square": "(({0})^2)",
    "exp2": "(2^({0}))",
    "reciprocal": "(1 / ({0}))",
    "cbrt": "(sign({0}) * abs({0})^(1 / 3))",
    "hypot": "sqrt(abs({0})^2 + abs({1})^2)",
}

# The name in Python's `operator` of each.
OPERATORS = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv", "power": "pow"}
OPERATORS |= {"negative": "neg", "positive": "pos", "equal": "eq", "not_equal": "ne"}
OPERATORS |= {"less": "lt", "less_equal": "le", "greater_equal": "ge", "greater": "gt"}
