"""Usage: pack.py BINARY FOLDER. Writes the FMUs of the catalogue, which all share one binary.

The binary learns which FMU it is from the instantiation token: the model, the version, the flags,
and for each variable its value reference, type, role, slot, size and start value.
"""

import math
import platform
import sys
import zipfile
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from catalogue import FMUS, Fmu, Variable

# Causality, variability if it does not follow from the type, and initial.
ROLES = {
    "time": ("independent", "", ""),
    "state": ("output", "", "exact"),
    "derivative": ("local", "", "calculated"),
    "local": ("local", "", "calculated"),
    "approx": ("local", "", "approx"),
    "input": ("input", "", ""),
    "output": ("output", "", "calculated"),
    "parameter": ("parameter", "fixed", "exact"),
    "tunable": ("parameter", "tunable", "exact"),
    "structural": ("structuralParameter", "fixed", "exact"),
}
TYPES_2 = {"Float64": "Real", "Int32": "Integer", "Boolean": "Boolean", "String": "String",
           "Enumeration": "Enumeration"}
UNITS = {"m": {"m": "1"}, "mm": {"m": "1", "factor": "0.001"}, "K": {"K": "1"},
         "degC": {"K": "1", "offset": "273.15"}}


def add(parent: Element, tag: str, **attributes: object) -> Element:
    """Leaves out the attributes that are None."""
    return SubElement(parent, tag, {
        key: str(value).lower() if isinstance(value, bool) else str(value)
        for key, value in attributes.items() if value is not None})


