"""The greenhouse conserves energy, switches at its thresholds, and each part does as it says."""

import csv
import math
import os
import shutil
import tempfile
import unittest
import zipfile
from itertools import pairwise
from pathlib import Path

from example import Example

EXAMPLE = Example("greenhouse")
run = EXAMPLE.run
BOILER = Path(os.environ["GREYBOX_EXAMPLES"]).parent / "boiler.fmu"
DAY = 86400


def summary(*arguments):
    result = run(*arguments)
    assert result.returncode == 0, result.stderr
    return dict(line.split(": ") for line in result.stdout.splitlines())


def region(hour):
    def wave(period, peak):
        return math.cos(2 * math.pi * (hour - peak) / period)

    return 9 + 5 * wave(24, 15) + 3 * wave(127, 0), max(wave(24, 12), 0) * (500 + 200 * wave(89, 0))


class Greenhouse(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        cls.summary = summary("--output", cls.folder / "run.csv")
        with open(cls.folder / "run.csv", newline="") as file:
            cls.rows = [{name: float(cell) for name, cell in row.items()}
                        for row in csv.DictReader(file)]

    def each(self, seconds):
        """The rows on a model's grid."""
        rows = [row for row in self.rows if row["time"] % seconds == 0]
        self.assertEqual(len(rows), 3 * DAY // seconds + 1)
        return rows

    def test_energy_is_conserved(self):
        first, last = self.rows[0], self.rows[-1]
        burnt, sun, lost = 0.9 * 3.6e6 * last["boiler.fuel"], 0, 0
        for row, after in pairwise(self.rows):
            seconds = after["time"] - row["time"]
            sun += 300 * row["sun.output"] * (1 - row["crop.leaves"] / 2) * seconds
            warmer = (row["house.air"] + after["house.air"]) / 2 - row["outside.output"]
            lost += (18e3 if row["vents.output"] else 3e3) * warmer * seconds
        stored = sum(capacity * (last[name] - first[name]) for name, capacity in
                     [("house.air", 10e6), ("house.soil", 80e6), ("boiler.water", 1.5e6)])
        on_its_way = 20 * last["boiler.heat"]  # The house gets it in the boiler's next step.
        self.assertGreater(min(burnt, sun), 1e9)
        self.assertAlmostEqual((stored + lost + on_its_way) / (burnt + sun), 1, delta=1e-5)
        self.assertEqual(self.summary["fuel_kwh"], f"{last['boiler.fuel']:.1f}")

    def test_it_switches_at_the_thresholds_and_nowhere_else(self):
        for name, on, off in [("burner.output", 15, 17), ("vents.output", 27, 23)]:
            switches = [after for row, after in pairwise(self.rows) if row[name] != after[name]]
            self.assertGreater(len(switches), 10)
            for row in switches:
                self.assertAlmostEqual(row["house.air"], on if row[name] else off, delta=1e-6)
            for row in self.rows:
                part = (row["house.air"] - off) / (on - off)
                if not 0 <= part <= 1:
                    self.assertEqual(row[name], part > 1, row)
        air = [row["house.air"] for row in self.rows]
        self.assertEqual(self.summary["coldest_c"], f"{min(air):.2f}")
        self.assertEqual(self.summary["warmest_c"], f"{max(air):.2f}")
        self.assertEqual(self.summary["late_events"], "0")

    def test_the_boiler_gets_the_switch_and_the_air_in_kelvin(self):
        water = 290.15
        for row, after in pairwise(self.each(20)):
            settled = row["house.air"] + 273.15 + 54 * row["burner.output"]
            water = settled + (water - settled) * math.exp(-20 / 1000)
            self.assertAlmostEqual(after["boiler.water"], water, delta=1e-9)

    def test_the_entity_has_learned_the_truth_behind_its_noisy_records(self):
        for hour, row in enumerate(self.each(3600)[:-1]):
            (now, sun), (before, _) = region(hour), region(hour - 2)
            self.assertAlmostEqual(row["sun.output"], sun, delta=1e-9)
            self.assertAlmostEqual(row["outside.output"],
                                   0.6 * now + 0.4 * before - 3 + 0.004 * sun, delta=0.1)
        self.assertEqual(self.summary["weather_learner"], "linear")
        self.assertAlmostEqual(float(self.summary["weather_error_k"]), 0.3, delta=0.05)

    def test_the_beds_grow_by_the_degree_day_and_are_cut(self):
        air = [row["house.air"] for row in self.each(600)]
        harvests = 0
        for bed, cover in [("east", 0.1), ("middle", 0.4), ("west", 0.75)]:
            for day in range(3):
                warmth = sum(air[144 * day:144 * (day + 1)]) / 144 - 4
                cover = 1 / (1 + (1 / cover - 1) * math.exp(-0.015 * warmth))
                if cover >= 0.8:
                    cover, harvests = 0.1, harvests + 1
            self.assertEqual(self.summary[f"cover.{bed}"], f"{cover:.4f}")
        self.assertGreater(harvests, 0)
        self.assertEqual(self.summary["harvests"], str(harvests))

    def boiler(self, *changes):
        """The boiler's FMU with changes to its description."""
        path = self.folder / "other.fmu"
        with zipfile.ZipFile(BOILER) as source, zipfile.ZipFile(path, "w") as copy:
            for name in source.namelist():
                data = source.read(name)
                for old, new in changes if name.endswith(".xml") else []:
                    data = data.replace(old, new)
                copy.writestr(name, data)
        return path

    def test_another_fmu_is_used_with_its_own_units(self):
        # Its heat is declared in a unit of two watts, so less fuel keeps the house warm.
        doubled = self.boiler((b'"W"', b'"duo"'), (b's="-3"', b's="-3" factor="2"'))
        self.assertLess(float(summary("--days", 1, "--fmu", doubled)["fuel_kwh"]),
                        0.7 * self.each(DAY)[1]["boiler.fuel"])

    def test_the_report_has_every_model_and_changes_no_result(self):
        page = self.folder / "run.html"
        self.assertEqual(summary("--report", page), {**self.summary, "report": str(page)})
        text = page.read_text(encoding="utf-8")
        for name in ("boiler", "controller", "crop", "heat_on", "decision_tree"):
            self.assertIn(name, text)

    def test_help(self):
        result = run("--help")
        self.assertEqual(result.returncode, 0)
        for option in ("--days", "--fmu", "--output", "--report"):
            self.assertIn(option, result.stdout)

    def test_bad_input_gets_one_line_and_loses_nothing(self):
        mine = shutil.copy(BOILER, self.folder / "mine.fmu")
        for arguments, word in [
            (["--days", 0], "--days"),
            (["--days", ""], "--days"),
            (["--fmu", ""], "--fmu"),
            (["--fmu", self.folder / "absent.fmu"], "absent.fmu"),
            (["--fmu", self.boiler((b'"burner"', b'"flame"'))], "burner"),
            (["--fmu", mine, "--output", mine], "overwrite"),
            (["--fmu", mine, "--report", mine], "--report"),
            (["--output", self.folder / "absent/run.csv"], "run.csv"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(EXAMPLE.refusal(*arguments), word)
        self.assertEqual(mine.read_bytes(), BOILER.read_bytes())


if __name__ == "__main__":
    unittest.main()
