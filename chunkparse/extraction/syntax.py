"""Reading a tree pattern, in the core of the Tregex and TGrep2 language. docs/extraction.md lists it.

pattern    := node relations?
node       := "(" pattern ")" | "!"? name ("|" name)* ("=" capture)?
relations  := all ("|" all)*
all        := one ("&"? one)*
one        := ("!" | "?") one | "[" relations "]" | operator node
"""

import re
from dataclasses import dataclass, replace
from typing import Literal

from chunkparse.errors import PatternError
from chunkparse.extraction.relations import OPERATOR

_NAME = r"""[^\s()\[\]<>|&!=$%.,;:/"?@]+(?:\$(?=[\s)\]|=]|$))?"""
_RELATION_AHEAD = re.compile(rf"\s*(?:[!?]\s*)*(?:\[|{OPERATOR})")
_DEEPEST = 50


@dataclass(frozen=True)
class Name:
    text: str
    form: Literal["literal", "regex", "any"]
    ignore_case: bool = False


@dataclass(frozen=True)
class Related:
    operator: str
    target: "Node"


@dataclass(frozen=True)
class Combined:
    how: Literal["&", "|", "!", "?"]
    parts: tuple["Related | Combined", ...]


@dataclass(frozen=True)
class Node:
    names: tuple[Name, ...]
    negated: bool = False
    capture: str | None = None
    conditions: tuple[Related | Combined, ...] = ()


class _Reader:
    def __init__(self, pattern: str, reserved: frozenset[str]) -> None:
        self.pattern, self.reserved, self.at, self.depth, self.negations = pattern, reserved, 0, 0, 0
        self.captures: list[str] = []

    def fault(self, message: str, at: int | None = None) -> PatternError:
        return PatternError(message, self.pattern, self.at if at is None else at)

    def take(self, expression: str) -> re.Match[str] | None:
        self.at = len(self.pattern) - len(self.pattern[self.at :].lstrip())
        if found := re.compile(expression).match(self.pattern, self.at):
            self.at = found.end()
        return found

    def expect(self, expression: str, what: str) -> re.Match[str]:
        if found := self.take(expression):
            return found
        raise self.fault(f"expected {what}")

    def descend(self) -> None:
        self.depth += 1
        if self.depth > _DEEPEST:
            raise self.fault("nested too deeply")

    def name(self) -> Name:
        ignore_case = self.take(r'i@(?=["/])') is not None
        if found := self.take(r"/((?:[^/\\]|\\.)*)/(i\b)?"):
            try:
                re.compile(found[1])
            except re.error as error:
                raise self.fault(f"in the regular expression, {error.msg}", found.start(1) + (error.pos or 0)) from None
            return Name(found[1], "regex", ignore_case or bool(found[2]))
        if found := self.take(r'"((?:[^"\\]|\\.)*)"'):
            return Name(re.sub(r"\\(.)", r"\1", found[1]), "literal", ignore_case)
        if self.pattern.startswith(("/", '"'), self.at):
            raise self.fault(f"this {self.pattern[self.at]} is never closed")
        text = self.expect(f"@?({_NAME})", 'a label, a word, a "quoted" one or a /regular expression/')[1]
        return Name(text, "any" if text in ("*", "__") else "literal")

    def capture(self) -> str | None:
        if not self.take("="):
            return None
        found = self.expect(r"[A-Za-z_]\w*", "a name for the capture")
        columns = {name.lower() + end for name in self.captures for end in ("", "_start", "_end")} | self.reserved
        if {found[0].lower() + end for end in ("", "_start", "_end")} & columns:
            raise self.fault(f"the name {found[0]} is taken; choose another", found.start())
        if self.negations:
            raise self.fault("nothing can be captured under a negation", found.start())
        self.captures.append(found[0])
        return found[0]

    def node(self) -> Node:
        if self.take(r"\("):
            self.descend()
            inner = self.whole()
            self.expect(r"\)", "a relation or )")
            self.depth -= 1
            return replace(inner, capture=inner.capture or self.capture())
        negated, names = self.take("!") is not None, [self.name()]
        while not (self.take(r"(?=\|)") and _RELATION_AHEAD.match(self.pattern, self.at + 1)) and self.take(r"\|"):
            names.append(self.name())
        return Node(tuple(names), negated, self.capture())

    def one(self) -> Related | Combined:
        self.descend()
        result: Related | Combined
        if self.take("!"):
            self.negations += 1
            result = Combined("!", (self.one(),))
            self.negations -= 1
        elif self.take(r"\?"):
            result = Combined("?", (self.one(),))
        elif self.take(r"\["):
            result = self.relations()
            self.expect(r"\]", "a relation or ]")
        else:
            result = Related(self.expect(OPERATOR, "a relation such as <, >> or $.")[0], self.node())
        self.depth -= 1
        return result

    def relations(self) -> Combined:
        """Alternatives may capture under the same names."""
        before, captured, alternatives = list(self.captures), list[str](), list[Combined]()
        while not alternatives or self.take(r"\|"):
            self.captures = list(before)
            parts = [self.one()]
            while self.take("&") or _RELATION_AHEAD.match(self.pattern, self.at):
                parts.append(self.one())
            captured += self.captures
            alternatives.append(Combined("&", tuple(parts)))
        self.captures = list(dict.fromkeys(captured))
        return Combined("|", tuple(alternatives))

    def whole(self) -> Node:
        node = self.node()
        if not _RELATION_AHEAD.match(self.pattern, self.at):
            return node
        return replace(node, conditions=(*node.conditions, self.relations()))


def read_pattern(pattern: str, reserved: frozenset[str] = frozenset()) -> tuple[Node, list[str]]:
    """The pattern, and the names of its captures."""
    reader = _Reader(pattern, reserved)
    node = reader.whole()
    reader.expect(r"\Z", "a relation, or the end of the pattern")
    return node, reader.captures
