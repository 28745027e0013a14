"""Read values. Each token is unified in as it is read, so an error points at its cause."""

from __future__ import annotations

from .._errors import GrammarError
from .._registry import suggest
from ._graph import Graph, Mismatch, Node
from ._printing import show_sort
from ._scanner import MAX_DEPTH, Cursor, Source, Token, scan
from ._structure import FeatureStructure, describe, finish
from ._types import Sort, Types

_MAX_EXPANSIONS = 10_000
_MAX_DIGITS = 100


class ValueReader:
    """Reads values whose variables have one scope."""

    def __init__(self, types: Types, cursor: Cursor) -> None:
        self.types = types
        self.graph = Graph(types)
        self.cursor = cursor
        self.variables: dict[str, Node] = {}
        self._depth = 0
        self._expanding: list[str] = []
        self._expansions = 0

    def fresh(self) -> Node:
        return Node(self.types._top)

    def value(self, node: Node) -> Node:
        """Read `term & term & …` into a node."""
        self._depth += 1
        if self._depth > MAX_DEPTH:
            message = f"values nest more than {MAX_DEPTH} deep here; flatten them"
            raise self.cursor.error(self.cursor.next, message)
        while True:
            cursor, token = self.cursor, self.cursor.next
            try:
                self._term(node)
            except Mismatch as mismatch:
                raise cursor.error(token, str(describe(self.graph, node, mismatch))) from None
            if cursor.next.kind == "|":
                raise cursor.error(
                    cursor.next,
                    "only plain types, strings and numbers can stand beside '|'; "
                    "write `a | b & [f: v]`, a common supertype, or two rules",
                )
            if not cursor.accept("&"):
                break
        self._depth -= 1
        return node

    def clauses(self) -> None:
        """Read `where value, value …`, if it follows."""
        if self.cursor.accept_word("where"):
            self.value(self.fresh())
            while self.cursor.accept(","):
                self.value(self.fresh())

    def finish(self, root: Node, token: Token) -> FeatureStructure:
        try:
            return finish(self.graph, root)
        except Mismatch as mismatch:
            raise self.cursor.error(token, str(describe(self.graph, root, mismatch))) from None

    def _term(self, node: Node) -> None:
        cursor = self.cursor
        token = cursor.next
        if token.kind == "variable":
            self.graph.merge(node, self.variables.setdefault(cursor.take().text, node))
        elif token.kind == "macro":
            self._macro(node)
        elif token.kind == "<":
            self._list(node)
        elif token.kind == "[":
            self._features(node)
        elif cursor.accept("("):
            self.value(node)
            cursor.expect(")")
        elif token.kind == "name" and token.text not in self.types and self._opens(1):
            self._call(node)
        else:
            self.graph.narrow(node, self._disjunction())
            if cursor.next.kind == "[":
                if cursor.tokens[cursor.index - 2].kind == "|":
                    message = "features cannot stand on one side of '|'; write `a | b & [f: v]`"
                    raise cursor.error(cursor.next, message)
                self._features(node)

    def _opens(self, ahead: int) -> bool:
        """Whether a token is a '(' with no space before it. After a space it starts a daughter."""
        index = self.cursor.index + ahead
        before, token = self.cursor.tokens[index - 1 : index + 1]
        return token.kind == "(" and token.offset == before.end

    def _disjunction(self) -> Sort:
        cursor = self.cursor
        sort = self._atom()
        while cursor.accept("|"):
            token = cursor.next
            other = self._atom()
            if isinstance(sort, int) and isinstance(other, int):
                sort |= other
            elif isinstance(sort, int) or isinstance(other, int):
                message = "a disjunction holds either types, or strings and numbers; not both"
                raise cursor.error(token, message)
            else:
                sort |= other
        return sort

    def _atom(self) -> Sort:
        cursor = self.cursor
        token = cursor.next
        if cursor.accept("string"):
            return frozenset([token.string])
        if cursor.accept("number"):
            if "." in token.text or len(token.text) > _MAX_DIGITS:
                raise cursor.error(token, f"a number must be whole, of up to {_MAX_DIGITS} digits")
            return frozenset([int(token.text)])
        if not cursor.accept("!"):
            return self._type()
        if not cursor.accept("("):
            return self.types._complement(self._type())
        mask = self._type()
        while cursor.accept("|"):
            mask |= self._type()
        cursor.expect(")", "'|' or ')'")
        return self.types._complement(mask)

    def _type(self) -> int:
        token = self.cursor.expect("name", "a value")
        if token.text not in self.types:
            hint = suggest(token.text, self.types.names)
            if token.text in self.types._macros:
                hint = f"did you mean '@{token.text}'?"
            raise self.cursor.error(token, f"there is no type {token.text!r}; {hint}")
        return self.types._masks[token.text]

    def _features(self, node: Node) -> None:
        cursor = self.cursor
        cursor.expect("[")
        while not cursor.accept("]"):
            token = cursor.next
            if token.kind in ("macro", "variable"):
                self.value(node)
            elif cursor.accept("+") or cursor.accept("-"):
                value = self._feature(node)
                try:
                    truth = "true" if token.kind == "+" else "false"
                    self.graph.narrow(value, self.types._masks[truth])
                except Mismatch as mismatch:
                    raise cursor.error(token, str(describe(self.graph, node, mismatch))) from None
            else:
                value = self._feature(node)
                cursor.expect(":", "':' and a value")
                self.value(value)
            if cursor.next.kind != "]":
                cursor.expect(",", "',' or ']'")

    def _feature(self, node: Node) -> Node:
        """Read a feature's name, and infer that the node is of a type that has it."""
        types, cursor = self.types, self.cursor
        if cursor.next.text.isdigit():
            token, bearers = cursor.take(), types._masks["rule_slots"]
        else:
            token = cursor.expect("name", "a feature")
            bearers = types._bearers.get(token.text, 0)
        sort = node.find().sort
        if not types._meet(sort, bearers):
            known = [name for name, mask in types._bearers.items() if types._meet(sort, mask)]
            raise cursor.error(
                token,
                f"{show_sort(types, sort)} has no feature {token.text!r}; "
                + suggest(token.text, known),
            )
        self.graph.narrow(node, bearers)
        return self.graph.child(node, token.text)

    def _list(self, node: Node) -> None:
        cursor, graph, masks = self.cursor, self.graph, self.types._masks
        cursor.expect("<")
        while not cursor.accept(">"):
            if cursor.accept("..."):
                graph.narrow(node, masks["list"])
                cursor.expect(">")
                return
            graph.narrow(node, masks["nonempty_list"])
            self.value(graph.child(node, "first"))
            node = graph.child(node, "rest")
            if cursor.accept("."):
                self.value(node)
                cursor.expect(">")
                return
            if cursor.next.kind != ">":
                cursor.expect(",", "',', '.' or '>'")
        graph.narrow(node, masks["empty_list"])

    def _arguments(self) -> list[Node]:
        cursor = self.cursor
        arguments: list[Node] = []
        if self._opens(0):
            cursor.take()
            while not cursor.accept(")"):
                arguments.append(self.value(self.fresh()))
                if cursor.next.kind != ")":
                    cursor.expect(",", "',' or ')'")
        return arguments

    def _call(self, node: Node) -> None:
        import inspect

        from ._functions import find_function, function_names

        token = self.cursor.take()
        if token.text not in (known := function_names()):
            hint = suggest(token.text, known + [f"@{name}" for name in self.types._macros])
            raise self.cursor.error(token, f"there is no function {token.text!r}; {hint}")
        arguments = self._arguments()
        try:
            inspect.signature(find_function(token.text)).bind(*arguments)
        except TypeError as error:
            raise self.cursor.error(token, f"in this call of {token.text}: {error}") from None
        self.graph.calls.append((token.text, [node, *arguments]))

    def _macro(self, node: Node) -> None:
        cursor = self.cursor
        token = cursor.take()
        name = token.text[1:]
        macro = self.types._macros.get(name)
        if macro is None:
            hint = suggest(name, self.types._macros)
            raise cursor.error(token, f"there is no macro {name!r}; {hint}")
        arguments = self._arguments()
        if len(arguments) != len(macro.parameters):
            wanted = f"@{name}({', '.join(macro.parameters)})"
            raise cursor.error(token, f"{wanted} cannot take {len(arguments)} argument(s)")
        if name in self._expanding:
            raise cursor.error(token, f"the macro {name!r} uses itself, and would never end")
        self._expansions += 1
        if self._expansions > _MAX_EXPANSIONS:
            raise cursor.error(token, f"one value expands more than {_MAX_EXPANSIONS} macros")
        try:
            self.expand(name, node, arguments)
        except GrammarError as error:
            cause = error.message.partition("\n")[0]
            if " (in @" not in cause:
                cause += f" (in @{name}, {error.file or '<text>'}:{error.line})"
            raise cursor.error(token, cause) from None

    def expand(self, name: str, node: Node, arguments: list[Node]) -> None:
        """Read a macro's body into a node. Its other variables are its own."""
        macro = self.types._macros[name]
        if name not in self.types._macro_tokens:
            self.types._macro_tokens[name] = scan(macro.source, macro.start)
        outer = self.cursor, self.variables
        self.cursor = Cursor(macro.source, self.types._macro_tokens[name])
        self.variables = dict(zip(macro.parameters, arguments, strict=True))
        self._expanding.append(name)
        self.value(node)
        self.clauses()
        self.cursor.expect("end", "'&' or a full stop")
        self._expanding.pop()
        self.cursor, self.variables = outer


def parse_value(types: Types, source: Source) -> FeatureStructure:
    cursor = Cursor(source)
    reader = ValueReader(types, cursor)
    root = reader.value(reader.fresh())
    reader.clauses()
    cursor.expect("end", "'&' or the end of the value")
    return reader.finish(root, cursor.tokens[0])


def check_macro(types: Types, name: str) -> None:
    """Expand a macro once, so that a fault shows where it is defined."""
    macro = types._macros[name]
    reader = ValueReader(types, Cursor(macro.source, [Token("end", "", 0)]))
    reader.expand(name, reader.fresh(), [reader.fresh() for _ in macro.parameters])
