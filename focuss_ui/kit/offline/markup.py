"""Streamlit's Markdown as HTML, with its formulas as MathML, which browsers set by themselves."""

import re
from collections.abc import Callable, Sequence
from html import escape
from typing import Any

from markdown_it import MarkdownIt
from markdown_it.rules_inline import StateInline
from markdown_it.token import Token
from math_core import LatexToMathML
from mdit_py_plugins.dollarmath import dollarmath_plugin

Resolve = Callable[[str], str | None]
"""From a link within the app, such as "solver?p=0.5", to its address in a copy, if it has one there."""

_SPAN = re.compile(r":(small|[a-z]+-badge)(?=\[)")
_LATEX = LatexToMathML(continue_on_error=True, allow_unreliable_rendering=True)


def formula(latex: str, *, display: bool) -> str:
    mathml = _LATEX.convert_with_local_state(latex, displaystyle=display)
    return f'<span class="formula">{mathml}</span>' if display else mathml


def link(label: str, target: str, resolve: Resolve) -> str:
    """Return HTML as a link, or as it is if the copy has nowhere for it to lead."""
    address = target if target.startswith("https://") else resolve(target)
    return label if address is None else f'<a href="{escape(address)}">{label}</a>'


def block(markdown: str, resolve: Resolve) -> str:
    return _PARSER.render(markdown, {"resolve": resolve})


def inline(markdown: str) -> str:
    """Return a label, a heading or a cell, in which nothing starts a list or a paragraph."""
    return _PARSER.renderInline(markdown, {"resolve": lambda _: None})


def _span(state: StateInline, silent: bool) -> bool:
    """Read Streamlit's `:small[…]` and `:green-badge[…]`."""
    opening = _SPAN.match(state.src, state.pos)
    end = -1 if opening is None else state.md.helpers.parseLinkLabel(state, opening.end())
    if opening is None or end < 0:
        return False
    if not silent:
        state.push("span_open", "span", 1).attrSet("class", opening[1])
        state.pos, state.posMax, limit = opening.end() + 1, end, state.posMax
        state.md.inline.tokenize(state)
        state.posMax = limit
        state.push("span_close", "span", -1)
    state.pos = end + 1
    return True


def _link_open(_renderer: Any, tokens: Sequence[Token], index: int, _options: Any, env: Any) -> str:
    opening, _, env["closing"] = link("\0", str(tokens[index].attrs["href"]), env["resolve"]).partition("\0")
    return opening


def _parser() -> MarkdownIt:
    # Tags stay text, and an image would be a request to another host.
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"]).disable("image")
    parser.use(dollarmath_plugin, allow_labels=False, double_inline=True)
    parser.inline.ruler.before("link", "span", _span)
    for rule, display in (("math_inline", False), ("math_inline_double", True), ("math_block", True)):
        parser.add_render_rule(
            rule,
            lambda _, tokens, index, *rest, display=display: formula(tokens[index].content, display=display),
        )
    parser.add_render_rule("link_open", _link_open)
    parser.add_render_rule("link_close", lambda *arguments: arguments[-1]["closing"])
    return parser


_PARSER = _parser()
