"""The M/M/1 example agrees with queueing theory."""

import unittest

from example import Example

EXAMPLE = Example("queue")
run, summary = EXAMPLE.run, EXAMPLE.summary


class Queue(unittest.TestCase):
    def test_agrees_with_theory(self):
        # Each tolerance is about four standard errors of the queue's length.
        for arguments, expected, tolerance in [
            ((), dict(utilisation=0.8, queue_length=3.2, stay_s=5), 0.11),
            (("--arrival-rate", 2, "--service-rate", 4),
             dict(utilisation=0.5, queue_length=0.5, stay_s=0.5), 0.06),
        ]:
            result = summary(*arguments)
            self.assertEqual(result["jobs"], 200000)
            self.assertAlmostEqual(result["utilisation"], expected["utilisation"], delta=0.01)
            for name, value in expected.items():
                with self.subTest(arguments=arguments, name=name):
                    self.assertAlmostEqual(result[name + "_theory"], value)
                    self.assertAlmostEqual(result[name], value, delta=tolerance * value)

    def test_the_seed_decides_the_run(self):
        first, again, other = (summary("--jobs", 100, "--seed", seed) for seed in (1, 1, 2))
        self.assertEqual(first, again)
        self.assertNotEqual(first, other)

    def test_help(self):
        result = run("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("--arrival-rate", result.stdout)

    def test_bad_input_gets_one_line(self):
        for arguments, word in [
            (["--arrival-rate", 1], "below"),
            (["--arrival-rate", 0], "--arrival-rate"),
            (["--arrival-rate", "nan"], "--arrival-rate"),
            (["--service-rate", "inf"], "--service-rate"),
            (["--jobs", 0], "--jobs"),
            (["--jobs", -5], "--jobs"),
            (["--jobs", "many"], "--jobs"),
            (["--seed", -1], "--seed"),
            (["--arrival-rate", 1e-06], "lower --jobs"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(EXAMPLE.refusal(*arguments), word)


if __name__ == "__main__":
    unittest.main()
