"""The theory of errors and of adjustment (誤差理論與平差基礎), after 城市控制測量平差法, volume 1."""

from pingcha.kit import Form, from_module
from pingcha.text.i18n import N_

_FAMILY = N_("Theory of errors and adjustment")

FORMS = tuple(
    Form(form, _FAMILY, title, from_module(f"{__name__}.{module}"))
    for form, title, module in (
        ("direct-observations", N_("Adjustment of direct observations"), "direct"),
        ("double-observations", N_("Mean error from double observations"), "double"),
        ("error-propagation", N_("Propagation of errors"), "propagation"),
        ("condition-equations", N_("Adjustment by condition equations"), "condition_equations"),
        ("observation-equations", N_("Adjustment by observation equations"), "observation_equations"),
    )
)
