"""The forecast example on the paper's experiment, on small tables, and on stored entities."""
import csv
import datetime
import math
import os
import pathlib
import pty
import random
import subprocess
import tempfile
import unittest

PROGRAM = pathlib.Path(os.environ["GREYBOX_EXAMPLES"], "forecast")
SANITIZED = b"__asan_init" in PROGRAM.read_bytes()
REGRESSION = pathlib.Path(os.environ.get("GREYBOX_SHARED_DIR", "../shared"), "data/regression")
STORED = pathlib.Path(__file__).parent / "data" / "entity-1"
LEARNERS = (
    "linear huber ransac sgd svr gaussian_process kernel_ridge bayesian_ridge decision_tree "
    "random_forest extra_trees gradient_boosting mlp lars ard cnn rnn bilstm"
).split()
LINEAR = ("--target", "y", "--learners", "linear")
SERIES = ("--time", "day", "--window", "2")


def run(*arguments):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)


def read_rows(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def days(count=60):
    """y is exactly linear in the same day's a and b."""
    draw = random.Random(1).random
    pairs = [(draw(), draw()) for _ in range(count)]
    first = datetime.date(2024, 1, 1)
    return [
        {"day": first + datetime.timedelta(i), "a": a, "b": b, "y": 3 * a - 2 * b + 1}
        for i, (a, b) in enumerate(pairs)
    ]


class ForecastTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = pathlib.Path(folder.name)
        self.saved = self.folder / "saved.entity"

    def write(self, rows):
        path = self.folder / "data.csv"
        with open(path, "w", newline="", encoding="utf-8") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        return path

    def summary(self, *arguments, says=None):
        done = run(*arguments)
        self.assertEqual(done.returncode, 0, done.stderr)
        if says is not None:
            self.assertRegex(done.stderr, says)
        lines = (line.split(": ") for line in done.stdout.splitlines())
        return {name: value if name == "selected" else float(value) for name, value in lines}

    def refused(self, text, *arguments):
        done = run(*arguments)
        self.assertEqual((done.returncode, done.stdout), (1, ""), done.stderr)
        self.assertEqual(len(done.stderr.splitlines()), 1, done.stderr)
        self.assertIn(text, done.stderr)

    def shared(self, name):
        if not (REGRESSION / name).exists():
            self.skipTest(f"{REGRESSION / name} is missing")
        return REGRESSION / name

    def test_madrid(self):
        learners = ["linear", "bayesian_ridge"] if SANITIZED else LEARNERS
        summary = self.summary(
            self.shared("weather_madrid_LEMD_1997_2015.csv"),
            *("--time", "CET", "--window", "8", "--target", "Mean TemperatureC"),
            *("--inputs", "Min TemperatureC,Max TemperatureC,Mean TemperatureC"),
            *(["--learners", ",".join(learners)] if SANITIZED else []),
            says=r"\A\Z",
        )
        self.assertEqual([name[4:] for name in summary if name.startswith("mse.")], learners)
        self.assertEqual(summary["samples"], 6760)
        self.assertEqual(summary["persistence_mse"], 4.1649)
        self.assertEqual(summary["mse.linear"], 3.4705)
        self.assertLessEqual(summary["test_mse"], 3.5)
        self.assertEqual(summary["test_mse"], summary["mse." + summary["selected"]])

    def test_a_table_is_tested_on_every_fifth_row(self):
        data = self.shared("concrete.csv")
        summary = self.summary(data, "--target", "strength", "--learners", "linear")
        self.assertEqual((summary["samples"], summary["test_mse"]), (1030, 140.0464))
        self.assertNotIn("persistence_mse", summary)

    def test_gaps_and_missing_values_in_the_test_part(self):
        rows = days()
        rows[55]["a"] = ""
        del rows[50]
        summary = self.summary(self.write(rows[::-1]), *LINEAR, *SERIES, "--inputs", "a,y")
        self.assertEqual((summary["samples"], summary["dropped"]), (53, 4))
        self.assertEqual(summary["test_mse"], summary["mse.linear"])

    def test_constant_duplicate_text_and_empty_columns(self):
        rows = [{**row, "one": 1, "twin": row["a"], "note": "dry", "rare": ""} for row in days()]
        rows[3]["rare"] = 7
        says = '"note" holds text .*line 2.*; "rare" is mostly empty'
        summary = self.summary(self.write(rows), *LINEAR, says=says)
        self.assertEqual(summary["samples"], 60)
        self.assertLess(summary["test_mse"], 1e-20)

    def test_a_learner_that_fails_stops_nothing(self):
        rows = [{**row, **{f"c{i}": math.sin(i * row["a"]) for i in range(20)}} for row in days(15)]
        arguments = ("--target", "y", "--learners", "ransac,linear,cnn")
        summary = self.summary(self.write(rows), *arguments, says="cnn is left.*\n.*ransac failed")
        self.assertEqual([name for name in summary if name.startswith("mse.")], ["mse.linear"])

    def test_progress_shows_on_a_terminal(self):
        reader, terminal = pty.openpty()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, terminal)
        command = [PROGRAM, self.write(days()), *LINEAR]
        subprocess.run(command, stdout=subprocess.DEVNULL, stderr=terminal, check=True)
        os.write(terminal, b"end")
        shown = b""
        while not shown.endswith(b"end"):
            shown += os.read(reader, 4096)
        self.assertIn(b"#] 100%  1 of 1: linear", shown)

    def test_bad_requests(self):
        self.assertIn("Usage", run("--help").stdout)
        data = self.write(days())
        self.refused("--target", data)
        self.refused("nothing", data, "--target", "nothing")
        self.refused("nothing", data, *LINEAR, "--inputs", "a,nothing")
        self.refused("bilstm", data, "--target", "y", "--learners", "nothing")
        self.refused("predict itself", data, *LINEAR, "--inputs", "a,y")
        self.refused("2024-01-01", data, *LINEAR, "--inputs", "day")
        self.refused("--window", data, *LINEAR, "--time", "day")
        self.refused("--time", data, *LINEAR, "--window", "2")
        self.refused("--window", data, *LINEAR, "--time", "day", "--window=-1")
        self.refused("too few rows", self.write(days(4)), *LINEAR, *SERIES)

    def test_the_data_file_is_never_overwritten(self):
        data = self.write(days())
        before = data.read_bytes()
        self.saved.symlink_to(data)
        for path in (data, self.saved):
            self.refused("overwrite", data, *LINEAR, "--save", path)
        self.assertEqual(data.read_bytes(), before)

    def test_save_and_load(self):
        data = self.write(days())
        load = (data, "--load", self.saved)
        trained = self.summary(data, *LINEAR, "--save", self.saved)
        self.assertEqual(self.summary(*load), trained)
        self.refused("leave out --time", *load, *SERIES)

        trained = self.summary(data, *LINEAR, *SERIES, "--save", self.saved)
        self.assertEqual(self.summary(*load, "--time", "day"), trained)
        self.assertEqual(self.summary(*load, *LINEAR, *SERIES, "--inputs", "Y, b, a"), trained)
        self.refused("--time", *load)
        self.refused("window of 2", *load, "--time", "day", "--window", "3")
        self.refused('predicts "y"', *load, *SERIES, "--target", "a")
        self.refused("--inputs", *load, *SERIES, "--inputs", "a")
        self.refused("linear", *load, *SERIES, "--learners", "svr")
        self.refused("--save", *load, "--save", self.folder / "other")

    def test_damaged_and_foreign_files(self):
        data = STORED / "records.csv"
        whole = (STORED / "linear.entity").read_bytes()
        flipped = whole[:-1] + bytes([whole[-1] ^ 1])
        for content, text in ((whole[:200], "truncated"), (flipped, "damaged"), (b"a,b", "not a")):
            self.saved.write_bytes(content)
            self.refused(text, data, "--time", "day", "--load", self.saved)

    def test_stored_entities_predict_what_they_did(self):
        """With the pinned predictions as the target, the test error is their difference."""
        pinned = read_rows(STORED / "predictions.csv")
        for name in LEARNERS:
            with self.subTest(name):
                data = self.write([{**row, "y": row[name]} for row in pinned])
                summary = self.summary(data, "--time", "day", "--load", STORED / f"{name}.entity")
                self.assertEqual(summary["selected"], name)
                self.assertLess(summary["test_mse"], 1e-10)


if __name__ == "__main__":
    unittest.main()
