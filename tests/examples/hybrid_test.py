"""The thermostat example agrees with the closed form."""

import math
import unittest

from example import Example

EXAMPLE = Example("hybrid")
run, summary = EXAMPLE.run, EXAMPLE.summary


def closed_form(delay, stop):
    """The times of the switches, and the last temperature."""
    switches, now, temperature = [], 0, 20
    while True:
        goal, level = (10, 18) if len(switches) % 2 else (30, 22)
        switch = now + 600 * math.log((temperature - goal) / (level - goal)) + delay
        temperature = goal + (temperature - goal) * math.exp((now - min(switch, stop)) / 600)
        if switch > stop:
            return switches, temperature
        switches.append(now := switch)


class Hybrid(unittest.TestCase):
    def test_matches_the_closed_form(self):
        for delay, stop in [(30, 3600), (0, 3600), (0.25, 1234.5), (900, 20000), (30, 100), (0, 0)]:
            with self.subTest(delay=delay, stop=stop):
                switches, temperature = closed_form(delay, stop)
                result = summary("--delay", delay, "--stop", stop)
                self.assertEqual(result["switches"], len(switches))
                self.assertAlmostEqual(result["temperature_c"], temperature, delta=2e-4)
                if switches:
                    self.assertAlmostEqual(result["last_switch_s"], switches[-1], delta=0.005)

    def test_help(self):
        result = run("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("--delay", result.stdout)

    def test_bad_input_gets_one_line(self):
        for arguments, word in [
            (["--delay", -1], "--delay"),
            (["--delay", ""], "--delay"),
            (["--stop", "nan"], "--stop"),
            (["--stop", "1e30"], "--stop"),
            (["--fast"], "--fast"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(EXAMPLE.refusal(*arguments), word)


if __name__ == "__main__":
    unittest.main()
