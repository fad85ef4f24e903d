"""SSP systems and bad archives through the cosimulate example."""

import math
import resource
import struct
import unittest
import zipfile

from cosimulate_test import FMUS, PROGRAM, Case

SANITIZED = b"__asan_init" in PROGRAM.read_bytes()
SPACES = " ".join(f'xmlns:{short}="http://ssp-standard.org/SSP1/SystemStructure{long}"'
                  for short, long in [("ssd", "Description"), ("ssc", "Common"),
                                      ("ssv", "ParameterValues")])


def values(**reals: float) -> str:
    parameters = "".join(f'<ssv:Parameter name="{name}"><ssv:Real value="{value}"/></ssv:Parameter>'
                         for name, value in reals.items())
    return (f'<ssv:ParameterSet {SPACES} version="1.0" name="set">'
            f"<ssv:Parameters>{parameters}</ssv:Parameters></ssv:ParameterSet>")


def binding(source: str = "", **reals: float) -> str:
    inner = (f' source="{source}">' if source
             else f"><ssd:ParameterValues>{values(**reals)}</ssd:ParameterValues>")
    return (f"<ssd:ParameterBindings><ssd:ParameterBinding{inner}</ssd:ParameterBinding>"
            "</ssd:ParameterBindings>")


def connectors(**kinds: str) -> str:
    return "<ssd:Connectors>" + "".join(
        f'<ssd:Connector name="{name}" kind="{kind}"><ssc:Real/></ssd:Connector>'
        for name, kind in kinds.items()) + "</ssd:Connectors>"


def component(name: str, fmu: str, bindings: str = "") -> str:
    return (f'<ssd:Component name="{name}" source="resources/{fmu}.fmu">'
            f'{connectors(u="input", y="output")}{bindings}</ssd:Component>')


def connection(start: str, end: str, inner: str = "") -> str:
    attributes = ""
    for side, name in (("start", start), ("end", end)):
        element, _, connector = name.rpartition(".")
        attributes += f' {side}Element="{element}"' if element else ""
        attributes += f' {side}Connector="{connector}"'
    return f"<ssd:Connection{attributes}>{inner}</ssd:Connection>"


def system(name: str, elements: list[str], connections: list[str], head: str = "") -> str:
    return (f'<ssd:System name="{name}">{head}<ssd:Elements>{"".join(elements)}</ssd:Elements>'
            f'<ssd:Connections>{"".join(connections)}</ssd:Connections></ssd:System>')


# A lag in metres feeds, through a nested system, a gain in millimetres and then another.
CHAIN = system("top", [
    component("lag", "lag2", binding("resources/lag.ssv")),
    system("inner", [component("first", "gain_mm3", binding(k=3)), component("second", "gain2")],
           [connection("u", "first.u"),
            connection("first.y", "second.u",
                       '<ssc:LinearTransformation factor="0.5" offset="7"/>')],
           connectors(u="input"))], [connection("lag.y", "inner.u")])


