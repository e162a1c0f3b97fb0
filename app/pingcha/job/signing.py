"""Signing locks a sheet. Unlocking it leaves the signatures on it, void."""

from dataclasses import replace

from pingcha.job.job_file import JobSheet
from pingcha.sheet.model import Sheet
from pingcha.sheet.signature import Signature
from pingcha.text.i18n import _
from pingcha.text.markup import harmless


def obstacle(sheet: Sheet, role: str, name: str) -> str:
    """Why this person can't sign the sheet now, or ""."""
    if sheet.status in ("incomplete", "error"):
        return _("Only a complete sheet with no errors can be signed.")
    if sheet.status == "over-limit" and not harmless(sheet.fields.get("reason", "")):
        return _("This sheet is over its limits. Write the reason for accepting it before it is signed.")
    if not harmless(name):
        return _("Type the name of who signs.")
    others = {s.role: s.name for s in sheet.standing_signatures if s.role != role}
    if role == "checker" and "computer" not in others:
        return _("The computer signs before the checker.")
    if harmless(name) in others.values():
        return _("The computer and the checker must be two people.")
    return ""


def signed(typed: JobSheet, sheet: Sheet, role: str, name: str, date: str, image: bytes = b"") -> JobSheet:
    signature = Signature(
        role, harmless(name), date, sheet.digest, image, False, sheet.verdict, *sheet.limits[:2]
    )
    signatures = (*(other for other in typed.signatures if other.role != role), signature)
    return replace(typed, fields={**typed.fields, role: signature.name, "date": date}, signatures=signatures)


def unlocked(typed: JobSheet) -> JobSheet:
    return replace(typed, signatures=tuple(s._replace(withdrawn=True) for s in typed.signatures))
