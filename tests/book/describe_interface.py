"""Prints the public interface of whichever volkit is on the path, as JSON."""

import importlib
import inspect
import json
import re
import sys

from volkit import cli


def signature(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except ValueError:  # an exception's, which is Python's own
        return []
    return [
        [each.name, each.kind.name, None if each.default is each.empty else shown(each.default)]
        for each in parameters
    ]


def shown(default):
    return re.sub(r" at 0x\w+", "", repr(default))


def names(module):
    for name in importlib.import_module(module).__all__:
        public = getattr(importlib.import_module(module), name)
        yield f"{module}.{name}", signature(public) if callable(public) else []
        for member, value in inspect.getmembers(public) if inspect.isclass(public) else ():
            if not member.startswith("_"):
                method = signature(value) if inspect.isfunction(value) else []
                yield f"{module}.{name}.{member}", method


def flags():
    [commands] = [action.choices for action in cli._parser()._actions if action.choices]
    for command, parser in commands.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.dest]:
                yield f"{command} {flag}", [action.nargs, action.required, shown(action.default)]


if __name__ == "__main__":
    public = {name: value for module in sys.argv[1:] for name, value in names(module)}
    print(json.dumps({"file": cli.__file__, "names": public, "flags": dict(flags())}))
