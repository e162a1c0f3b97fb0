"""Lists of points (已知點表)."""

from pingcha.kit.form import Form, from_module
from pingcha.text.i18n import N_

FORMS = (Form("point-list", N_("family::Points"), N_("List of points"), from_module(f"{__name__}.listing")),)
