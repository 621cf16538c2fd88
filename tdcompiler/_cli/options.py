"""The commands and their options."""

import argparse
import math
from collections.abc import Callable, Sequence

from tdcompiler import __version__
from tdcompiler._api.arguments import ASSEMBLY_SECONDS, LINT_SECONDS
from tdcompiler._cli.repeats import repeated_options

_Parser = argparse.ArgumentParser
# argparse would take a value such as -1,0,1 for an option.
_SIGNED = ("--maximize", "--minimize", "--max-info", "--target-info", "--target-score")
_EXIT = "exit status: 0 fine; 1 the input has errors, no form was found, or the form fails; 2 a wrong call or path"


def parse_arguments(arguments: Sequence[str]) -> argparse.Namespace:
    """The options. `repeated` holds, for each that was given with several values, all of them."""
    arguments = _protect_minus_signs(arguments) or ["--help"]
    parser, command = _parsers(arguments[0])
    options = parser.parse_args(arguments)
    options.repeated = repeated_options(command, arguments[1:], options.columns)
    return options


def _protect_minus_signs(arguments: Sequence[str]) -> list[str]:
    """Keep argparse from taking a value or a condition that begins with a minus for an option."""
    protected: list[str] = []
    for argument in arguments:
        if not protected or argument.startswith("--"):
            protected.append(argument)
        elif protected[-1] in _SIGNED:
            protected[-1] += f"={argument}"
        elif protected[0] == "match" and argument.startswith("-") and argument != "-h":
            protected.append(f" {argument}")
        else:
            protected.append(argument)
    return protected


