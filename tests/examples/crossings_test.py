"""The crossings example, from its command line."""

import csv
import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = Path(os.environ["GREYBOX_EXAMPLES"]) / "crossings"

PREDICTIVE = "--control predictive"
BLACK_BOX = "--control predictive --black-box"
CONTROLS = ["--control bisection", "--control markov", PREDICTIVE, BLACK_BOX]


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.output = self.folder / "out.csv"

    def start(self, words, *more, stdout=subprocess.PIPE):
        return subprocess.run([PROGRAM, *words.split(), *more], stdout=stdout,
                              stderr=subprocess.PIPE, text=True, timeout=300)

    def rows(self):
        with self.output.open() as file:
            header, *rows = csv.reader(file)
        self.assertEqual(header, ["time", "value"])
        return [(float(time), float(value)) for time, value in rows]

    def summary(self, words):
        result = self.start(words, "--output", self.output)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        pairs = (line.split(": ") for line in result.stdout.splitlines())
        summary = {name: int(value) for name, value in pairs}
        self.assertEqual(list(summary), ["crossings", "steps", "rollbacks", "missed"])
        self.assertEqual(len(self.rows()), summary["crossings"])
        return summary

    def error(self, words, *more):
        result = self.start(words, *more)
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertRegex(result.stderr, r"\Acrossings: .+\n\Z")
        return result.stderr


class Times(Case):
    def check(self, words, expected, delta):
        for control in CONTROLS:
            with self.subTest(control):
                summary = self.summary(f"{words} {control} --tolerance 1e-7")
                self.assertEqual((summary["crossings"], summary["missed"]), (len(expected), 0))
                for k, (time, value) in enumerate(self.rows()):
                    self.assertAlmostEqual(time, expected[k], delta=delta)
                    # Just past zero. The ball only falls through it, and the others alternate.
                    past = value if k % 2 and "ball" not in words else -value
                    self.assertTrue(0 <= past <= 1e-7, value)

    def test_van_der_pol_gives_the_reference_times(self):
        self.check("--model vanderpol --mu 1 --step 0.001 --stop 10",
                   [2.161695, 5.493156, 8.824794], 1e-6)

    def test_van_der_pol_without_damping_is_a_cosine(self):
        self.check("--mu 0 --step 0.01 --stop 20", [(k + 0.5) * math.pi for k in range(6)], 1e-7)

    def test_chirp_crosses_where_its_phase_says(self):
        rate = 0.004
        times = ((math.sqrt(1 + 2 * rate * (k + 0.5) * math.pi) - 1) / rate for k in range(100))
        self.check("--model chirp --step 0.01 --stop 100", [t for t in times if t < 100], 2e-7)

    def test_ball_bounces_in_a_geometric_series(self):
        fall = math.sqrt(2 / 9.81)
        times = [fall * (1 + 2 * sum(0.7 ** j for j in range(1, k + 1))) for k in range(8)]
        self.check(f"--model ball --step 0.1 --stop {times[-1] + 0.01}", times, 5e-6)

    def test_ball_comes_to_rest_just_before_the_limit_of_the_series(self):
        limit = math.sqrt(2 / 9.81) * (1 + 0.7) / (1 - 0.7)
        for control in CONTROLS:
            with self.subTest(control):
                self.assertEqual(self.summary(f"--model ball --stop 10 {control}")["missed"], 0)
                self.assertTrue(limit - 0.02 < self.rows()[-1][0] < limit)


class Counts(Case):
    def test_markov_saves_on_bisection(self):
        bisection, markov = (
            self.summary(f"--step 0.1 --stop 1000 --tolerance 1e-6 {c}") for c in CONTROLS[:2])
        # The first is at 2.16 s, and half the limit cycle's period is 3.3316 s.
        self.assertEqual((bisection["crossings"], markov["crossings"]), (300, 300))
        self.assertAlmostEqual(bisection["rollbacks"] / 300, 16.8, delta=1)
        self.assertLessEqual(markov["rollbacks"], 0.15 * bisection["rollbacks"])
        self.assertLessEqual(markov["steps"], 0.8 * bisection["steps"])

    def test_predictive_adds_at_most_three_steps_a_crossing_and_no_rollback(self):
        for model, step in {"vanderpol": 0.1, "lorenz": 0.02, "chirp": 0.1}.items():
            for control in PREDICTIVE, BLACK_BOX:
                with self.subTest(model=model, control=control):
                    result = self.summary(f"--model {model} --step {step} --stop 1000 {control}")
                    self.assertEqual((result["rollbacks"], result["missed"]), (0, 0))
                    extra = result["steps"] - round(1000 / step)
                    self.assertTrue(0 < extra <= 3 * result["crossings"], result)

    def test_missed_counts_the_rows_beyond_the_tolerance(self):
        # In one tick the signal moves by 2e-9, so this tolerance is seldom met.
        result = self.summary("--tolerance 1e-12 --black-box")
        self.assertGreater(result["missed"], 0)
        self.assertEqual(result["missed"], sum(abs(value) > 1e-12 for _, value in self.rows()))


class CommandLine(Case):
    def test_defaults(self):
        self.assertEqual(self.summary(""), self.summary(
            f"--model vanderpol --mu 1 {PREDICTIVE} --step 0.1 --stop 100 --tolerance 1e-6"))
        self.assertEqual(self.summary("--model lorenz"), self.summary("--model lorenz --step 0.02"))

    def test_help(self):
        result = self.start("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("--black-box", result.stdout)

    def test_bad_numbers_name_their_option(self):
        for option in "--step", "--stop", "--tolerance", "--mu":
            for value in ["-1", "nan", "inf", "-inf", "x"] + ["0"] * (option != "--mu"):
                with self.subTest(option=option, value=value):
                    self.assertIn(option, self.error(f"{option}={value}"))
        self.assertIn("--mu", self.error("--mu", ""))
        self.assertIn("tick", self.error("--step 6e-10"))
        self.assertIn("--stop", self.error("--stop 1e300"))

    def test_bad_choices_leave_the_output_alone(self):
        self.output.write_text("kept")
        for words, text in {"--model duffing": "vanderpol", "--control newton": "predictive",
                            "--black-box --control markov": "rollback",
                            "--black-box --control bisection": "rollback",
                            "--model lorenz --mu 1": "--mu", "stray": "stray"}.items():
            with self.subTest(words):
                self.assertIn(text, self.error(words, "--output", self.output))
                self.assertEqual(self.output.read_text(), "kept")

    def test_unwritable_output(self):
        for path in self.folder, self.folder / "absent" / "out.csv", "/dev/full":
            with self.subTest(path):
                self.assertIn(str(path), self.error("--output", path))
        self.assertIn("empty", self.error("--output", ""))

    def test_full_standard_output(self):
        with open("/dev/full", "w") as full:
            result = self.start("", stdout=full)
        self.assertEqual(result.returncode, 1)
        self.assertEqual(result.stderr, "crossings: cannot write to standard output\n")

    def test_rows_before_a_blow_up_are_kept(self):
        # RK4 bears this step up to the first crossing, but not in the jump that follows.
        words = "--mu 10 --step 0.1 --control bisection"
        message = self.error(words, "--output", self.output)
        self.assertIn("NaN or infinite", message)
        kept = self.rows()
        self.assertTrue(kept)
        self.summary(f"{words} --stop {kept[-1][0] + 0.1}")
        self.assertEqual(kept, self.rows())


if __name__ == "__main__":
    unittest.main()
