"""DEVStone gives the counts of Cadmium v2."""

import unittest

from example import Example

EXAMPLE = Example("devstone")
run, summary = EXAMPLE.run, EXAMPLE.summary


class Devstone(unittest.TestCase):
    def check(self, arguments, atomics, transitions, events):
        with self.subTest(arguments):
            expected = dict(atomics=atomics, internal=transitions, external=transitions)
            self.assertEqual(summary(*arguments), dict(expected, events=events))

    def test_reference_counts(self):
        self.check(("LI", 100, 100), 9802, 9802, 9802)
        for kind in ("HI", "HO"):
            self.check((kind, 10, 10), 82, 406, 406)
            self.check((kind, 100, 100), 9802, 490051, 490051)
        self.check(("HOmod", 10, 10), 487, 18712, 92764)
        self.check(("HOmod", 20, 20), 3972, 689872, 4097389)

    def test_width_or_depth_one_leaves_one_atomic(self):
        for kind in ("LI", "HI", "HO", "HOmod"):
            for size in ((1, 1), (1, 7), (7, 1), (1000000, 1)):
                self.check((kind, *size), 1, 1, 1)

    def test_the_greatest_depth(self):
        self.check(("HO", 3, 2000), 2 * 1999 + 1, 3 * 1999 + 1, 3 * 1999 + 1)

    def test_help(self):
        result = run("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("WIDTH DEPTH", result.stdout)

    def test_bad_input_gets_one_line(self):
        for arguments, word in [
            ([], "three"),
            (["LI", 1, 1, 1], "three"),
            (["XX", 1, 1], "HOmod"),
            (["LI", 0, 1], "WIDTH"),
            (["LI", 1, -1], "DEPTH"),
            (["LI", "2x", 1], "WIDTH"),
            (["LI", "", 1], "WIDTH"),
            (["LI", "1\n", 1], "WIDTH"),
            (["LI", 10000000000000000000000000, 1], "WIDTH"),
            (["LI", 1, 100000], "DEPTH"),
            (["LI", 100000, 1000], "atomics"),
            (["HOmod", 5000, 2], "atomics"),
            (["HI", 900000, 2], "events"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(EXAMPLE.refusal(*arguments), word)


if __name__ == "__main__":
    unittest.main()
