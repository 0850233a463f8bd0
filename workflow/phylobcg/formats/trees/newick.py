"""Newick and Nexus text.

DendroPy's reader recurses once a level and takes seconds over a reference tree, so this one
works on a flat list of tokens.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from phylobcg.errors import InputError
from phylobcg.formats.trees.phylogeny import Phylogeny
from phylobcg.notes import Note

if TYPE_CHECKING:
    import dendropy

MAX_NODES = 5_000_000
"""The limit on a tree's nodes. It is a judgement: memory is bounded, and 2 million tips fit."""

# A comment, a quoted label, a mark, or a bare label. People leave spaces and apostrophes in those.
_TOKEN = re.compile(
    r"""\[[^\]]*\]|'(?:[^']|'')*'|"[^"]*"|[(),:;]|[^\s(),:;\['](?:[^(),:;\[\n]*[^\s(),:;\[])?|\S"""
)
_QUOTED = r"'(?:[^']|'')*'"
_COMMENT = r"\[[^\]]*\]"
_NEXUS_TREE = re.compile(rf"(?:^|;)\s*u?tree\s(?:{_QUOTED}|{_COMMENT}|[^=;'\[])*=", re.I | re.M)
_NEXUS_TRANSLATION = re.compile(rf"\btranslate\s((?:{_QUOTED}|{_COMMENT}|[^;'\[])*);", re.I)


def read_tree_text(text: str, name: str, notes: list[Note]) -> Phylogeny:
    """Return the first tree of a Newick or Nexus file."""
    if re.match(r"\s*#nexus", text, re.IGNORECASE):
        return _read_nexus(text, name, notes)
    tokens = _TOKEN.finditer(text, _skip_comment_lines(text))
    tree = _parse(tokens, text, name)
    following = next((token for token in tokens if token[0][0] not in "[#;"), None)
    if following and following[0] == "(":
        notes.append(several_trees(name))
    elif following:
        raise _syntax_error(text, following.start(), name, "text follows the tree's closing ';'")
    return tree


def several_trees(name: str) -> Note:
    """Return the note on a file of which only the first tree was read."""
    return Note("several_trees", "holds several trees. The first was used.").about(name)


def parse_newick(text: str) -> "dendropy.Tree":
    """Parse a Newick tree of any depth. Its labels stay as written, underscores included."""
    return read_tree_text(text, "the tree", []).to_dendropy()


def write_newick(tree: Phylogeny) -> str:
    """Return the tree as text, with 12 digits of each length. More would show rounding errors."""
    children, pieces = tree.children(), []
    pending: list[int | str] = [";", 0]
    while pending:
        node = pending.pop()
        if isinstance(node, str):
            pieces.append(node)
            continue
        label = tree.labels[node]
        if not re.fullmatch(r"[A-Za-z0-9.-]*", label):
            label = "'" + label.replace("'", "''") + "'"
        pending.append(label + (f":{tree.lengths[node]:.12g}" if node else ""))
        if children[node]:
            pending.append(")")
            for child in reversed(children[node]):
                pending += [child, ","]
            pending[-1] = "("
    return "".join(pieces)


def _skip_comment_lines(text: str) -> int:
    comments = re.match(r"(?:\s*#.*\n)*", text)
    return comments.end() if comments else 0


def _read_nexus(text: str, name: str, notes: list[Note]) -> Phylogeny:
    block = re.search(r"\bbegin\s+trees\s*;", text, re.IGNORECASE)
    statement = block and _NEXUS_TREE.search(text, block.end() - 1)
    if not block or not statement:
        raise InputError(f"{name}: is a Nexus file without a tree. Export the tree as Newick.")
    tree = _parse(_TOKEN.finditer(text, statement.end()), text, name)
    if _NEXUS_TREE.search(text, statement.end()):
        notes.append(several_trees(name))
    translation = _NEXUS_TRANSLATION.search(text, block.end(), statement.end())
    if not translation:
        return tree
    words = re.findall(rf"{_COMMENT}|{_QUOTED}|,|[^,\['\s][^,\[\s]*", translation[1])
    entries: list[list[str]] = [[]]
    for word in words:
        if word == ",":
            entries.append([])
        elif word[0] != "[":
            entries[-1].append(_unquote(word))
    names = {entry[0]: " ".join(entry[1:]) for entry in entries if entry}
    labels = list(tree.labels)
    for tip in tree.tips():
        labels[tip] = names.get(labels[tip], labels[tip])
    return replace(tree, labels=labels)


def _parse(tokens: Iterator[re.Match[str]], text: str, name: str) -> Phylogeny:
    """Consume tokens up to the end of one tree."""
    parents, lengths, labels = [-1], [math.nan], [""]
    node, previous, rooted = 0, "", None
    for token in tokens:
        word, fault = token[0], ""
        if word[0] == "[" and len(word) > 1:
            if not previous:
                rooted = {"[&R]": True, "[&U]": False}.get(word.upper(), rooted)
            continue
        if not previous and word != "(":
            fault = "a tree starts with '('"
        elif previous == ":" and word not in (",", ")", ";"):
            try:
                lengths[node], word = float(word), "length"
            except ValueError:
                fault = f"the branch length {word[:30]!r} is not a number"
        elif word in (",", ")") and node == 0:
            fault = f"this {word!r} is outside all brackets"
        elif word == "," or (word == "(" and previous in ("", "(", ",")):
            parents.append(node if word == "(" else parents[node])
            lengths.append(math.nan)
            labels.append("")
            node = len(parents) - 1
            if node >= MAX_NODES:
                raise InputError(
                    f"{name}: has over {MAX_NODES:,} nodes, the limit. Prune it first."
                )
        elif word == ")":
            node = parents[node]
        elif word == ";":
            break
        elif word in ("'", "["):
            fault = f"this {word} is never closed"
        elif word == ":" and previous != "length":
            pass
        elif word != "(" and previous in ("(", ",", ")"):
            labels[node], word = _unquote(word), "label"
        else:
            fault = f"{word[:30]!r} is out of place (put labels with punctuation in quotes)"
        if fault:
            raise _syntax_error(text, token.start(), name, fault)
        previous = word
    if node != 0 or not previous:
        raise InputError(
            f"{name}: the tree ends before its brackets close. It may be truncated, or have an "
            "unquoted ';' in a label. Export it again as Newick."
        )
    return Phylogeny(parents, lengths, labels, rooted)


def _unquote(word: str) -> str:
    if len(word) > 1 and word[0] == word[-1] and word[0] in "'\"":
        return word[1:-1].replace(word[0] * 2, word[0])
    return word


def _syntax_error(text: str, offset: int, name: str, fault: str) -> InputError:
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return InputError(
        f"{name}, line {line}, character {column}: {fault}. Give a Newick, Nexus or .qza tree."
    )
