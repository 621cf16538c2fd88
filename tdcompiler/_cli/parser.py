"""The commands, and the flags that say how each shows its result. `job_flags` adds the options of the job."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from tdcompiler import __version__

_Parser = argparse.ArgumentParser
_EXIT = "exit status: 0 fine; 1 the input has errors, no form was found, or the form fails; 2 a wrong call or path"


def parse_arguments(words: Sequence[str]) -> argparse.Namespace:
    """The arguments. `stored` lists each flag and value of which only the last counts, the job's options aside."""
    words = words or ["--help"]
    parser, signed_flags = _parser(words[0])
    return parser.parse_args(_protect_minus_signs(words, signed_flags))


def _protect_minus_signs(words: Sequence[str], signed_flags: Sequence[str]) -> list[str]:
    """Keep argparse from taking a value or a condition that begins with a minus for a flag."""
    protected: list[str] = []
    for word in words:
        if not protected or word.startswith("--") or not word.startswith("-"):
            protected.append(word)
        elif protected[-1] in signed_flags:
            protected[-1] += f"={word}"
        elif protected[0] == "match" and word != "-h":
            protected.append(f" {word}")
        else:
            protected.append(word)
    return protected


def _parser(chosen: str) -> tuple[_Parser, list[str]]:
    """The program's parser, and the flags whose value may begin with a minus.

    Only the chosen command gets its flags, as the others would slow every start.
    """
    parser = _Parser(
        prog="tdcompiler",
        description="Compile, lint and assemble test blueprints: constraint tables in the format of TestDesign.",
        epilog="To try it: tdcompiler example demo, then tdcompiler assemble demo/math/constraints.csv",
    )
    parser.add_argument("--version", action="version", version=f"tdcompiler {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    signed_flags: list[str] = []

    def command(name: str, summary: str, add_flags: Callable[[_Parser], None], *, has_job: bool = True) -> None:
        about = f"{summary[0].upper()}{summary[1:]}."
        sub = commands.add_parser(name, help=summary, description=about, epilog=_EXIT, allow_abbrev=False)
        sub.set_defaults(command=name, strict=False, notes=False, ignore=[], stored=[])
        if name != chosen:
            return
        sub.register("action", None, _StoreAndList)
        add_flags(sub)
        if has_job:
            from tdcompiler._cli import job_flags

            job_flags.add_job_flags(sub, name)
            signed_flags.extend(job_flags.signed_flags(name))

    command("lint", "find the mistakes in blueprints", _lint)
    command("compile", "write a blueprint's model as .lp or .mps", _compile)
    command("assemble", "select and order the items of a form", _assemble_or_verify)
    command("verify", "check forms against a blueprint", _assemble_or_verify)
    command("substitutes", "list the items that can take one item's place in a form", _substitutes)
    command("watch", "show a blueprint in the browser, checked each time that it is saved", _watch)
    command("match", "list the items that match a condition", _match)
    command("rule", "explain a diagnostic's code, or list them all", _rule, has_job=False)
    command("example", "write example banks with their blueprints", _example, has_job=False)
    command("lsp", "run the language server for editors, on standard input and output", _lsp, has_job=False)
    return parser, signed_flags


class _StoreAndList(argparse.Action):
    """Stores the last value, as argparse does, and lists them all so that a repeat gets a warning."""

    def __call__(self, _parser: _Parser, arguments: argparse.Namespace, value: Any, flag: str | None = None) -> None:
        setattr(arguments, self.dest, value)
        if flag:
            arguments.stored = [*arguments.stored, (self.option_strings[-1], str(value))]


def _blueprint(parser: _Parser) -> None:
    parser.add_argument("constraints", metavar="CONSTRAINTS", help="the blueprint: .csv, .tsv, .xlsx, .xls or .ods")


def _messages(parser: _Parser) -> None:
    add = parser.add_argument_group("messages").add_argument
    add("--strict", action="store_true", help="fail on warnings too")
    add("--notes", action="store_true", help="also show notes, which are advice")
    add("--ignore", metavar="CODE,...", type=_words, action="extend", help="hide these warnings or notes")


def _lint(parser: _Parser) -> None:
    add = parser.add_argument
    add("constraints", metavar="CONSTRAINTS", nargs="*", help="the blueprints (default: those in tdcompiler.toml)")
    add("--only-blueprints", action="store_true", help="pass over the named files that hold no blueprint")
    add("--format", choices=["full", "concise", "json", "github"], default="full", help="default: full")
    add("--fix", action="store_true", help="mend a CSV file where that cannot alter its meaning")
    add("--unsafe-fixes", action="store_true", help="with --fix or --diff, also apply the guesses")
    add("--diff", action="store_true", help="show what --fix would change, and write nothing")
    add("--annotate", metavar="OUT.xlsx", help="write a copy with the faulty cells coloured and commented")
    _messages(parser)


def _compile(parser: _Parser) -> None:
    _blueprint(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="the model file: .lp or .mps")
    _messages(parser)


def _assemble_or_verify(parser: _Parser) -> None:
    _blueprint(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save the forms in order: .csv or .xlsx")
    parser.add_argument("--report", metavar="FILE.html", help="write a page about the forms")
    _text_or_json(parser)


def _substitutes(parser: _Parser) -> None:
    _blueprint(parser)
    _text_or_json(parser)


def _text_or_json(parser: _Parser) -> None:
    parser.add_argument("--format", dest="layout", choices=["text", "json"], default="text", help="default: text")
    _messages(parser)


def _watch(parser: _Parser) -> None:
    _blueprint(parser)
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")
    parser.add_argument("--port", metavar="N", type=int, default=0, help="the port to listen on (default: a free one)")


def _match(parser: _Parser) -> None:
    parser.add_argument("condition", metavar="CONDITION", help="such as 'LEVEL == 3 & DOK >= 2'")


def _rule(parser: _Parser) -> None:
    parser.add_argument("code", metavar="CODE", nargs="?", help="such as unknown-column")


def _example(parser: _Parser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder to write into")


def _lsp(parser: _Parser) -> None:
    parser.add_argument("--stdio", action="store_true", help="has no effect; some editors pass it")
    parser.add_argument(
        "--clientProcessId", dest="client_process_id", metavar="PID", type=int, help="the editor's process"
    )


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]
