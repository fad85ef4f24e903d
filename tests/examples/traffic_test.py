"""The split road is the same road, whoever simulates its parts."""

import csv
import tempfile
import unittest
from pathlib import Path

from example import Example

EXAMPLE = Example("traffic")


def drive(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "road.csv"
        return EXAMPLE.summary(*arguments, "--output", path), path.read_text()


class Traffic(unittest.TestCase):
    def check(self, summary, text, partitions):
        rows = list(csv.DictReader(text.splitlines()))
        keys = [(float(row["time"]), row["id"]) for row in rows]
        self.assertEqual(keys, sorted(set(keys)))
        self.assertEqual(len({row["id"] for row in rows}), summary["vehicles_in"])
        self.assertEqual(sum(time == 600 for time, _ in keys), summary["vehicles_on_road"])
        self.assertEqual(summary["vehicles_in"],
                         summary["vehicles_out"] + summary["vehicles_on_road"])
        self.assertGreater(summary["vehicles_out"], 100)

        last, crossings = {}, 0
        for row in rows:
            before = last.get(row["id"], row)
            last[row["id"]] = row
            parts = (int(one["edge"][1:]) * partitions // 12 for one in (before, row))
            crossings += len(set(parts)) - 1
            # SUMO moves a vehicle up to a lane that has just closed, and reports it as standing.
            if before is not row and (row["position_edge"], row["speed"]) != ("250", "0"):
                self.assertAlmostEqual(float(row["x"]) - float(before["x"]), float(row["speed"]),
                                       delta=0.11, msg=row)
        self.assertEqual(summary["handovers"], crossings)

        site = [row for row in rows if row["edge"] == "e7"]
        works = [row for row in site if 150 <= float(row["time"]) < 360]
        self.assertEqual({row["lane"] for row in works}, {"1"})
        self.assertAlmostEqual(max(float(row["speed"]) for row in works), 14)
        self.assertAlmostEqual(max(float(row["speed"]) for row in site), 25)

    def test_any_number_of_partitions_gives_the_same_file(self):
        summary, whole = drive("--partitions", 1)
        self.check(summary, whole, 1)
        for partitions in 2, 4, 12:
            with self.subTest(partitions):
                summary, text = drive("--partitions", partitions)
                self.assertTrue(text == whole)
                self.check(summary, text, partitions)

    def test_the_same_controller_drives_sumo(self):
        for partitions in 1, 3:
            with self.subTest(partitions):
                self.check(*drive("--simulator", "sumo", "--partitions", partitions), partitions)

    def test_help(self):
        result = EXAMPLE.run("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("--partitions", result.stdout)

    def test_bad_input_gets_one_line(self):
        for arguments, word in [
            (["--partitions", 0], "--partitions"),
            (["--partitions", 13], "--partitions"),
            (["--partitions", "two"], "--partitions"),
            (["--partitions", ""], "--partitions"),
            (["--simulator", "vissim"], "--simulator"),
            (["--output", ""], "empty"),
            (["--output", Path(__file__) / "road.csv"], "road.csv"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(EXAMPLE.refusal(*arguments), word)


if __name__ == "__main__":
    unittest.main()
