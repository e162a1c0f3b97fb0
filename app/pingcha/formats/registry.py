"""Every file format, declared once. Opening, exporting, the file dialogs and the command's help come from here."""

from collections.abc import Iterable
from functools import partial
from pathlib import Path

from pingcha.formats.format import Format, Holds
from pingcha.job import job_file
from pingcha.job.disk import read_bytes
from pingcha.job.job_file import Job
from pingcha.survey.network import LEVELLING, PLANE
from pingcha.text.i18n import N_

# The formats that other entries, or other modules, refer to.
JOB = Format(
    N_("Pingcha job"),
    job_file.SUFFIXES,
    Holds.TYPED_FIELDS,
    reader="pingcha.formats.own_job:read",
    writer="pingcha.formats.own_job:write",
    begins=rb"[\xef\xbb\xbf \t\r\n]*\{",
)
PDF = Format(
    "PDF",
    (".pdf",),
    Holds.SHEETS,
    reader="pingcha.formats.pdf.reader:read",
    writer="pingcha.formats.pdf.writer:write",
)
_point_list = partial(
    Format, holds=Holds.POINTS, reader="pingcha.formats.points.reader:read", yields_to=(JOB,), is_table=True
)
XLSX = _point_list(N_("Excel workbook"), (".xlsx",), writer="pingcha.formats.xlsx.writer:write")
CASS = _point_list(
    N_("CASS list of points"),
    (".dat",),
    reader="pingcha.formats.points.reader:read_cass",
    writer="pingcha.formats.points.writer:write_cass",
)
GAMA = Format(
    N_("GNU Gama XML"),
    (".gkf", ".xml"),
    Holds.SHEETS,
    reader="pingcha.formats.gama.reader:read",
    writer="pingcha.formats.gama.writer:write",
    forms=(PLANE, LEVELLING),
    begins=rb"[\xef\xbb\xbf\xff\xfe\0 \t\r\n]*<",
)

FORMATS = (
    JOB,
    PDF,
    XLSX,
    # Text and xlsx are often saved under this ending. A true .xls is refused, with advice.
    _point_list(N_("Excel workbook"), (".xls",), yields_to=(JOB, GAMA), is_table=False, offered=False),
    _point_list(N_("CSV list of points"), (".csv",), writer="pingcha.formats.points.writer:write_csv"),
    CASS,
    _point_list(N_("Text list of points"), (".txt", ".tsv")),
    Format(N_("DXF drawing"), (".dxf",), Holds.POINTS, writer="pingcha.formats.points.dxf_writer:write"),
    Format(
        N_("COSA plane network"),
        (".in2",),
        Holds.SHEETS,
        reader="pingcha.formats.cosa.reader:read_plane",
        writer="pingcha.formats.cosa.writer:write_plane",
        forms=(PLANE,),
    ),
    Format(
        N_("COSA levelling network"),
        (".in1",),
        Holds.SHEETS,
        reader="pingcha.formats.cosa.reader:read_levelling",
        writer="pingcha.formats.cosa.writer:write_levelling",
        forms=(LEVELLING,),
    ),
    GAMA,
)
"""In the order in which they are offered."""

READABLE = tuple(known for known in FORMATS if known.reader)
WRITABLE = tuple(known for known in FORMATS if known.writer)
TABLES = tuple(known for known in FORMATS if known.is_table)


def endings_of(formats: Iterable[Format]) -> list[str]:
    """The endings of those of the formats that are offered to the user."""
    return [ending for known in formats if known.offered for ending in known.endings]


def format_of(path: Path, among: Iterable[Format]) -> Format | None:
    """The format that the path's ending names, in either case."""
    return next((known for known in among if path.suffix.lower() in known.endings), None)


def open_file(path: Path) -> Job:
    """Read any file as a job, or raise `FileError`.

    The ending names the format, unless that format yields to one that recognises the content. Under an
    unknown ending the content alone decides, and what no format recognises is read as a job.
    """
    named, data = format_of(path, READABLE), read_bytes(path)
    candidates = named.yields_to if named else READABLE
    return next((known for known in candidates if known.recognises(data)), named or JOB).read(data)
