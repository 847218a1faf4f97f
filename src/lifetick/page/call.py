"""`Call`: a question that is ready to be answered, and the same as a command and as Python."""

import shlex
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from lifetick.analyses.findings import Findings, Progress
from lifetick.data.formats.files import NamedFile
from lifetick.data.options import as_flags
from lifetick.display.document import Document


class Call(NamedTuple):
    """`words` follow `lifetick` in the command. A `first_look` is quicker than the analysis."""

    analyse: Callable[[Progress], Findings]
    words: Sequence[str]
    lines: Sequence[str]
    first_look: Callable[[Progress], Document | None] | None = None

    @property
    def command(self) -> str:
        return shlex.join(["lifetick", *self.words])

    @property
    def python(self) -> str:
        imports = [] if self.lines[0].startswith("import") else ["import lifetick as lt", ""]
        return "\n".join([*imports, *self.lines])


def path_of(file: NamedFile) -> str:
    """A file's own name, so spelled that no program takes it for a flag or for a home folder."""
    return f"./{file.name}" if file.name.startswith(("-", "~")) else file.name


def flags(options: Mapping[str, Any]) -> list[str]:
    """Options as the words of a command. A file goes by its own name, and False has no flag."""
    given = {name: value for name, value in options.items() if value is not False}
    files = {name: path_of(value) for name, value in given.items() if isinstance(value, NamedFile)}
    return as_flags(given | files)


def python_call(function: str, *arguments: Any, **keywords: Any) -> str:
    """A call as Python text. Every value is quoted, apart from any `Code`."""
    texts = [*map(_literal, arguments), *(f"{k}={_literal(v)}" for k, v in keywords.items())]
    return f"{function}({', '.join(texts)})"


def lines_that_run(words: Sequence[str]) -> list[str]:
    """Python that runs a command, and loads its JSON."""
    return [
        "import json, subprocess, sys",
        "",
        f"words = {[*words, '--json']!r}",
        "result = json.loads(subprocess.check_output([sys.executable, '-m', 'lifetick', *words]))",
        "print(result)",
    ]


class Code(str):
    """Text that is Python already, such as the name of a variable."""


def _literal(value: Any) -> str:
    if isinstance(value, Code):
        return value
    return repr(path_of(value) if isinstance(value, NamedFile) else value)
