"""The village against the steady states of the rules behind its records."""
import os
import subprocess
import unittest

PROGRAM = os.path.join(os.environ["GREYBOX_EXAMPLES"], "village")


def run(*arguments):
    return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)


class VillageTest(unittest.TestCase):
    def test_means_follow_the_hidden_rules(self):
        done = run()
        self.assertEqual(done.returncode, 0, done.stderr)
        summary = dict(line.split(": ") for line in done.stdout.splitlines())
        self.assertEqual(summary["never.irrigated_days"], "0")
        self.assertGreater(int(summary["when_dry.irrigated_days"]), 50)

        # The dry run gives the year's mean rain, and with it the other's steady state.
        rain = 0.4 * float(summary["never.mean_moisture"]) - 2
        self.assertAlmostEqual(float(summary["never.mean_level"]), 9 + rain / 8, delta=0.15)
        level = float(summary["when_dry.mean_level"])
        draw = int(summary["when_dry.irrigated_days"]) / 356 * level
        self.assertAlmostEqual(level, 9 + rain / 8 - draw / 2, delta=0.25)
        moisture = float(summary["when_dry.mean_moisture"])
        self.assertAlmostEqual(moisture, (2 + rain + draw) / 0.4, delta=1.5)

    def test_help_and_a_bad_argument(self):
        self.assertIn("Usage", run("--help").stdout)
        done = run("--days")
        self.assertEqual(done.returncode, 1)
        self.assertEqual(len(done.stderr.splitlines()), 1)


if __name__ == "__main__":
    unittest.main()
