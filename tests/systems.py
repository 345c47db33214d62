"""Small systems with known solutions, written as model files."""

from explorer.models.catalogue import load_model
from explorer.models.files.model_file import read_model


def system(*equations, extra=""):
    lines = "\n".join(equations)
    return read_model(f'format = 1\nequations = """\n{lines}\n"""\n{extra}', "test")


def unit(c, h):
    """Basener and Ross's parameters for their Figures 6 to 11."""
    return {"a": 1, "c": c, "h": h, "K": 1}


def setting(model, **changes):
    """Return what every analysis begins with: a model, its own chart, and its parameters' values."""
    model = load_model(model) if isinstance(model, str) else model
    return model, model.own, model.values(changes)


LOGISTIC = system("x[n+1] = r x (1 - x)", "r = 4", "x(0) = 0.3")
HENON = system("x[n+1] = 1 - a x^2 + y", "y[n+1] = b x", "a = 1.4", "b = 0.3", "x(0) = 0", "y(0) = 0")
LORENZ = system(
    *("x' = 10 (y - x)", "y' = x (rho - z) - y", "z' = x y - 8 z/3"),
    *("rho = 28", "x(0) = 1", "y(0) = 1", "z(0) = 20"),
)