class Description:
    def __init__(self, name: str, fmu: Fmu, version: int) -> None:
        self.name, self.fmu, self.version = name, fmu, version
        self.variables = [v for v in [*fmu.variables, Variable("time", "time")]
                          if version == 3 or (v.type in TYPES_2 and not v.shape)]
        self.slots = {v.name: i for i, v in enumerate(self.variables)}

    def stored_type(self, variable: Variable) -> str:
        enumeration = "Int32" if self.version == 2 else "Int64"
        return enumeration if variable.type == "Enumeration" else variable.type

    def reference(self, variable: Variable) -> int:
        """Its place, except that `types` has large ones, which FMI 2 reuses across types."""
        if self.fmu.model != "types":
            return self.slots[variable.name]
        peers = [v for v in self.variables
                 if self.version == 3 or self.stored_type(v) == self.stored_type(variable)]
        return 2**31 + peers.index(variable)

    def named(self, name: str) -> Variable:
        return self.variables[self.slots[name]]

    def size(self, variable: Variable) -> int:
        return math.prod(n if isinstance(n, int) else int(self.named(n).start)
                         for n in variable.shape)

    def token(self) -> str:
        words = [self.fmu.model, str(self.version), ",".join(["-", *sorted(self.fmu.flags)])]
        for v in self.variables:
            size = 0 if any(isinstance(n, str) for n in v.shape) else self.size(v)
            words += [str(self.reference(v)), self.stored_type(v), v.role,
                      str(self.slots[v.shows or v.name]), str(size), v.start or "-"]
        return " ".join(words)

    def add_interfaces(self, root: Element) -> None:
        flags, v3 = self.fmu.flags, self.version == 3
        common = {"modelIdentifier": self.name,
                  "canBeInstantiatedOnlyOncePerProcess": "once" in flags,
                  "canGetAndSetFMUState" if v3 else "canGetAndSetFMUstate":
                  "stateless" not in flags}
        if "only_cs" not in flags:
            add(root, "ModelExchange", **common, needsCompletedIntegratorStep=v3 or None)
        if "only_me" not in flags:
            add(root, "CoSimulation", **common,
                canHandleVariableCommunicationStepSize="fixed" not in flags,
                hasEventMode=(v3 and "events" in flags) or None,
                mightReturnEarlyFromDoStep=(v3 and "early" in flags) or None,
                fixedInternalStepSize=0.01 if v3 and "internal" in flags else None)

    def add_definitions(self, root: Element) -> None:
        if units := sorted({v.unit for v in self.variables if v.unit}):
            definitions = add(root, "UnitDefinitions")
            for unit in units:
                add(add(definitions, "Unit", name=unit), "BaseUnit", **UNITS[unit])
        if any(v.type == "Enumeration" for v in self.variables):
            types = add(root, "TypeDefinitions")
            colour = (add(types, "EnumerationType", name="Colour") if self.version == 3
                      else add(add(types, "SimpleType", name="Colour"), "Enumeration"))
            for value, item in enumerate(("red", "green", "blue"), 1):
                add(colour, "Item", name=item, value=value)

    def add_variable(self, parent: Element, v: Variable) -> None:
        causality, variability, initial = ROLES[v.role]
        common = {"valueReference": self.reference(v), "causality": causality,
                  "variability": variability or ("continuous" if "Float" in v.type else "discrete"),
                  "initial": initial or None}
        start = v.start if v.role == "input" or initial in ("exact", "approx") else None
        if start and v.type == "Boolean":
            start = "false" if start == "0" else "true"
        typed = {"unit": v.unit or None,
                 "declaredType": "Colour" if v.type == "Enumeration" else None,
                 # The state comes just before, and FMI 2 counts from one.
                 "derivative": self.slots[v.name] - self.version + 2
                 if v.role == "derivative" else None}
        if self.version == 2:
            add(add(parent, "ScalarVariable", name=v.name, **common), TYPES_2[v.type],
                start=start, **typed)
            return
        element = add(parent, v.type, name=v.name, **common, **typed)
        for n in v.shape:
            add(element, "Dimension", start=n if isinstance(n, int) else None,
                valueReference=self.reference(self.named(n)) if isinstance(n, str) else None)
        if start is not None and v.type in ("String", "Binary"):
            for _ in range(self.size(v)):
                add(element, "Start", value=start)
        elif start is not None:
            element.set("start", " ".join([start] * self.size(v)))
        if v.alias:
            add(element, "Alias", name=v.alias)

    def add_structure(self, root: Element, listed: list[Variable]) -> None:
        def key(v: Variable) -> int:
            return self.reference(v) if self.version == 3 else listed.index(v) + 1

        structure = add(root, "ModelStructure")
        for tag_2, tag_3, roles in [("Outputs", "Output", ("state", "output")),
                                    ("Derivatives", "ContinuousStateDerivative", ("derivative",)),
                                    ("InitialUnknowns", "InitialUnknown",
                                     ("output", "derivative"))]:
            members = [v for v in listed if v.role in roles]
            group = add(structure, tag_2) if members and self.version == 2 else structure
            for v in members:
                depends = (None if v.depends is None or tag_3 == "InitialUnknown"
                           else " ".join(str(key(self.named(name))) for name in v.depends))
                if self.version == 2:
                    add(group, "Unknown", index=key(v), dependencies=depends)
                else:
                    add(group, tag_3, valueReference=key(v), dependencies=depends)
        if self.fmu.indicator and self.version == 3:
            add(structure, "EventIndicator", valueReference=key(self.named(self.fmu.indicator)))

    def xml(self) -> str:
        root = Element("fmiModelDescription", fmiVersion=f"{self.version}.0", modelName=self.name)
        root.set("guid" if self.version == 2 else "instantiationToken", self.token())
        if self.version == 2:
            root.set("numberOfEventIndicators", "1" if self.fmu.indicator else "0")
        self.add_interfaces(root)
        self.add_definitions(root)
        add(root, "DefaultExperiment", startTime=0, stopTime=self.fmu.stop, stepSize=self.fmu.step)
        parent = add(root, "ModelVariables")
        listed = list(self.variables)
        for v in self.variables:
            self.add_variable(parent, v)
        for v in self.variables:
            if v.alias and self.version == 2:
                self.add_variable(parent, v)
                parent[-1].attrib.update(name=v.alias, causality="local")
        self.add_structure(root, listed)
        indent(root)
        return '<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode")


def write(path: Path, files: dict[str, str | bytes]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)


def write_refused(folder: Path) -> None:
    """Three that the library cannot run."""
    lag = Description("lag", FMUS["lag"].but("only_cs"), 3).xml()
    write(folder / "windows3.fmu",
          {"modelDescription.xml": lag, "binaries/x86_64-windows/lag.dll": "", "sources/a.c": ""})
    write(folder / "scheduled3.fmu",
          {"modelDescription.xml": lag.replace("<CoSimulation", "<ScheduledExecution")})
    write(folder / "old1.fmu", {"modelDescription.xml": (
        '<fmiModelDescription fmiVersion="1.0" modelName="old" modelIdentifier="old" guid="0" '
        'numberOfContinuousStates="0" numberOfEventIndicators="0"/>')})


def main(binary: Path, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    code = binary.read_bytes()
    for name, fmu in FMUS.items():
        for version, system in [(2, "linux64"), (3, f"{platform.machine()}-linux")]:
            write(folder / f"{name}{version}.fmu", {
                "modelDescription.xml": Description(name, fmu, version).xml(),
                f"binaries/{system}/{name}.so": code,
                **{f"resources/{file}": text for file, text in fmu.resources.items()}})
    write_refused(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
