"""Parses OpenQASM. The grammar is version 3's, so a file in version 2 is first spelled that way."""

from __future__ import annotations

import re
from typing import Any, NoReturn

import antlr4
from antlr4.error.ErrorListener import ErrorListener
from antlr4.error.Errors import ParseCancellationException
from openqasm3 import ast, parser

from cirq_arith._progress import Work, working

# Version 2 allows these as names. They take this letter at their end, until `name_of` drops it.
_MARK = "\N{MODIFIER LETTER LOW MACRON}"
_NEW_WORDS = re.compile(
    r"\b(angle|array|bit|bool|box|break|cal|case|complex|const|continue|ctrl|def|default|defcal"
    r"|defcalgrammar|delay|duration|durationof|else|end|extern|false|float|for|gphase|im|in|input"
    r"|int|inv|let|mutable|negctrl|nop|output|pow|pragma|qubit|readonly|return|stretch|switch|true"
    r"|uint|void|while)\b"
)
_COMMENT = re.compile(r'("[^"\n]*")|//[^\n]*|/\*.*?(?:\*/|\Z)', re.DOTALL)
_OPAQUE = re.compile(r"\bopaque\s[^;]*;?")
_SHOWN = 60  # characters of a line in a message


class QasmError(ValueError):
    """Something on a line of a file cannot be read."""

    def __init__(self, line: int, problem: str) -> None:
        super().__init__(line, problem)
        self.line, self.problem = line, problem

    def __str__(self) -> str:
        return f"line {self.line}: {self.problem}"


def refuse(node: ast.QASMNode, problem: str) -> NoReturn:
    """Raises the error for a part of the tree."""
    raise QasmError(node.span.start_line if node.span else 1, problem) from None


def name_of(identifier: ast.Identifier) -> str:
    """A name as the file spells it."""
    return identifier.name.removesuffix(_MARK)


def parsed(text: str) -> list[Any]:
    """The statements of a file whose lines end in a line feed."""
    lines = text.split("\n")
    text = _COMMENT.sub(_without_comment, text)
    text = re.sub(r"[^\S\n]|[\ufeff\x1a]", " ", text)  # and the marks that some editors leave
    if _version(text) == 2:
        text = _OPAQUE.sub(lambda match: "\n" * match[0].count("\n"), text)
        text = _NEW_WORDS.sub(rf"\1{_MARK}", text).replace("^", "**")
    with working(Work("Reading", len(lines), "line")) as work:
        # `openqasm3.parse` takes 15 times as long, to settle doubts that this grammar never leaves.
        grammar = parser.qasm3Parser(antlr4.CommonTokenStream(_Lexer(text, lines, work)))
        grammar._interp.predictionMode = antlr4.PredictionMode.SLL
        grammar._errHandler = antlr4.BailErrorStrategy()
        grammar.removeErrorListeners()
        try:
            return parser.QASMNodeVisitor().visitProgram(grammar.program()).statements
        except ParseCancellationException as error:
            raise _syntax_error(error.args[0].offendingToken, grammar, lines) from None
        except parser.QASM3ParsingError as error:
            line, _, problem = re.split(r":(C\d+: | )", str(error)[1:], maxsplit=1)
            raise QasmError(int(line), f"{problem.replace(_MARK, '')}.") from None
        except RecursionError:
            line = grammar.getCurrentToken().line
            raise QasmError(line, "this is nested too deeply. Write it in parts.") from None


def _without_comment(match: re.Match[str]) -> str:
    if match[0].startswith("/*") and not match[0][2:].endswith("*/"):
        line = match.string.count("\n", 0, match.start()) + 1
        raise QasmError(line, "this comment has no end. Close it with */.")
    return match[1] or " " + "\n" * match[0].count("\n")


def _version(text: str) -> int:
    if not (header := re.match(r"\s*OPENQASM\s+(\d{1,9})", text)):
        return 2 if "qelib1.inc" in text else 3
    if (version := int(header[1])) not in (2, 3):
        line = header[0].count("\n") + 1
        raise QasmError(line, f"this is OpenQASM {version}, and only versions 2 and 3 are read.")
    return version


class _Lexer(parser.qasm3Lexer, ErrorListener):
    """Counts the lines that are read, and stops at a character that is no part of the language."""

    def __init__(self, text: str, lines: list[str], work: Work) -> None:
        super().__init__(antlr4.InputStream(text))
        self._lines, self._work = lines, work
        self.removeErrorListeners()
        self.addErrorListener(self)

    def nextToken(self) -> antlr4.Token:
        token = super().nextToken()
        self._work.done = token.line
        if token.stop - token.start > 4000 and token.text[0].isdigit():
            raise QasmError(token.line, "a number has over 4,000 digits. Round it.")
        return token

    def syntaxError(self, _: Any, __: Any, line: int, *___: Any) -> None:
        character = chr(self._input.data[min(self._tokenStartCharIndex, self._input.size - 1)])
        raise QasmError(
            line, f"OpenQASM has no {character!a} here: {_shown(self._lines, line)}. Take it out."
        )


def _syntax_error(token: antlr4.Token, grammar: Any, lines: list[str]) -> QasmError:
    before = grammar.getTokenStream().get(max(0, token.tokenIndex - 1))
    is_end = token.type == antlr4.Token.EOF
    if (is_end or before.line < token.line) and before.text not in ";{}":
        return QasmError(
            before.line, f"{_shown(lines, before.line)} is unfinished. Is a ; missing at its end?"
        )
    if is_end:
        return QasmError(before.line, "the text ends within a block. Close it with }.")
    word = token.text.replace(_MARK, "")[:_SHOWN]
    return QasmError(token.line, f"{word!r} is out of place in {_shown(lines, token.line)}.")


def _shown(lines: list[str], line: int) -> str:
    text = lines[line - 1].strip()
    return repr(text if len(text) <= _SHOWN else text[:_SHOWN] + "...")
