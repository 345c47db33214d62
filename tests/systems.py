"""Small systems with known solutions, written as model files."""

from explorer.models.model_file import read_model


def system(*equations, extra=""):
    lines = "\n".join(equations)
    return read_model(f'format = 1\nequations = """\n{lines}\n"""\n{extra}', "test")


def unit(c, h):
    """Basener and Ross's parameters for their Figures 6 to 11."""
    return {"a": 1, "c": c, "h": h, "K": 1}
