"""Opens any file that Pingcha can read, as a job."""

from pathlib import Path
from typing import NamedTuple

from pingcha.formats import pdf_reader
from pingcha.job import job_file
from pingcha.job.disk import decode, read_bytes
from pingcha.job.job_file import Job
from pingcha.text.i18n import N_


class Format(NamedTuple):
    name: str
    """A message marked with `N_`."""
    endings: tuple[str, ...]


JOB_SUFFIXES = (job_file.SUFFIX, ".json")

JOB = Format(N_("Pingcha job"), JOB_SUFFIXES)
COSA_PLANE = Format(N_("COSA plane network"), (".in2",))
COSA_LEVELLING = Format(N_("COSA levelling network"), (".in1",))
GAMA = Format(N_("GNU Gama XML"), (".gkf", ".xml"))
PDF = Format("PDF", (".pdf",))
XLSX = Format(N_("Excel workbook"), (".xlsx",))
CSV = Format(N_("CSV list of points"), (".csv",))
CASS = Format(N_("CASS list of points"), (".dat",))
TEXT = Format(N_("Text list of points"), (".txt", ".tsv"))
DXF = Format(N_("DXF drawing"), (".dxf",))

NETWORKS = (COSA_PLANE, COSA_LEVELLING, GAMA)
TABLES = (XLSX, CSV, CASS, TEXT)
WITH_POINTS = (XLSX, CSV, CASS, DXF)
"""These hold the job's points. A refused sheet's are left out of them, with a warning."""
READABLE = (JOB, PDF, *TABLES, *NETWORKS)
WRITABLE = (PDF, *WITH_POINTS, JOB, *NETWORKS)
"""What `pingcha.formats.writing.export` writes."""


def format_of(path: Path, among: tuple[Format, ...]) -> Format | None:
    return next((known for known in among if path.suffix.lower() in known.endings), None)


def open_file(path: Path) -> Job:
    """By its ending. With another ending, XML is taken as Gama's and anything else as a job."""
    kind, data = format_of(path, READABLE), read_bytes(path)
    if kind is PDF:
        return pdf_reader.read(data)
    if kind is GAMA or (kind is None and data.lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<")):
        from pingcha.formats import gama

        return gama.loads(data)
    if kind in (COSA_PLANE, COSA_LEVELLING):
        from pingcha.formats import cosa

        return (cosa.load_plane if kind is COSA_PLANE else cosa.load_levelling)(decode(data))
    if (kind in TABLES or path.suffix.lower() == ".xls") and not data.lstrip(
        b"\xef\xbb\xbf \t\r\n"
    ).startswith(b"{"):
        from pingcha.formats import point_lists

        return point_lists.loads(data, cass=kind is CASS)
    return job_file.loads(decode(data))
