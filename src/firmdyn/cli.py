"""The `firmdyn` command. Each command imports what it needs when it runs, which keeps `--help` quick."""

import argparse
import io
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from firmdyn import __version__
from firmdyn.core.errors import USER_ERROR, InputError, disk_fault


def _column(text: str) -> tuple[str, str | None]:
    name, equals, theirs = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"write NAME=THEIRS, such as employment=emp, not {text!r}")
    return name.strip(), theirs or None


def _positive(text: str) -> int:
    if not text.isdigit() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number above 0")
    return int(text)


def _code(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _add_reading_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("reading a data file", argument_default=argparse.SUPPRESS).add_argument
    add("--column", action="append", type=_column, metavar="NAME=THEIRS", help="your heading, or several as a,b")
    add("--logged", action="append", metavar="NAME", help="a standard column that your file holds in logarithms")
    add("--log1p", action="append", metavar="NAME", help="one that it holds as ln(1 + size)")
    add("--levels", action="append", metavar="NAME", help="one that is in levels, though it looks logged or banded")
    add("--missing", action="append", type=_code, metavar="CODE", help="a code for missing, as --missing=-9, or none")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="such as cp1250")
    add("--sheet", metavar="NAME", help="the sheet of a workbook (* joins all), or the data frame in an R file")
    add("--short-rows", choices=["error", "pad"], help="pad: rows may leave out empty fields at their end")
    add("--duplicates", choices=["error", "sum", "sum_all"], help="for several rows of one firm and period")
    add("--where", action="append", metavar="CONDITION", help="keep rows that meet it, as indfmt=INDL or 'sales>0'")
    add("--entry", choices=["birth", "unknown"], help="whether a firm's first appearance is its birth")
    add("--births-from", type=int, metavar="YEAR", help="the first year in which a first appearance is a birth")
    add("--left-censored-year", type=int, metavar="YEAR", help="firms dated then or earlier have no known birth year")
    add("--entry-by-change", metavar="CONDITION", help="marks entries that are no births, as 'reason=merger,split'")
    add("--exit-by-change", metavar="CONDITION", help="marks exits that are no deaths, as 'reason=merger,split'")
    add("--deflator", metavar="THEIRS", help="your column with a price index")
    add("--accept", action="append", metavar="NAME", help="overrule the check of this name (repeatable)")
    add("--unmeasured", action="append", metavar="NAME", help="read as missing: repeats, frozen, interpolated, imputed")


def _reading(arguments: argparse.Namespace) -> dict[str, Any]:
    """The reading options that were given, as the keys of a data set."""
    from firmdyn.core.options.reading import Reading

    given = {key: value for key, value in vars(arguments).items() if key in Reading.model_fields}
    if "column" in arguments:
        given["columns"] = dict(arguments.column)
    if "missing" in given:
        given["missing"] = [code for code in given["missing"] if code != "none"]
    return given


def _add_export_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("what to export").add_argument
    add("--content", choices=["everything", "headline"], default="everything", help="headline: a public note")
    add("--study", action="append", default=[], metavar="NAME", help="only this study (repeatable)")
    add("--exhibit", action="append", default=[], metavar="NAME", help="only this one, as klette_raknerud/table_3")
    title, switch = "the rules (default: the config's `disclosure`)", argparse.BooleanOptionalAction
    add = parser.add_argument_group(title, argument_default=argparse.SUPPRESS).add_argument
    add("--rules", choices=["acro", "bundesbank", "census"], help="an office's rules; the options below overrule it")
    add("--min-firms", type=int, metavar="N", help="the fewest firms in a cell (10)")
    add("--top-two-share", type=float, metavar="S", help="the most that the largest firms may hold (0.85)")
    add("--largest", type=int, metavar="N", help="how many firms count as the largest (2)")
    add("--p-percent", type=float, metavar="P", help="the p%% rule (10)")
    add("--min-freedom", type=int, metavar="N", help="the fewest degrees of freedom of a model (10)")
    add("--check-dummies", action=switch, help="every dummy of a model needs --min-firms")
    add("--round-estimates", type=int, metavar="DIGITS", help="to so many significant digits")
    add("--round-counts", nargs="?", const="tens", choices=["if_needed", "tens", "census"], help="alone: to tens")
    add("--hide-thresholds", action=switch, help="keep the rules out of the released files")


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("firmdyn", description="Are firms born different, or do they become different?")
    parser.add_argument("--version", action="version", version=f"firmdyn {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    run = commands.add_parser("run", help="run the studies", epilog="All after -- goes to Snakemake.")
    run.add_argument(
        "file", type=Path, help="a firm panel (a file, a folder, or a pattern in quotes), or a config (.yaml)"
    )
    run.add_argument("--out", type=Path, default=Path("results"), metavar="DIR", help="default: results")
    run.add_argument("--study", action="append", default=[], metavar="NAME", help="run only this study (repeatable)")
    run.add_argument("--effort", choices=["quick", "paper"], help="paper: the papers' numbers of draws and starts")
    run.add_argument(
        "--by", action="append", default=[], metavar="COLUMN", help="run once for each value of it (repeatable)"
    )
    run.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="a setting of the chosen studies, as age=5 or klette_raknerud.draws=99 (repeatable)",
    )
    run.add_argument(
        "--clean-figures",
        action=argparse.BooleanOptionalAction,
        help="for a manuscript: put each figure's caption and source into files beside it",
    )
    run.add_argument("--cores", type=_positive, metavar="N", help="default: all")
    _add_reading_options(run)
    run.set_defaults(command=_run)

    inspect = commands.add_parser("inspect", help="say what a file holds and which studies it allows")
    inspect.add_argument("file", type=Path)
    inspect.add_argument("--json", action="store_true", help="print JSON")
    _add_reading_options(inspect)
    inspect.set_defaults(command=_inspect)

    init = commands.add_parser("init", help="write a commented config to start from")
    init.add_argument("folder", type=Path, metavar="DIR")
    init.set_defaults(command=_init)

    simulate = commands.add_parser("simulate", help="write a simulated register, or a panel from a paper's model")
    simulate.add_argument("study")
    simulate.add_argument("--out", type=Path, required=True, metavar="FILE", help="a .csv or .parquet file")
    simulate.add_argument("--firms", type=_positive, metavar="N")
    simulate.add_argument("--seed", type=int, default=20011, metavar="S")
    simulate.add_argument(
        "--option", action="append", default=[], metavar="NAME=VALUE", help="as under `simulation:`, as fat_tails=true"
    )
    simulate.set_defaults(command=_simulate)

    export = commands.add_parser("export", help="write the aggregates that may leave a statistical office")
    export.add_argument("results", type=Path, nargs="?", default=Path("results"), help="default: results")
    export.add_argument("--out", type=Path, default=Path("export"), metavar="DIR", help="default: export")
    _add_export_options(export)
    export.set_defaults(command=_export)

    compare = commands.add_parser("compare", help="set several releases side by side, and test whether they differ")
    compare.add_argument("releases", type=Path, nargs="+", metavar="RELEASE", help="a release.zip, or its folder")
    compare.add_argument("--out", type=Path, default=Path("comparison"), metavar="DIR", help="default: comparison")
    compare.add_argument("--name", action="append", default=[], help="what to call each release, in order (repeatable)")
    compare.add_argument("--measure", help="the size to compare (default: the one that the most releases have)")
    compare.set_defaults(command=_compare)
    return parser


