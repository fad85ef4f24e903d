"""The test FMUs. Each becomes NAME2.fmu and NAME3.fmu, after its version of FMI.

The equations are in models.cpp, which knows a variable by its place here. A model's states come
first, each followed by its derivative, and then its event indicator if it has one.
"""

from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Variable:
    name: str
    role: str  # a key of pack.ROLES
    start: str = "0"  # of each element
    type: str = "Float64"
    unit: str = ""
    alias: str = ""
    shows: str = ""  # the input whose value this output has
    shape: tuple[int | str, ...] = ()  # sizes, or the names of structural parameters
    depends: tuple[str, ...] | None = ()  # None leaves it unsaid


@dataclass(frozen=True)
class Fmu:
    model: str
    variables: list[Variable]
    step: float = 0.1
    stop: float = 10
    indicator: str = ""
    # Of: stateless, fixed, internal (moves in whole steps of 0.01 s), once, events (event mode),
    # early (early return), and only_cs or only_me.
    flags: frozenset[str] = frozenset()
    resources: dict[str, str] = field(default_factory=dict)

    def but(self, *flags: str) -> "Fmu":
        return replace(self, flags=self.flags | set(flags))


def state(name: str, start: str, unit: str = "") -> list[Variable]:
    return [Variable(name, "state", start, unit=unit),
            Variable(f"der({name})", "derivative", depends=None)]


def gain(unit: str) -> Fmu:
    """y = k u + b."""
    return Fmu("gain", [Variable("u", "input", unit=unit),
                        Variable("y", "output", unit=unit, depends=("u",)),
                        Variable("k", "tunable", "2"), Variable("b", "parameter")])


def passed(name: str, kind: str, start: str, shape: tuple[int | str, ...] = ()) -> list[Variable]:
    return [Variable(f"{name}_in", "input", start, kind, shape=shape),
            Variable(f"{name}_out", "output", start, kind, shows=f"{name}_in", shape=shape,
                     depends=(f"{name}_in",))]


# x0'' = mu (1 - x0²) x0' - x0. Like all, it takes one RK4 step per communication step.
VANDERPOL = Fmu("vanderpol", [*state("x0", "2"), *state("x1", "0"),
                              Variable("mu", "parameter", "1")], stop=20)

# It keeps the share e of its speed at a bounce, and rests once that is below 0.1 m/s.
BALL = Fmu("ball", [*state("h", "1", "m"), *state("v", "0"), Variable("z", "local"),
                    Variable("g", "parameter", "-9.81"), Variable("e", "tunable", "0.7"),
                    Variable("bounces", "output", type="Int32")],
           step=0.01, stop=3, indicator="z")

# It counts the multiples of the period, and ends the run on reaching `last`.
STAIR = Fmu("stair", [Variable("count", "output", type="Int32"),
                      Variable("period", "parameter", "1"),
                      Variable("last", "parameter", "9", "Int32")], step=0.2)

# x' = 1. A step that ends with x >= 1 is a step event, which takes 1 off x.
WRAP = Fmu("wrap", [*state("x", "0"), Variable("wraps", "output", type="Int32")])

# x = cos t + exp(-k t).
STIFF = Fmu("stiff", [*state("x", "2"), Variable("k", "parameter", "1e6")]).but("only_me")

# T y' = u - y.
LAG = Fmu("lag", [*state("y", "0", "m"), Variable("u", "input", unit="m"),
                  Variable("T", "parameter", "1")])

# y = k real_in + guess. FMI 2 has only the variables of its types. An empty string is put out as
# null, and any call overwrites the strings that the one before put out.
TYPES = Fmu("types", [
    Variable("y", "output", alias="y_alias", depends=None), Variable("k", "tunable", "1"),
    Variable("guess", "approx"), *passed("real", "Float64", "0"), *passed("int", "Int32", "0"),
    *passed("bool", "Boolean", "0"), *passed("string", "String", "start"),
    *passed("enum", "Enumeration", "1"), *passed("binary", "Binary", ""),
    *(v for kind in ("Float32", "Int8", "UInt8", "Int16", "UInt16", "UInt32", "Int64", "UInt64")
      for v in passed(kind.lower(), kind, "0")),
    Variable("n", "structural", "3", "UInt64"), *passed("vector", "Float64", "0", ("n",)),
    *passed("matrix", "Int16", "0", (2, 3)), *passed("bools", "Boolean", "0", (2,)),
    *passed("strings", "String", "start", (2,)), *passed("binaries", "Binary", "", (2,))])

# y is the number in a resource.
RESOURCE = Fmu("resource", [Variable("y", "output")], resources={"a value.txt": "42.5\n"})

# y is the time. Going past `at` while `armed` is not zero logs, and gives `status`: 1 for Warning,
# 2 for Discard, 3 for Error and 4 for Fatal. A step longer than `longest` is discarded.
FAULTY = Fmu("faulty", [*state("y", "0"), Variable("status", "parameter", "3", "Int32"),
                        Variable("at", "parameter", "0.25"), Variable("armed", "input", "1"),
                        Variable("longest", "parameter", "1e9")])

# It counts its steps in the exported variable test_fmu_counter.
GLOBAL = Fmu("global", [Variable("count", "output", type="Int32")]).but("stateless", "once")

FMUS = {
    "vanderpol": VANDERPOL,
    "vanderpol_stateless": VANDERPOL.but("stateless"),
    "vanderpol_internal": VANDERPOL.but("internal", "only_cs"),
    "vanderpol_me": VANDERPOL.but("only_me"),
    "ball": BALL,
    "ball_stateless": BALL.but("stateless"),
    "ball_events": BALL.but("events", "early"),
    "ball_early": BALL.but("early"),
    "stair": STAIR,
    "stair_events": STAIR.but("events", "early"),
    "wrap": WRAP,
    "stiff": STIFF,
    "lag": LAG,
    "lag_stateless": LAG.but("stateless"),
    "lag_fixed": LAG.but("stateless", "fixed", "only_cs"),
    "lag_fixed_state": LAG.but("fixed", "only_cs"),
    "gain": gain(""),
    "gain_mm": gain("mm"),
    "gain_kelvin": gain("K"),
    "gain_celsius": gain("degC"),
    "types": TYPES,
    "types_events": TYPES.but("events"),
    "resource": RESOURCE,
    "faulty": FAULTY,
    "global": GLOBAL.but("only_cs"),
}
