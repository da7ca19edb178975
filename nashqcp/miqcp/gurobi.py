"""Gurobi, through gurobipy."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import gurobipy as gp
from gurobipy import GRB

from nashqcp.errors import UsageError, reason
from nashqcp.game import Profile
from nashqcp.labels import excerpt
from nashqcp.miqcp.backend import Ending, Glimpses, Outcome, Refused, Settings, Unlicensed
from nashqcp.miqcp.program import Program, Sum

# An equilibrium always exists, so "infeasible" is a numerical failure. Any other status is a
# limit that the user set.
_ENDINGS: dict[int, Ending] = {
    GRB.OPTIMAL: "finished",
    GRB.USER_OBJ_LIMIT: "finished",
    GRB.TIME_LIMIT: "time_limit",
    GRB.INFEASIBLE: "numerical",
    GRB.INF_OR_UNBD: "numerical",
    GRB.UNBOUNDED: "numerical",
    GRB.NUMERIC: "numerical",
    GRB.SUBOPTIMAL: "numerical",
}
_STATUSES = {getattr(GRB.Status, name): name for name in dir(GRB.Status) if name.isupper()}


def check(name: str, value: str) -> None:
    known = {word.lower() for word in dir(GRB.Param) if not word.startswith("_")}
    if name.lower().replace("_", "") not in known:
        raise UsageError(f"Gurobi has no parameter {excerpt(name)}")
    with gp.Model(env=_environment()) as model:
        name, kind, _, low, high, _ = model.getParamInfo(name)
    try:
        if kind is not str and not low <= kind(value) <= high:
            raise ValueError
    except ValueError:
        wanted = "a whole number" if kind is int else "a number"
        raise UsageError(
            f"Gurobi's {name} takes {wanted} from {low:g} to {high:g}, not {excerpt(value)}"
        ) from None


def load(program: Program, settings: Settings) -> gp.Model:
    model = gp.Model("nash", env=_environment())
    _configure(model, program, settings)
    variables = [
        model.addVar(
            ub=1, vtype=GRB.BINARY if at in program.binaries else GRB.CONTINUOUS, name=name
        )
        for at, name in enumerate(program.names)
    ]
    for name, left, sense, right in program.constraints:
        add: Any = model.addQConstr if left.quadratic else model.addLConstr
        add(_expression(left, variables), sense, right, name)
    if program.minimize:
        model.setObjective(_expression(program.minimize, variables), GRB.MINIMIZE)
    model.update()
    return model


def write(model: gp.Model, path: str) -> None:
    model.write(path)


def run(model: gp.Model, program: Program, settings: Settings, glimpses: Glimpses) -> Outcome:
    variables = model.getVars()

    def profile(values: Callable[[list[gp.Var]], Any]) -> Profile:
        return [values([variables[at] for at in own]) for own in program.probabilities]

    def watch(_: gp.Model, where: int) -> None:
        if where == GRB.Callback.MIPSOL:
            glimpses.emit(profile(model.cbGetSolution))
        elif (
            where == GRB.Callback.MIPNODE
            and glimpses.due()
            and model.cbGet(GRB.Callback.MIPNODE_STATUS) == GRB.OPTIMAL
        ):
            glimpses.emit(profile(model.cbGetNodeRel))

    with model:
        model.Params.TimeLimit = min(model.Params.TimeLimit, settings.seconds_left)
        try:
            model.optimize(watch, wheres=[GRB.Callback.MIPSOL, GRB.Callback.MIPNODE])
        except gp.GurobiError as error:
            if error.errno == GRB.Error.SIZE_LIMIT_EXCEEDED:
                raise Refused(
                    f"Gurobi's size-limited licence does not take {len(variables):,} variables"
                    " (it allows 200 with quadratic terms, 2,000 without)"
                ) from None
            raise
        point = profile(lambda own: model.getAttr("X", own)) if model.SolCount else None
        status = _STATUSES.get(model.Status, str(model.Status))
        return Outcome(_ENDINGS.get(model.Status, "stopped"), status, point, _bound(model))


@cache
def _environment() -> gp.Env:
    try:
        return gp.Env(params={"OutputFlag": 0})
    except gp.GurobiError as error:  # 10009 for a missing or expired one; servers have others.
        raise Unlicensed(f"Gurobi has no usable licence ({reason(error)})") from None


def _configure(model: gp.Model, program: Program, settings: Settings) -> None:
    if settings.verbose or any(name.lower() == "logfile" for name, _ in settings.parameters):
        model.Params.LogToConsole = int(settings.verbose)
        model.Params.OutputFlag = 1
    model.Params.NonConvex = 2
    model.Params.FeasibilityTol = settings.feasibility_tol
    model.Params.IntFeasTol = min(model.Params.IntFeasTol, settings.feasibility_tol)
    model.Params.NumericFocus = settings.numeric_focus
    model.Params.Seed = settings.seed % GRB.MAXINT
    model.Params.Threads = settings.threads
    if program.stops_near_zero:
        model.Params.BestObjStop = settings.feasibility_tol
    elif program.minimize:
        model.Params.MIPGap, model.Params.MIPGapAbs = 0, settings.feasibility_tol / 1000
    for name, value in settings.parameters:
        model.setParam(name, model.getParamInfo(name)[1](value))


def _expression(terms: Sum, variables: list[gp.Var]) -> gp.LinExpr | gp.QuadExpr:
    linear = gp.LinExpr([(factor, variables[at]) for factor, at in terms.linear])
    if not terms.quadratic:
        return linear
    quadratic = gp.QuadExpr(linear)
    factors, firsts, seconds = zip(*terms.quadratic, strict=True)
    quadratic.addTerms(factors, [variables[at] for at in firsts], [variables[at] for at in seconds])
    return quadratic


def _bound(model: gp.Model) -> float:
    try:
        return model.ObjBound
    except (AttributeError, gp.GurobiError):  # There is none before the search has begun.
        return -math.inf
