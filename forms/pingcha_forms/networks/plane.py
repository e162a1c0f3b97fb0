"""The sheet of a plane network (平面控制網), adjusted by coordinates."""

from pingcha.kit.draft import Draft
from pingcha.kit.network.plane import read_plane
from pingcha.sheet.model import Block, Columns
from pingcha.text.i18n import N_, _
from pingcha.text.markup import rich
from pingcha_forms.networks.closures import plane_closures
from pingcha_forms.networks.inputs import covariance_tables, options_table, typed_table
from pingcha_forms.networks.positions import Positions
from pingcha_forms.networks.work import Work
from pingcha_forms.networks.worksheet import compose

_OPTIONS = (
    "distance_error",
    "reciprocal",
    "scale",
    "unit",
    "axes",
    "angles",
    "sigma0",
    "errors",
    "confidence",
)


def fill(draft: Draft) -> None:
    compose(draft, read_plane, _typed, plane_closures, Positions)


def _typed(work: Work) -> list[Block]:
    book, section, angle, length = work.book, work.draft.section, work.angle, work.length.unit
    point, x, y = (_("Point"), 6.0, None), ("x (m)", 10.0, length), ("y (m)", 10.0, length)
    of_angle = (angle.small_heading("σ"), 4.5, None)
    errors = [(rich("m_{x} (mm)"), 6.5, None), (rich("m_{y} (mm)"), 6.5, None)]
    known = typed_table(
        section(N_("Starting data")),
        book,
        "known",
        [point, x, y, *errors],
        _("A known point with standard errors is weighted, and one without is fixed."),
    )
    ends = [(_("line::From"), 6.0, None), (_("line::To"), 6.0, None)]
    columns = [*ends, (angle.heading(_("Azimuth")), 10.5, angle.unit), of_angle, (_("Side (m)"), 9.0, length)]
    sides = typed_table(
        " ", book, "side", columns, _("Known azimuths and sides. An azimuth with no σ is fixed.")
    )
    headings = (
        _("precision::Group"),
        angle.small_heading(_("Direction")),
        angle.small_heading(_("network::Angle")),
        "a (mm)",
        "b (ppm)",
    )
    note = _("The first row holds for all. G2 in a cell of σ picks group 2.")
    groups = typed_table(
        section(N_("Precision of the observations")), book, "group", [(h, 1, None) for h in headings], note
    )
    columns = [(_("Station"), 7, None), (_("Backsight"), 7, None), (_("Target"), 7, None)]
    columns += [(angle.heading(_("Direction or angle")), 11, angle.unit), of_angle]
    columns += [(_("Distance") + " (m)", 10, length), ("σ (mm)", 4.5, None)]
    note = _(
        "A blank station is the one above. With a backsight the value is an angle, without one a direction."
        " × in a cell of σ switches the observation off."
    )
    sights = typed_table(section(N_("Observations")), book, "sight", columns, note)
    note = _("Optional. Datum points are for a free network.")
    points = typed_table(
        section(N_("Approximate coordinates")),
        book,
        "point",
        [point, x, y, (_("Datum point"), 6, None)],
        note,
    )
    return [
        Columns([[known], [sides]], [1.05, 1]),
        groups,
        sights,
        points,
        *covariance_tables(book, work.draft.inputs),
        options_table(book.options, _OPTIONS),
    ]
