"""Writes a job in the format that a file's ending names."""

from collections.abc import Sequence
from pathlib import Path

from pingcha.formats.point_files import Written, as_cass, as_csv
from pingcha.formats.registry import (
    CASS,
    COSA_PLANE,
    DXF,
    GAMA,
    JOB,
    NETWORKS,
    PDF,
    WITH_POINTS,
    WRITABLE,
    XLSX,
    Format,
    format_of,
)
from pingcha.job import job_file
from pingcha.job.disk import FileError, write_atomically
from pingcha.job.job_file import Job
from pingcha.job.points import Numbered, job_points
from pingcha.kit.form import Form
from pingcha.sheet.entry import Fields
from pingcha.sheet.model import Sheet
from pingcha.teaching.practice import as_shown
from pingcha.text.i18n import _

SUFFIXES = tuple(ending for known in WRITABLE for ending in known.endings)


def export(source: Job, sheets: Sequence[tuple[int, Sheet]], path: Path) -> str:
    """Write the job, whose computed sheets are given with their numbers. Return a warning, or ""."""
    kind = format_of(path, WRITABLE)
    if kind is JOB:
        job_file.save(source, path)
        return ""
    if kind is PDF:
        from pingcha.formats import pdf  # reportlab and fontTools are slow to import
        from pingcha.formats.binding import bound

        document = pdf.render(bound(source, sheets, pdf.TYPESETTER), source)
        write_atomically(path, document.data)
        return document.warning
    if kind in NETWORKS:
        from pingcha.formats import cosa_writer, gama_writer

        cosa = cosa_writer.dump_plane if kind is COSA_PLANE else cosa_writer.dump_levelling
        written = (gama_writer.dump if kind is GAMA else cosa)(source, sheets)
        write_atomically(path, written.data)
        return " ".join(written.warnings)
    if kind in WITH_POINTS:
        data, warnings = _with_points(kind, source, sheets)
        write_atomically(path, data)
        return "\n".join(warnings)
    raise FileError(_("The file's ending must be one of: {endings}.", endings=", ".join(SUFFIXES)))


def export_blank(form: Form, path: Path, like: Fields | None = None) -> str:
    from pingcha.formats import pdf
    from pingcha.formats.blank import blank

    if path.suffix.lower() != ".pdf":
        raise FileError(_("The file's ending must be one of: {endings}.", endings=".pdf"))
    write_atomically(path, pdf.render([(0, blank(form, pdf.TYPESETTER, like))]).data)
    return ""


def _with_points(kind: Format | None, source: Job, sheets: Numbered) -> Written:
    sheets = [(number, as_shown(sheet)) for number, sheet in sheets]
    points = job_points(source, sheets)
    if kind is XLSX:
        from pingcha.formats.xlsx import as_xlsx  # openpyxl and ezdxf are slow to import

        return as_xlsx(points, sheets)
    if kind is DXF:
        from pingcha.formats.dxf import as_dxf

        return as_dxf(points, sheets)
    return (as_cass if kind is CASS else as_csv)(points)
