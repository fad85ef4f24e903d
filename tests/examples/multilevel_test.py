"""Micro beside macro conserves vehicles, and passes on the flow that enters."""

import unittest

from example import Example

EXAMPLE = Example("multilevel")


class Multilevel(unittest.TestCase):
    def test_conserves_vehicles_and_flow(self):
        result = EXAMPLE.summary()
        on_road = result["vehicles_in_micro"] + result["vehicles_in_macro"]
        self.assertEqual(result["vehicles_in"], result["vehicles_out"] + on_road)
        self.assertLess(result["platoons"], result["vehicles_in_macro"])
        # One vehicle in 2 s, and by Little's law 100 of them on 4 km at 20 m/s.
        self.assertAlmostEqual(result["macro_flow_veh_h"], 1800, delta=25)
        self.assertAlmostEqual(on_road, 100, delta=4)

    def test_arguments(self):
        self.assertIn("Usage: multilevel", EXAMPLE.run("--help").stdout)
        result = EXAMPLE.run("more")
        self.assertEqual(result.returncode, 1)
        self.assertRegex(result.stderr, r"\Amultilevel: .*'more'.*\n\Z")


if __name__ == "__main__":
    unittest.main()
