"""Hints for a command or a flag that does not exist."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from typer.core import TyperGroup

from gmplsd.topology.hints import MOST_HINTS, Synonyms, either, equivalents, misspelt, nearest

# fmt: off
_COMMANDS: Synonyms = {
    "run": "simulate sim emulate", "serve": "start daemon server web ui gui",
    "predict": "analyse analyze check validate", "sweep": "compare batch",
    "topology": "topo network links nodes draw", "route": "path paths", "decode": "pcap",
    "explain": "why", "improve": "optimise optimize", "ctl": "control",
    "cut": "fail break", "repair": "fix restore", "crash": "kill",
    "connections": "status list ls", "clock": "status time", "pause": "stop",
    "resume": "start run continue play", "step": "advance", "connect": "add setup",
    "disconnect": "remove delete teardown", "events": "log logs", "capture": "pcap",
    "report": "stats", "save": "export", "inject": "impair partition flap region",
}
_FLAGS: Synonyms = {
    "--listen": "port host bind address addr ip p", "--url": "port host address server",
    "--bind": "listen",
    "--out": "output outdir dir o", "--html": "output out report o",
    "--plot": "output out draw figure o", "--draw": "output out plot map o",
    "--yaml": "output out save o", "--json": "format", "--pcap": "capture",
    "--duration": "time years length until", "--time-limit": "time timeout",
    "--for": "duration time", "--jobs": "workers threads processes parallel cores cpus",
    "--precision": "accuracy", "--seeds": "runs replications", "--vary": "set param",
    "--connections": "top", "--avoid": "exclude", "--quiet": "silent", "--speed": "speedup",
    "--state": "state-dir data-dir", "--route": "path via", "--protection": "scheme",
    "--overwrite": "force", "--last": "limit tail n", "--version": "v",
}
# fmt: on


class HintingGroup(TyperGroup):
    """A group of commands that gives these hints, in place of the parser's guesses by spelling.

    The parser's classes go untyped, since they are click's or typer's own by typer's version.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        with _hinting_at_flags():
            return super().parse_args(ctx, args)

    def invoke(self, ctx: Any) -> Any:
        with _hinting_at_flags():
            return super().invoke(ctx)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args[0] not in self.commands and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. {_command_hint(args[0], ctx)}".strip())
        return super().resolve_command(ctx, args)


@contextmanager
def _hinting_at_flags() -> Iterator[None]:
    try:
        yield
    except Exception as caught:
        error: Any = caught
        if type(error).__name__ == "NoSuchOption" and error.ctx:
            hint = _flag_hint(error.option_name, error.ctx)
            error.message = f"No such option {error.option_name!r}. {hint}".strip()
            error.possibilities = None
        raise


def _command_hint(word: str, context: Any) -> str:
    root, own = context.find_root(), list(context.command.commands)
    if word in ("help", "version"):
        return _ask([f"{(context if word == 'help' else root).command_path} --{word}"])
    if context is root and (word == "demo" or "/" in word or Path(word).suffix):
        return _ask([f"{root.command_path} run {word}"])
    if meant := equivalents(word, own, _COMMANDS):
        return _ask(meant)
    elsewhere = [path for path, _ in _commands(root) if path.endswith(f" {word}")]
    return _ask(elsewhere or misspelt(word, own))


def _flag_hint(flag: str, context: Any) -> str:
    own, inner = _flags(context.command), context
    while outer := inner.parent:
        if flag in _flags(outer.command):
            return f"Put it straight after {outer.command_path!r}, before {inner.info_name!r}."
        inner = outer
    owners = [path for path, command in _commands(context.find_root()) if flag in _flags(command)]
    is_group = hasattr(context.command, "commands")
    if is_group and any(path.startswith(f"{context.command_path} ") for path in owners):
        return "Put it after the command that takes it."
    if not flag.startswith("--"):
        initials = [each for each in own if each.startswith(f"-{flag}")]
        return _ask(equivalents(flag, own, _FLAGS) or initials[:MOST_HINTS])
    if meant := nearest(flag, [*own, "--help"], _FLAGS):
        return _ask(meant)
    if any("SCENARIO" in (each.metavar or "") for each in context.command.params) and (
        homes := _homes_in_scenario(flag[2:].replace("-", "_"))
    ):
        return f"It is a key of the scenario: set {either(homes)} there."
    if 0 < len(owners) <= MOST_HINTS:
        return f"It belongs to {either(owners)}."
    return ""


def _homes_in_scenario(key: str) -> list[str]:
    from gmplsd.daemon.scenario.outline import outline_of, plainest
    from gmplsd.daemon.scenario.root import Root

    keys = outline_of(Root).keys
    return [".".join(path) for path in plainest([(*at, key) for at in keys if key in keys[at]])]


def _ask(names: list[str]) -> str:
    return f"Did you mean {either(names)}?" if names else ""


def _flags(command: Any) -> list[str]:
    names = (name for each in command.params for name in (*each.opts, *each.secondary_opts))
    return [name for name in names if name.startswith("--")]


def _commands(root: Any) -> Iterator[tuple[str, Any]]:
    """Each command and subcommand, with the words that start it."""
    for name, command in root.command.commands.items():
        yield f"{root.command_path} {name}", command
        for word, subcommand in getattr(command, "commands", {}).items():
            yield f"{root.command_path} {name} {word}", subcommand
