"""The smallest example agrees with Newton's law of cooling, and stays small."""

import math
import os
import subprocess
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2] / "examples" / "cooling.cpp"


class Cooling(unittest.TestCase):
    def test_matches_the_closed_form(self):
        program = Path(os.environ["GREYBOX_EXAMPLES"]) / "cooling"
        name, value = subprocess.check_output([program], text=True).split(": ")
        self.assertEqual(name, "temperature_c")
        # From 90 degrees in a room at 20, after one time constant.
        self.assertAlmostEqual(float(value), 20 + 70 / math.e, delta=0.005)

    def test_has_at_most_25_lines(self):
        self.assertLessEqual(len(SOURCE.read_text().splitlines()), 25)


if __name__ == "__main__":
    unittest.main()
