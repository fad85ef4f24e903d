"""The embedded example agrees with a plain loop, and its frames allocate nothing."""

import math
import os
import re
import subprocess
import unittest

from example import Example

# packages: valgrind

EXAMPLE = Example("embedded")
run, summary = EXAMPLE.run, EXAMPLE.summary


def reference(frames):
    """The times at the gates, the last position and the last speed."""
    gates, position, speed, force, goal, mass = [], 0, 0, 0, 2, 5
    for frame in range(frames):
        command = 40 * (goal - position) - 20 * speed
        passed = False
        for half in (0, 1):  # The drive answers one of its steps later.
            pull, level, side = force / mass, 1.5 if goal else 0.5, 1 if goal else -1
            after = position + speed * 0.01 + pull * 0.01**2 / 2
            if side * position <= side * level < side * after:
                left = level - position
                wait = 2 * left / (speed + side * math.sqrt(speed**2 + 2 * pull * left))
                gates.append(0.02 * frame + 0.01 * half + wait)
                passed = True
            position, speed, force = after, speed + pull * 0.01, max(-20, min(20, command))
        if passed:
            goal, mass = (0, 8) if goal else (2, 5)
    return gates, position, speed


class Embedded(unittest.TestCase):
    def test_matches_a_plain_loop(self):
        self.assertGreater(len(reference(500)[0]), 5)
        for frames in (0, 1, 77, 500, 3000):
            with self.subTest(frames):
                gates, position, speed = reference(frames)
                result = summary(frames)
                self.assertEqual(result["gates"], len(gates))
                self.assertAlmostEqual(result["position_m"], position, delta=1e-6)
                self.assertAlmostEqual(result["speed_m_s"], speed, delta=1e-6)
                if gates:
                    self.assertAlmostEqual(result["last_gate_s"], gates[-1], delta=2e-6)

    def test_the_pace_changes_no_result(self):
        self.assertEqual(summary(500, 100), summary())

    def test_a_longer_run_allocates_no_more(self):
        def allocations(frames):
            said = subprocess.run(
                ["valgrind", "--undef-value-errors=no", "--error-exitcode=1",
                 f"{os.environ['GREYBOX_EXAMPLES']}/embedded", str(frames)],
                capture_output=True, text=True, check=True).stderr
            return re.search(r"total heap usage: ([\d,]+) allocs", said)[1]

        self.assertEqual(allocations(1500), allocations(150))

    def test_help(self):
        result = run("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("FRAMES", result.stdout)

    def test_bad_input_gets_one_line(self):
        for arguments, word in [(["1.5"], "FRAMES"), (["9" * 30], "FRAMES"), ([1, "fast"], "PACE"),
                                ([-1], "-1"), ([1, 1, 7], "7")]:
            with self.subTest(arguments):
                self.assertRegex(EXAMPLE.refusal(*arguments), word)


if __name__ == "__main__":
    unittest.main()
