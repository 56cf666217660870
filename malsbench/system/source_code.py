"""What a Python file does, apart from what it says in comments and docstrings."""

import ast
import io
import tokenize
from collections.abc import Iterator


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like `ast.walk`, but it enters no expression, and so is several times as fast."""
    for child in ast.iter_child_nodes(node):
        if not isinstance(child, ast.expr):
            yield child
            yield from _statements(child)


def bare_code(source: str) -> str:
    """The source without its comments, docstrings and blank lines."""
    lines = source.split("\n")
    if "#" in source:
        for token in tokenize.generate_tokens(io.StringIO(source).readline):
            if token.type == tokenize.COMMENT:
                lines[token.start[0] - 1] = token.line[: token.start[1]]
    for node in reversed(list(_statements(ast.parse(source)))):
        if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
            first, last = node.lineno - 1, (node.end_lineno or 1) - 1
            before = lines[first].encode()[: node.col_offset]  # offsets count bytes
            after = lines[last].encode()[node.end_col_offset :]
            lines[first : last + 1] = [(before + after).decode()] + [""] * (last - first)
    return "\n".join(line.rstrip() for line in lines if line.strip())
