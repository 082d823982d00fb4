"""LaTeX to MathML, which browsers typeset themselves. Nothing in the input can become markup."""

import functools
import html
import re
from xml.etree.ElementTree import Element

from latex2mathml.converter import convert_to_element
from markupsafe import Markup, escape

INLINE = re.compile(r"\\\((.*?)\\\)", re.DOTALL)

_TAGS = re.compile(r"m(i|n|o|text|space|row|frac|sqrt|root|style|padded|phantom|table|tr|td)")
_SCRIPTS = re.compile(r"m(sub|sup|subsup|under|over|underover)")
_ATTRIBUTES = re.compile(
    r"mathvariant|stretchy|fence|form|accent|displaystyle|scriptlevel|width|linethickness"
    r"|movablelimits|largeop|minsize|maxsize|lspace|rspace|columnalign"
)
_BRACKETS = set("()[]{}|⟨⟩‖/")
_RELATIONS = set("=≈≠<>≤≥→∼∝≡⇒⟹")
_FUNCTION = re.compile(r"[A-Za-z]{2,}")


def _text(element: Element) -> str:
    return html.unescape(element.text or "")


def _markup(element: Element) -> str:
    known = _TAGS.fullmatch(element.tag) or _SCRIPTS.fullmatch(element.tag)
    tag, text = element.tag if known else "mrow", _text(element)
    kept = {name: value for name, value in element.items() if _ATTRIBUTES.fullmatch(name)}
    if text in _BRACKETS and tag in ("mo", "mi") and "stretchy" not in kept:
        tag, kept = "mo", {"stretchy": "false", "lspace": "0", "rspace": "0"}
    elif tag == "mi" and text in _RELATIONS | {"±", "∓", "·", "×"}:
        tag = "mo"
    elif tag in ("mi", "mo") and _FUNCTION.fullmatch(text):
        tag, kept = "mo", {"lspace": "0.17em", "rspace": "0.1em"}
    attributes = "".join(f' {name}="{escape(value)}"' for name, value in kept.items())
    return f"<{tag}{attributes}>{escape(text)}{''.join(map(_markup, element))}</{tag}>"


def _pieces(row: Element) -> list[list[Element]]:
    """A formula cut before its relations and after its wide gaps, where a line may break."""
    pieces: list[list[Element]] = [[]]
    depth = 0
    for element in row:
        text = _text(element)
        depth += (text in ("(", "[", "{", "⟨")) - (text in (")", "]", "}", "⟩"))
        if text in _RELATIONS and depth <= 0 and len(pieces[-1]) > 3:
            pieces.append([])
        pieces[-1].append(element)
        if element.tag == "mspace" and element.get("width") in ("1em", "2em"):
            pieces.append([])
    return [piece for piece in pieces if piece]


@functools.cache
def formula(latex: str, display: bool = True) -> Markup:
    """`latex` as MathML; as code if it cannot be read."""
    try:
        (row,) = convert_to_element(latex, display="block" if display else "inline")
    except Exception:  # latex2mathml's errors have no common base.
        return Markup('<code class="untypeset">{}</code>').format(latex)
    opening = '<math displaystyle="true">' if display else "<math>"
    pieces = _pieces(row) if display else [list(row)]
    # The empty identifier keeps the space before a relation that opens a piece.
    rows = (f"{opening}<mi></mi>{''.join(map(_markup, piece))}</math>" for piece in pieces)
    return Markup("<wbr>".join(rows))


def prose(text: str) -> Markup:
    r"""Escaped `text`, with what stands in `\( ... \)` typeset."""
    parts = INLINE.split(text)
    return Markup("").join(
        formula(part, display=False) if place % 2 else part for place, part in enumerate(parts)
    )