class Systems(Case):
    def build(self, root, packed=True, experiment='startTime="1" stopTime="3"'):
        files = {"SystemStructure.ssd": (
            f'<ssd:SystemStructureDescription {SPACES} version="1.0" name="chain">{root}'
            f"<ssd:DefaultExperiment {experiment}/></ssd:SystemStructureDescription>").encode(),
            "resources/lag.ssv": values(T=2, y=1).encode()}
        for fmu in FMUS.glob("*.fmu"):
            if f"resources/{fmu.name}" in root:
                files[f"resources/{fmu.name}"] = fmu.read_bytes()
        path = self.folder / "system.ssp"
        with zipfile.ZipFile(path, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
            if packed:
                return path
            archive.extractall(self.folder)
        return self.folder / "SystemStructure.ssd"

    def test_parameters_transformations_nesting_and_units(self):
        for packed in (True, False):
            with self.subTest(packed=packed):
                summary = self.simulate(self.build(CHAIN, packed), "--interface me")
                self.assertEqual(summary, {"end": 3, "steps": 60, "rollbacks": 0})
                self.assertEqual(list(self.rows()[0]),
                                 ["time", "lag.y", "inner.first.y", "inner.second.y"])
                self.assertEqual(self.column("time"), [k / 10 for k in range(10, 31)])
                self.assert_follows("lag.y", lambda t: math.exp((1 - t) / 2), 1e-6)
                lag = self.column("lag.y")
                self.assert_close(self.column("inner.first.y"), [3000 * y for y in lag], 1e-9)
                self.assert_close(self.column("inner.second.y"), [3000 * y + 14 for y in lag], 1e-9)

    def test_co_simulation_delays_by_a_step(self):
        self.simulate(self.build(CHAIN), "--step 0.25 --black-box")
        self.assert_close(self.column("inner.first.y")[1:],
                          [3000 * y for y in self.column("lag.y")[:-1]], 1e-9)

    def test_the_command_line_overrules_the_system(self):
        self.write("in.csv", "time,lag.u\n1,-1\n")
        summary = self.simulate(self.build(CHAIN), "--stop 2 --set lag.T=1 --set inner.first.k=0 "
                                "--input in.csv --watch lag.y --control bisection")
        self.assertEqual((summary["end"], summary["crossings"]), (2, 1))
        self.assert_follows("lag.y", lambda t: 2 * math.exp(1 - t) - 1, 1e-6)
        self.assertAlmostEqual(self.column("time")[7], 1 + math.log(2), delta=1e-5)
        self.assertEqual(set(self.column("inner.first.y")), {0})

    def test_a_unit_with_an_offset(self):
        root = system("top", [component("a", "gain_celsius2", binding(b=20)),
                              component("b", "gain_kelvin3", binding(k=1))],
                      [connection("a.y", "b.u")])
        self.assertEqual(self.simulate(self.build(root, experiment=""))["end"], 1)
        self.assertAlmostEqual(self.column("b.y")[-1], 293.15)

    def test_info(self):
        status, out, err = self.finish(self.launch(self.build(CHAIN), "--info"))
        self.assertEqual((status, err), (0, ""))
        for line in ("start: 1", "component: inner.first (resources/gain_mm3.fmu)",
                     "parameter: lag.T = 2", "connection: lag.y -> inner.first.u",
                     "connection: inner.first.y -> inner.second.u (factor 0.5, offset 7)"):
            self.assertIn(line, out.splitlines())

    def test_bad_input(self):
        self.write("in.csv", "time,inner.first.u\n0,1\n")
        for root, words, text in [
            (CHAIN, "--set first.k=1", "nearest names: .*'inner.first.k'"),
            (CHAIN, "--stop 0.5", "--stop"), (CHAIN, "--input in.csv", "driven by"),
            (CHAIN.replace("gain_mm3", "gain_kelvin3"), "", "'m' to 'K'"),
            (CHAIN.replace("gain2", "absent"), "", "absent.fmu"),
            (CHAIN.replace("gain2", "windows3"), "", "inner.second.*x86_64-windows"),
            (system("top", [], []), "", "component"),
        ]:
            with self.subTest(text):
                self.assertRegex(self.error(self.build(root), words), text)

    def test_what_a_system_refers_to_is_not_overwritten(self):
        file = self.build(CHAIN, packed=False)
        for name in ("SystemStructure.ssd", "resources/lag.ssv", "resources/lag2.fmu"):
            self.assertIn("overwrite", self.error(file, "--output", name))


def cap() -> None:
    """A sanitizer reserves terabytes of addresses."""
    if not SANITIZED:
        resource.setrlimit(resource.RLIMIT_AS, (256 << 20, 256 << 20))
    resource.setrlimit(resource.RLIMIT_FSIZE, (8 << 20, 8 << 20))
    resource.setrlimit(resource.RLIMIT_CPU, (60, 60))


class BadArchives(Case):
    def archive(self, path, name, content, declared=None):
        """An archive that is sound but for one more entry, which may lie about its size."""
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("SystemStructure.ssd", "<a/>")
            with zipfile.ZipFile(FMUS / "windows3.fmu") as sound:
                archive.writestr("modelDescription.xml", sound.read("modelDescription.xml"))
            archive.writestr(name, content)
            header = archive.getinfo(name).header_offset
        if declared is not None:
            data = bytearray(path.read_bytes())
            for offset in (header + 22, data.rindex(b"PK\1\2") + 24):
                struct.pack_into("<I", data, offset, declared)
            path.write_bytes(data)

    def test_they_are_refused_within_small_limits(self):
        for path in (self.folder / "bad.fmu", self.folder / "bad.ssp"):
            for entry, text in [(("../../../escaped", b"x"), "escaped"),
                                (("big", b"x", 3 << 30), "big"),
                                (("liar", bytes(16 << 20), 10), "liar")]:
                with self.subTest(path=path.name, entry=entry[0]):
                    self.archive(path, *entry)
                    self.assertIn(text, self.error(path, preexec_fn=cap))
            path.write_bytes((FMUS / "lag2.fmu").read_bytes()[:-100])
            self.assertIn(path.name, self.error(path, preexec_fn=cap))
        self.assertFalse((self.folder / "escaped").exists())


if __name__ == "__main__":
    unittest.main()
