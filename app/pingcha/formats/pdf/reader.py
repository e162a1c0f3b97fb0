"""Opens a PDF that Pingcha wrote, by the job that is attached to it."""

import hashlib
import io
import logging
import re

from pingcha.job import job_file
from pingcha.job.disk import FileError
from pingcha.job.job_file import Job
from pingcha.text.i18n import _

_ATTACHMENT = re.compile(r"job-[0-9a-f]{16}" + re.escape(job_file.SUFFIX))


def attachment_name(content: bytes) -> str:
    """It holds a checksum, because pypdf passes on what it can of a damaged stream, wrong digits and all."""
    return f"job-{hashlib.sha256(content).hexdigest()[:16]}{job_file.SUFFIX}"


def read(data: bytes) -> Job:
    """The attached job. Raises `FileError` if there is none, or if it fails its checksum."""
    if b"%PDF-" not in data[:1024]:
        raise FileError(
            _("This is not a PDF, though its name ends like one.") if data else _("The file is empty.")
        )
    from pypdf import PdfReader  # slow to import

    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        files = PdfReader(io.BytesIO(data)).attachments
        attached = [(name, files[name][0]) for name in files if _ATTACHMENT.fullmatch(name)]
    except Exception:  # pypdf reports a damaged file by errors of many kinds
        raise FileError(_("The PDF is damaged or encrypted.")) from None
    if not attached:
        raise FileError(
            _("This PDF has no Pingcha job attached. It was not exported by Pingcha, or was printed anew.")
        )
    name, content = attached[0]
    if name != attachment_name(content):
        raise FileError(_("The PDF is damaged or encrypted."))
    return job_file.loads(content.decode("utf-8", "replace"))