def _parsers(chosen: str) -> tuple[_Parser, _Parser | None]:
    """The program's parser and the chosen command's. Only that gets its options, as others would slow every start."""
    parser = _Parser(
        prog="tdcompiler",
        description="Compile, lint and assemble test blueprints: constraint tables in the format of TestDesign.",
        epilog="To try it: tdcompiler example demo, then tdcompiler assemble demo/math/constraints.csv",
    )
    parser.add_argument("--version", action="version", version=f"tdcompiler {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, summary: str, *groups: Callable[[_Parser], None]) -> None:
        about = f"{summary[0].upper()}{summary[1:]}."
        sub = commands.add_parser(name, help=summary, description=about, epilog=_EXIT, allow_abbrev=False)
        sub.set_defaults(command=name, strict=False, notes=False, ignore=[], pool=None, columns=[])
        if name == chosen:
            for add in groups:
                add(sub)

    shared = (_tables, _switches, _messages)
    command("lint", "find the mistakes in blueprints", _lint, *shared)
    command("compile", "write a blueprint's model as .lp or .mps", _compile, *shared)
    command("assemble", "select and order the items of a form", _assemble, *shared)
    command("verify", "check forms against a blueprint", _verify, *shared)
    command("watch", "show a blueprint in the browser, checked each time that it is saved", _watch, _tables, _switches)
    command("match", "list the items that match a condition", _match)
    command("rule", "explain a diagnostic's code, or list them all", _rule)
    command("example", "write example banks with their blueprints", _example)
    command("lsp", "run the language server for editors, on standard input and output", _lsp)
    return parser, commands.choices.get(chosen)


def _blueprint(parser: _Parser) -> None:
    parser.add_argument("constraints", metavar="CONSTRAINTS", help="the blueprint: .csv, .tsv, .xlsx, .xls or .ods")


def _tables(parser: _Parser) -> None:
    about = "Without --items, these come from tdcompiler.toml or from beside the blueprint. Name a sheet as FILE#SHEET."
    group = parser.add_argument_group("the bank", about)
    group.add_argument("--items", metavar="FILE", help="the items: an ID column and their attributes")
    group.add_argument("--stimuli", metavar="FILE", help="the stimuli: a STID column and their attributes")
    group.add_argument("--pool", metavar="FILE", help="the IRT parameters, unless the item table has them")
    _reading(parser)


def _reading(parser: _Parser) -> None:
    add = parser.add_argument_group("how to read the bank, where its headers leave that open").add_argument
    add(
        "--column",
        dest="columns",
        metavar="ROLE=NAME",
        type=_role_and_name,
        action="append",
        help="the column that has a role such as ID, STID, a, b or c; may be repeated",
    )
    add("--model", metavar="NAME", help="the IRT model of items that name none: 1PL, 2PL, 3PL, PC, GPC or GR")
    add("--scale", metavar="D", type=float, help="the scaling constant, such as 1.7 (default: 1)")
    add("--encoding", metavar="NAME", help="the code page of files that are not UTF-8, such as cp1250")


def _switches(parser: _Parser) -> None:
    group = parser.add_argument_group("switching rows, whatever ONOFF says")
    for name, purpose in (("--on", "apply these rows"), ("--off", "leave these rows out")):
        group.add_argument(name, metavar="ID,...", type=_words, action="extend", default=[], help=purpose)


def _messages(parser: _Parser) -> None:
    group = parser.add_argument_group("messages")
    group.add_argument("--strict", action="store_true", help="fail on warnings too")
    group.add_argument("--notes", action="store_true", help="also show notes, which are advice")
    group.add_argument(
        "--ignore", metavar="CODE,...", type=_words, action="extend", help="hide these warnings or notes"
    )


def _objective(parser: _Parser) -> None:
    group = parser.add_argument_group("objective (at most one; the last three need IRT parameters)")
    add = group.add_mutually_exclusive_group().add_argument
    add("--maximize", metavar="EXPR", help="the largest total of an expression, such as PTBIS")
    add("--minimize", metavar="EXPR", help="the smallest total of an expression, such as 'abs(B)'")
    add("--max-info", metavar="THETA[:WEIGHT],...", type=_points(1.0), help="the most information, as in -1,0:2,1")
    add("--target-info", metavar="THETA:VALUE,...", type=_points(None), help="information closest to these values")
    add("--target-score", metavar="THETA:VALUE,...", type=_points(None), help="expected scores closest to these values")
    forms = parser.add_argument_group(
        "parallel forms", "They share no item unless a limit is given, or it is Included."
    )
    forms.add_argument("--forms", metavar="N", type=int, help="how many; the worst one is optimised")
    _sharing(forms.add_argument)


def _sharing(add: Callable[..., object]) -> None:
    add("--max-use", metavar="K", type=int, help="the most forms that an item may be in")
    add("--max-overlap", metavar="M", type=int, help="the most items that two forms may share")


def _lint(parser: _Parser) -> None:
    add = parser.add_argument
    add("constraints", metavar="CONSTRAINTS", nargs="*", help="the blueprints (default: those in tdcompiler.toml)")
    add("--only-blueprints", action="store_true", help="pass over the named files that hold no blueprint")
    add("--solve", action="store_true", help="decide with a solver whether a form exists, and explain why not")
    add("--time-limit", metavar="SECONDS", type=float, default=LINT_SECONDS, help="for --solve (default: %(default)g)")
    add("--format", choices=["full", "concise", "json", "github"], default="full", help="default: full")
    add("--fix", action="store_true", help="mend a CSV file where that cannot alter its meaning")
    add("--unsafe-fixes", action="store_true", help="with --fix or --diff, also apply the guesses")
    add("--diff", action="store_true", help="show what --fix would change, and write nothing")
    add("--annotate", metavar="OUT.xlsx", help="write a copy with the faulty cells coloured and commented")
    forms = parser.add_argument_group("parallel forms", "Check that the bank can supply them, as for assemble.")
    forms.add_argument("--forms", metavar="N", type=int, help="how many")
    _sharing(forms.add_argument)


def _compile(parser: _Parser) -> None:
    _blueprint(parser)
    parser.add_argument("-o", "--output", metavar="FILE", required=True, help="the model file: .lp or .mps")
    _objective(parser)


def _assemble(parser: _Parser) -> None:
    _blueprint(parser)
    parser.add_argument("-o", "--output", metavar="FILE", help="save the forms: .csv or .xlsx")
    parser.add_argument("--report", metavar="FILE.html", help="write a page about the forms")
    parser.add_argument("--format", dest="layout", choices=["text", "json"], default="text", help="default: text")
    parser.add_argument(
        "--nearest", action="store_true", help="where no forms exist, move the bounds as little as possible"
    )
    parser.add_argument("--keep", metavar="FORMS", help="a file of earlier forms, to change as little as possible")
    _objective(parser)
    add = parser.add_argument_group("the search").add_argument
    add("--time-limit", metavar="SECONDS", type=float, default=ASSEMBLY_SECONDS, help="default: %(default)g")
    add(
        "--gap", metavar="G", type=float, help="stop within this share of the best (default: 0; 0.02 for several forms)"
    )
    add("--tolerance", metavar="T", type=float, help="a target this close is met (default: 0.05; 0 with --gap 0)")
    add("--seed", metavar="N", type=int, default=0, help="picks among forms that are equally good (default: 0)")
    add("--solver", metavar="NAME", help="HiGHS (the default), CBC or Gurobi")


def _verify(parser: _Parser) -> None:
    _blueprint(parser)
    layouts = "a table with ID, and optionally FORM and POSITION; a column for each form; or a solver's solution"
    parser.add_argument("--form", metavar="FILE", required=True, help=layouts)
    parser.add_argument("--forms", metavar="N", type=int, help="how many forms there should be")
    parser.add_argument("-o", "--output", metavar="FILE", help="save the forms in order: .csv or .xlsx")
    parser.add_argument("--report", metavar="FILE.html", help="write a page about the forms")
    parser.add_argument("--format", dest="layout", choices=["text", "json"], default="text", help="default: text")
    _sharing(parser.add_argument)


def _watch(parser: _Parser) -> None:
    _blueprint(parser)
    parser.add_argument("--no-browser", action="store_true", help="only print the page's address")
    parser.add_argument("--port", metavar="N", type=int, default=0, help="the port to listen on (default: a free one)")


def _match(parser: _Parser) -> None:
    parser.add_argument("condition", metavar="CONDITION", help="such as 'LEVEL == 3 & DOK >= 2'")
    parser.add_argument(
        "--items", metavar="FILE", help="the item table (default: from tdcompiler.toml, or items.* here)"
    )
    parser.add_argument("--pool", metavar="FILE", help="the IRT parameters for info() and score()")
    _reading(parser)


def _rule(parser: _Parser) -> None:
    parser.add_argument("code", metavar="CODE", nargs="?", help="such as unknown-column")


def _example(parser: _Parser) -> None:
    parser.add_argument("folder", metavar="DIR", help="the folder to write into")


def _lsp(parser: _Parser) -> None:
    parser.add_argument("--stdio", action="store_true", help="has no effect; some editors pass it")
    parser.add_argument(
        "--clientProcessId", dest="client_process_id", metavar="PID", type=int, help="the editor's process"
    )


def _role_and_name(text: str) -> tuple[str, str]:
    role, equals, name = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"{text!r} is not ROLE=NAME, such as ID=Accession")
    return role.strip(), name.strip()


def _words(text: str) -> list[str]:
    return [word.strip() for word in text.split(",") if word.strip()]


def _points(default: float | None) -> Callable[[str], dict[float, float]]:
    """A reader of lists such as -1,0:2. `default` is the amount of an ability that has none, if it may have none."""

    def points(text: str) -> dict[float, float]:
        found: dict[float, float] = {}
        for piece in text.split(","):
            theta, amount = _point(piece, default)
            if theta in found or not math.isfinite(theta) or not math.isfinite(amount):
                raise argparse.ArgumentTypeError(f"{piece!r} repeats an ability, or is not a finite number")
            found[theta] = amount
        return found

    return points


def _point(piece: str, default: float | None) -> tuple[float, float]:
    theta, colon, amount = piece.partition(":")
    try:
        if default is not None and not colon:
            return float(theta), default
        return float(theta), float(amount)
    except ValueError:
        wanted = "an ability, or ability:weight" if default else "ability:value, such as 0:12.5"
        raise argparse.ArgumentTypeError(f"{piece!r} is not {wanted}") from None
