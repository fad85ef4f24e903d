"""The radio model hears what the geometry of a column says it should."""

import unittest

from example import Example

EXAMPLE = Example("radio")


def receivers(spacing):
    return sum(0 < abs(a - b) * spacing <= 100 for a in range(20) for b in range(20)) / 20


class Radio(unittest.TestCase):
    def test_counts_the_neighbours_in_range(self):
        result = EXAMPLE.summary()
        self.assertAlmostEqual(result["receivers_in_free_flow"], receivers(45))
        self.assertAlmostEqual(result["receivers_in_jam"], receivers(7.5))
        self.assertEqual((result["beacons"], result["handovers"]), (20 * 210, 20))

    def test_arguments(self):
        self.assertIn("Usage: radio", EXAMPLE.run("--help").stdout)
        result = EXAMPLE.run("--range")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"\Aradio: .*'--range'.*\n\Z")


if __name__ == "__main__":
    unittest.main()
