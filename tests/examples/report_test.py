"""What a report's page shows in a browser."""
# packages: chromium

import csv
import json
import math
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

from browser import CTRL, SHIFT, Browser
from example import Example

AWKWARD = "</script><!--<img src=x onerror=alert(1)>\"'\\&amp;é\\xff\\x0a"
GUTTER, MARGIN = 58, 10

# For each column of a canvas, the first and the last row that have one of the page's colours.
INK = """((selector, name) => {
  const canvas = document.querySelector(selector), {width, height} = canvas;
  const hex = getComputedStyle(canvas).getPropertyValue(name);
  const wanted = [1, 3, 5].map(i => parseInt(hex.substr(i, 2), 16));
  const copy = new OffscreenCanvas(width, height).getContext('2d');
  copy.drawImage(canvas, 0, 0);
  const {data} = copy.getImageData(0, 0, width, height), found = [];
  for (let x = 0; x < width; ++x) {
    const rows = [];
    for (let y = 0, i = 4 * x; y < height; ++y, i += 4 * width)
      if (data[i + 3] > 100 && wanted.every((c, k) => Math.abs(c - data[i + k]) < 8)) rows.push(y);
    if (rows.length) found.push([x, rows[0], rows.at(-1)]);
  }
  return found;
})"""


def numbers(text):
    return [float(word.replace(",", "")) for word in re.findall(r"-?\d[\d,.]*(?:e-?\d+)?", text)]


class ReportTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        folder = tempfile.TemporaryDirectory()
        cls.addClassCleanup(folder.cleanup)
        cls.folder = Path(folder.name)
        subprocess.run([Path(os.environ["GREYBOX_TESTS"]) / "report_test", "pages for the browser"],
                       cwd=cls.folder, check=True, stdout=subprocess.DEVNULL)
        cls.browser = Browser()
        cls.addClassCleanup(cls.browser.close)

    def open(self, name, **options):
        self.browser.open(self.folder / f"{name}.html", **options)

    def tearDown(self):
        self.browser.evaluate("0")
        for trouble in ("Runtime.exceptionThrown", "Log.entryAdded"):
            self.assertEqual(self.browser.seen(trouble), [])
        self.assertEqual(len(self.browser.seen("Network.requestWillBeSent")), 1)

    def example(self, name, *arguments, **options):
        """Opens its report, and gives its summary."""
        page = self.folder / f"{name}.html"
        result = Example(name).run(*arguments, "--report", page)
        self.assertEqual(result.returncode, 0, result.stderr)
        summary = dict(line.split(": ") for line in result.stdout.splitlines())
        self.assertEqual(summary.pop("report"), str(page))
        self.open(name, **options)
        return summary

    def texts(self, selector):
        return self.browser.texts(selector)

    def tiles(self):
        return dict(zip(self.texts("dt"), (text.replace(",", "") for text in self.texts("dd"))))

    def ink(self, selector, colour):
        return self.browser.evaluate(f"{INK}({json.dumps(selector)}, '--{colour}')")

    def view(self):
        return numbers(self.texts("#range")[0])

    def assert_view(self, first, last, delta=1):
        for got, wanted in zip(self.view(), (first, last), strict=True):
            self.assertAlmostEqual(got, wanted, delta=delta)

    def place(self, time, selector="#signals canvas"):
        """Where a time is on the screen."""
        box, (first, last) = self.browser.box(selector), self.view()
        x = GUTTER + (time - first) / (last - first) * (box["width"] - GUTTER - MARGIN)
        return box["x"] + x, box["y"] + box["height"] / 2

    def column(self, time, selector="#signals canvas"):
        return self.place(time, selector)[0] - self.browser.box(selector)["x"]

    def test_the_vehicle_agrees_with_its_summary_and_its_table(self):
        table = self.folder / "vehicle.csv"
        summary = self.example("vehicle", "--output", table)
        tiles = self.tiles()
        self.assertEqual([tiles["Steps tried"], tiles["Events"], tiles["Rollbacks"]],
                         [summary["steps"], summary["events"], summary["rollbacks"]])
        self.assertEqual(self.texts(".box.white .title"), ["controller", "fuel"])
        self.assertEqual(self.texts(".box.black .title"), ["perception"])
        self.assertEqual((len(self.texts("path.wire")), len(self.texts("path.event"))), (6, 2))
        self.assertIn(f"{summary['rollbacks']} rollbacks", self.texts("#steps .counts")[0])
        self.assertEqual(self.texts("#steps .counts")[1], "6,000 steps")
        self.assertTrue(self.ink("#steps canvas", "undo"))
        self.assertEqual(self.ink("#steps canvas", "bad"), [])
        self.assertEqual(sorted(self.texts("#time td.clip")),
                         ["controller", "fuel", "outside the models", "perception"])
        shares = [numbers(text)[0] for text in self.texts("#time td:last-child")]
        self.assertAlmostEqual(sum(shares), 100, delta=2)

        with table.open() as file:
            row = next(row for row in csv.DictReader(file) if float(row["time"]) == 295)
        self.browser.evaluate("show(294.5, 295.5)")
        self.browser.mouse("Moved", *self.place(295.005))
        shown = dict(zip(self.texts("#signals .name"), self.texts("#signals .value")))
        self.assertEqual(len(shown), 6)
        for name, text in shown.items():
            self.assertAlmostEqual(numbers(text)[0] / float(row[name]), 1, delta=1e-5)
        self.assertEqual(self.texts("#steps .counts")[1], "a step of 100 ms")

    def test_mouse_and_keys_move_the_view(self):
        self.example("hybrid")
        self.assertEqual(self.view(), [0, 3600])
        (left, y), (right, _) = self.place(1000), self.place(2000)
        self.browser.drag(left, right, y)
        self.assert_view(1000, 2000, 5)
        self.browser.drag(self.place(1500)[0], self.place(1200)[0], y, SHIFT)
        self.assert_view(1300, 2300, 8)
        self.browser.click("#signals canvas", clicks=2)
        self.assert_view(0, 3600)
        self.browser.mouse("Wheel", *self.place(1200), deltaX=0, deltaY=-120, modifiers=CTRL)
        self.browser.evaluate("0")
        self.assert_view(600, 2400, 5)

        self.browser.mouse("Moved", 0, 0)
        for key, view in [("0", (0, 3600)), ("+", (900, 2700)), ("ArrowRight", (1260, 3060)),
                          ("-", (0, 3600)), ("ArrowLeft", (0, 3600))]:
            self.browser.press(key)
            self.assert_view(*view)
        self.browser.press("ArrowRight", SHIFT)
        self.assertEqual(self.texts("#signals .cursor"), ["1,836 s"])
        self.browser.click("[title='Zoom in']")
        self.assert_view(900, 2700)
        self.browser.click("#signals .chips button")
        self.assertEqual(self.texts("#signals .name"), [])

    def test_crossings_are_listed_and_marked_where_they_were_located(self):
        table = self.folder / "crossings.csv"
        summary = self.example("crossings", "--control", "bisection", "--stop", 20,
                               "--output", table)
        with table.open() as file:
            times = [float(row["time"]) for row in csv.DictReader(file)]
        self.assertEqual([numbers(text)[0] for text in self.texts("#crossings td button")], times)
        self.assertIn(f"{summary['rollbacks']} rollbacks", self.texts("#steps .counts")[0])
        for canvas, colour in [("#signals canvas", "cross"), ("#crossings canvas", "cross"),
                               ("#steps canvas", "undo")]:
            marked = {x for x, top, bottom in self.ink(canvas, colour) if bottom - top > 3}
            for time in times:
                self.assertIn(int(self.column(time, canvas)), marked)
        self.browser.click("#crossings td button")
        self.assert_view(times[0] - 0.2, times[0] + 0.2, 0.001)
        self.assertEqual(len(self.texts("#crossings td button")), 1)

    def test_light_dark_and_narrow(self):
        def brightness():
            return sum(numbers(self.browser.evaluate(
                "getComputedStyle(document.body).backgroundColor").replace(",", " "))) / 3

        self.example("hybrid", dark=True, width=420)
        self.assertLess(brightness(), 50)
        self.assertTrue(self.ink("#signals canvas", "c0"))
        self.browser.click("#theme")
        self.assertGreater(brightness(), 200)
        self.assertTrue(self.ink("#signals canvas", "c0"))
        self.assertEqual(self.browser.evaluate("document.documentElement.scrollWidth"), 420)

    def assert_peaks_are_drawn(self):
        self.assertEqual(self.texts(".range"), ["-7 to 9"])
        ink = self.ink("#signals canvas", "accent")
        height = self.browser.box("#signals canvas")["height"]
        for time, columns in [(250.001, [x for x, top, _ in ink if top < 0.15 * height]),
                              (750.003, [x for x, _, bottom in ink if bottom > 0.85 * height])]:
            self.assertTrue(0 < len(columns) <= 3, columns)
            self.assertAlmostEqual(columns[0], self.column(time), delta=2.5)

    def test_a_million_samples_are_all_there(self):
        self.open("million")
        self.assert_peaks_are_drawn()
        self.assertEqual(self.texts(".note, .reduced"), [])
        # The work of drawing depends on the width, and not on the number of samples.
        self.browser.evaluate("""(() => {
          const pen = CanvasRenderingContext2D.prototype, lineTo = pen.lineTo;
          window.lines = 0;
          pen.lineTo = function (x, y) { ++lines; lineTo.call(this, x, y); };
          repaint();
        })()""")
        self.assertTrue(1000 < self.browser.evaluate("lines") < 5000)
        self.browser.evaluate("show(500, 500.01)")
        self.browser.mouse("Moved", *self.place(500.0055))
        self.assertAlmostEqual(numbers(self.texts(".value")[0])[0], math.sin(500005), delta=1e-5)

    def test_a_longer_run_is_reduced_and_says_so(self):
        self.open("longer")
        self.assert_peaks_are_drawn()
        self.assertRegex(self.texts(".note")[0], "^Reduced: .* of 4,000,000 samples")
        self.assertLess((self.folder / "longer.html").stat().st_size, 20e6)

    def test_names_stay_text_and_a_failure_is_told(self):
        self.open("names")
        self.assertEqual(self.texts("h1"), [AWKWARD])
        self.assertTrue(self.browser.evaluate("document.title").startswith(AWKWARD))
        failure, note = self.texts(".banner")
        self.assertTrue(failure.startswith("The run failed.") and failure.endswith(AWKWARD))
        self.assertEqual(note, AWKWARD)
        self.assertEqual(self.texts("#steps .name"), [f"{AWKWARD}wave", f"{AWKWARD}kicker"])
        self.assertEqual(self.texts("#crossings .name"), [f"{AWKWARD}wave.{AWKWARD}half"])
        self.assertEqual(self.browser.evaluate("[document.scripts.length, document.images.length]"),
                         [2, 0])
        late = [numbers(text)[-1] for text in self.texts("#steps .counts") if "late" in text]
        self.assertEqual(sum(late), int(self.tiles()["Late events"]))
        self.assertTrue(self.ink("#steps canvas", "bad") or
                        self.ink("#steps .row + .row canvas", "bad"))

    def test_values_that_are_not_finite(self):
        self.open("odd")
        self.assertEqual(self.texts(".range")[:3], ["1 to 3", "", "-1.7977e308 to 1.7977e308"])
        line = {x for x, *_ in self.ink("#signals canvas", "accent")}
        marks = {x for x, *_ in self.ink("#signals canvas", "bad")}
        self.assertLessEqual({int(self.column(0.5)), int(self.column(3))}, line)
        for time, text in [(2, "NaN"), (4, "∞"), (7, "-∞")]:
            self.assertIn(int(self.column(time)), marks)
            self.assertNotIn(int(self.column(time - 0.5)), line)
            self.browser.mouse("Moved", *self.place(time + 0.1))
            self.assertEqual(self.texts(".value")[0], text)
        self.assertGreater(len(self.ink("#signals .row:nth-child(3) canvas", "accent")), 800)

    def test_a_crowd_of_models_says_what_is_left_out(self):
        self.open("crowd")
        notes = " ".join(self.texts(".note"))
        for words in ("first 64 of 300 models", "first 256 of 300 models", "more signals"):
            self.assertIn(words, notes)
        self.assertIn("290 other models", self.texts("#time td"))
        self.browser.click("#steps .pager button:last-child")
        self.assertEqual(self.texts("#steps .name")[0], "k16")
        self.browser.click("#signals input")
        self.browser.call("Input.insertText", text="K123.")
        self.assertEqual(self.texts(".chips button"), ["k123.heard[0]", "k123.heard[1]"])

    def test_an_entity_shows_its_leaderboard_and_its_test_samples(self):
        table, saved = self.folder / "line.csv", self.folder / "line.entity"
        table.write_text("x,<y>\n" + "".join(f"{i},{2 * i + i * i % 7}\n" for i in range(100)))
        for arguments in (["--target", "<y>", "--learners", "decision_tree,linear,ard",
                           "--save", saved], ["--load", saved]):
            summary = self.example("forecast", table, *arguments)
            self.assertEqual(self.texts("h2"), ["line.csv: <y>"])
            names = self.texts("tbody td:first-child")
            self.assertEqual(self.texts(".selected td")[0], summary["selected"])
            self.assertEqual((names[0], len(names)), (summary["selected"], 3))
            for name, text in zip(names, self.texts("tbody td:nth-child(4)")):
                self.assertAlmostEqual(float(text) / float(summary[f"mse.{name}"]), 1, delta=1e-3)
            # Every fifth row is a test sample, and a good fit rises along the diagonal.
            ink = self.ink(".scatter", "accent")
            dots = [top for i, (x, top, _) in enumerate(ink) if i == 0 or x > ink[i - 1][0] + 4]
            self.assertEqual((len(dots), dots), (20, sorted(dots, reverse=True)))

    def test_the_other_examples_have_a_report_and_the_same_summary(self):
        fmu = Path(os.environ["GREYBOX_FMUS"]) / "vanderpol3.fmu"
        for name, arguments, signal in [
            ("cosimulate", [fmu], ".x"), ("multilevel", [], "flow"), ("radio", [], "beacons"),
            ("replay", [], "vehicles"), ("traffic", [], "vehicles"), ("village", [], "moisture"),
        ]:
            with self.subTest(name):
                summary = self.example(name, *arguments)
                self.assertEqual("".join(f"{key}: {value}\n" for key, value in summary.items()),
                                 Example(name).run(*arguments).stdout)
                self.assertIn(signal, self.texts("#signals .name")[0])
                self.assertEqual(bool(self.texts("path.bus")), "bus" in self.texts(".box .title"))
                self.tearDown()
        self.assertEqual(self.texts("#range"), ["9 d to 364 d"])


if __name__ == "__main__":
    unittest.main()
