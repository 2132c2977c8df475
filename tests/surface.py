"""The public surface as data. A release's is kept in `data/released`, to compare later ones with.

To record a release: python tests/surface.py > tests/data/released/VERSION.json
"""

import inspect
import json
import os
from argparse import ArgumentParser
from unittest.mock import patch

# Of the results' attributes, only those that the manual names are public.
ATTRIBUTES = {
    "Fit": """transformation model mirrored iterations warnings objective redundancy sigma0
        cofactor covariance parameters correlations residuals source_corrections
        target_corrections used rejected held rmse mean_error check_rmse leave_one_out_rmse
        global_test point_tests covariance_at group_factors groups""",
    "AffineTransformation": "__call__ matrix translation inverse",
    "CurvedTransformation": "__call__ inverse jacobians dimension model origin unit coefficients",
    "LocalTransformation": "__call__ inverse trend leave_one_out_rmse warnings point_tests",
    "Parameter": "value std held p_value",
    "GlobalTest": "passed p_value lower upper",
    "PointTests": """p_value statistic suspect redundancy blunder detectable leave_one_out
        uncontrolled level""",
    "GroupPrecision": "factor std interval count freedom",
    "CoordfitError": "",
}


def signature(function):
    described = {"positional": [], "required": [], "defaults": {}}
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind != parameter.KEYWORD_ONLY:
            described["positional"].append(name)
        if parameter.default is parameter.empty:
            described["required"].append(name)
        else:
            described["defaults"][name] = repr(parameter.default)
    return described


def library():
    from coordfit import core

    def attribute(kind, name):
        if inspect.isfunction(getattr(kind, name, None)):
            return signature(getattr(kind, name))
        return "value" if hasattr(kind, name) or name in kind.__dataclass_fields__ else None

    def described(name, thing):
        if inspect.isfunction(thing):
            return signature(thing)
        found = {member: attribute(thing, member) for member in ATTRIBUTES[name].split()}
        return {**found, "is a ValueError": issubclass(thing, ValueError)}

    return {name: described(name, getattr(core, name)) for name in core.__all__}


def command():
    from coordfit.__main__ import main

    class CaughtError(Exception):
        pass

    def catch(parser, *_):
        raise CaughtError(parser)

    with patch.object(ArgumentParser, "parse_args", catch):
        try:
            main([])
        except CaughtError as caught:
            return arguments(*caught.args)


def arguments(parser):
    described = {"positional": [], "required": [], "flags": {}}
    for action in parser._actions:
        if isinstance(action.choices, dict) and not action.option_strings:
            described["commands"] = {name: arguments(sub) for name, sub in action.choices.items()}
            continue
        names = action.option_strings or [action.metavar]
        described["positional"] += [] if action.option_strings else names
        described["required"] += names if action.required else []
        for name in names:
            described["flags"][name] = {
                "takes": [repr(action.nargs), repr(action.const)],
                "default": repr(action.default),
                "choices": dict.fromkeys(map(str, action.choices or ()), True),
            }
    return described


def processing():
    from coordfit.gis.algorithms.provider import Provider

    provider = Provider()
    provider.refreshAlgorithms()
    return {algorithm.name(): parameters(algorithm) for algorithm in provider.algorithms()}


def parameters(algorithm):
    outputs = {output.name(): output.type() for output in algorithm.outputDefinitions()}
    described = {"required": [], "parameters": {}, "outputs": outputs}
    for parameter in algorithm.parameterDefinitions():
        default = parameter.defaultValue()
        default = default if isinstance(default, (int, float, str)) else None
        if default is None and not parameter.flags() & parameter.FlagOptional:
            described["required"].append(parameter.name())
        described["parameters"][parameter.name()] = {
            "type": parameter.type(),
            "default": default,
            "options": parameter.options() if parameter.type() == "enum" else [],
        }
    return described


def breaks(released, current, place=""):
    """What `current` has changed or lost. Lists may grow at their end, and no demand may be new."""
    if isinstance(released, dict) and isinstance(current, dict):
        for key, value in released.items():
            if key in current:
                yield from breaks(value, current[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is gone"
    elif place.endswith("/required"):
        yield from (f"{place} has gained {name}" for name in current if name not in released)
    elif released != (current[: len(released)] if isinstance(released, list) else current):
        yield f"{place} was {released!r}, and is {current!r}"


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from qgis.core import QgsApplication

    application = QgsApplication([], False)
    application.initQgis()
    parts = {part.__name__: part() for part in (library, command, processing)}
    print(json.dumps(parts, indent=1, ensure_ascii=False), flush=True)
    os._exit(0)  # QGIS does not survive being torn down by Python