def _run(arguments: argparse.Namespace) -> int:
    from firmdyn.commands._settings import given_settings, with_settings
    from firmdyn.commands.configure import config_for_file, config_from_yaml
    from firmdyn.commands.run import run_workflow

    settings = given_settings(arguments.set, arguments.by)
    if arguments.file.suffix.lower() not in (".yaml", ".yml"):
        config = config_for_file(arguments.file, arguments.study, _reading(arguments), settings)
    elif given := _reading(arguments):
        raise InputError(f"That option goes with a data file. In a config, set `{next(iter(given))}:` in the data set.")
    else:
        config = config_from_yaml(arguments.file, arguments.study)
    config = with_settings(config, settings)
    if arguments.effort:
        config = config.model_copy(update={"effort": arguments.effort})
    if arguments.clean_figures is not None:
        config = config.model_copy(update={"clean_figures": arguments.clean_figures})
    return run_workflow(config, arguments.out, arguments.cores, arguments.for_snakemake)


def _inspect(arguments: argparse.Namespace) -> int:
    from firmdyn.commands.inspect import as_text, inspect_file

    found = inspect_file(arguments.file, _reading(arguments))
    print(json.dumps(found, indent=2) if arguments.json else as_text(found))
    return 0


def _init(arguments: argparse.Namespace) -> int:
    from firmdyn.commands.init import write_example

    path = write_example(arguments.folder)
    print(f"Wrote {path}. Edit it, then: firmdyn run {path}")
    return 0


def _simulate(arguments: argparse.Namespace) -> int:
    from firmdyn.commands.simulate import write_simulation

    print(write_simulation(arguments.study, arguments.out, arguments.firms, arguments.seed, arguments.option))
    return 0


def _export(arguments: argparse.Namespace) -> int:
    from firmdyn.core.options.disclosure import Disclosure
    from firmdyn.disclosure.export import export

    rules = {key: value for key, value in vars(arguments).items() if key in Disclosure.model_fields}
    chosen = {"content": arguments.content, "studies": arguments.study, "exhibits": arguments.exhibit}
    print(export(arguments.results, arguments.out, **chosen, **rules))
    return 0


def _compare(arguments: argparse.Namespace) -> int:
    from firmdyn._comparing._comparison import compare_releases

    found = compare_releases(arguments.releases, arguments.name, arguments.measure)
    paths = found.write(arguments.out)
    print(f"{found.summary()}\nWrote to {arguments.out}: {', '.join(path.name for path in paths)}")
    return 0


def with_plain_errors(command: Callable[[], int]) -> int:
    """The command's exit status, with a message in the place of a traceback for what the user can mend."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a terminal may lack the letters of a column's name
    try:
        return int(command())
    except InputError as error:
        print(f"{USER_ERROR}{error}", file=sys.stderr)
    except OSError as error:
        print(f"{USER_ERROR}{disk_fault(error)}", file=sys.stderr)
    except KeyboardInterrupt:
        print("firmdyn: interrupted. The same command goes on from here.", file=sys.stderr)
        return 130
    return 2


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for a user's mistake and 1 for any other failure."""
    words = list(sys.argv[1:] if argv is None else argv)
    split = words.index("--") if "--" in words else len(words)
    arguments = _parser().parse_args(words[:split], argparse.Namespace(for_snakemake=words[split + 1 :]))
    return with_plain_errors(lambda: arguments.command(arguments))
