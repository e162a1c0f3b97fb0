"""The reductions before an adjustment (概算), and plain coordinate work."""

from pingcha.kit.form import Form, from_module
from pingcha.text.i18n import N_

_FAMILY = N_("Reductions and coordinates")

FORMS = tuple(
    Form(form, _FAMILY, title, from_module(f"{__name__}.{module}"))
    for form, title, module in (
        ("inverse", N_("Sides, azimuths and coordinates"), "inverse"),
        ("station-adjustment", N_("Station adjustment"), "station"),
        ("triangle-solution", N_("Preliminary solution of triangles"), "triangle_solution"),
        ("eccentric-reduction", N_("Reduction to centre"), "eccentric"),
        ("transformation", N_("Plane coordinate transformation"), "transformation"),
        ("projection-reduction", N_("Reduction to the Gauss plane"), "projection"),
    )
)
