"""Recorded vehicles pass into the simulator."""

import tempfile
import unittest
from pathlib import Path

from example import Example

EXAMPLE = Example("replay")
HEADER = "time,id,lane,position,speed\n"


class Replay(unittest.TestCase):
    def file(self, text, encoding="utf-8"):
        path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "cars.csv"
        path.write_bytes(text.encode(encoding))
        return path

    def test_the_default(self):
        result = EXAMPLE.summary()
        for name in "vehicles_recorded", "handovers", "vehicles_out":
            self.assertEqual(result[name], 3)

    def test_the_simulator_goes_on_from_the_record(self):
        # At the limit of 20 m/s from 10 m, it passes 1000 m in the 50th second.
        text = HEADER + "1020,ü.*,1,410,20\n1000,ü.*,1,10,20\n1005,parked,0,50,0\n"
        expected = dict(vehicles_recorded=2, handovers=1, vehicles_out=1, vehicles_on_road=1,
                        last_arrival_s=50)
        self.assertEqual(EXAMPLE.summary(self.file(text)), expected)
        saved = text.replace(",", ";").replace("\n", "\r\n")
        self.assertEqual(EXAMPLE.summary(self.file(saved, "utf-16")), expected)
        dated = text.replace("\n10", "\n2024-03-01 08:00:")
        self.assertEqual(EXAMPLE.summary(self.file(dated)), expected)

    def test_help(self):
        self.assertIn("Usage: replay", EXAMPLE.run("--help").stdout)

    def test_bad_input_gets_one_line(self):
        for text, word in [
            ("time,id,lane,position\n0,a,0,0\n", "speed"),
            (HEADER + "0,a,2,0,1\n", "line 2: the lane"),
            (HEADER + "0,a,0,-1,1\n", "line 2: the position"),
            (HEADER + "0,a,0,0,1\n1,a,0,1,\n", "line 3: the speed"),
            (HEADER + "0,a,0,0,1\n,a,0,1,1\n", "line 3: the time"),
            (HEADER + "0,a,0,0,1\n#DIV/0!,a,0,1,1\n", "line 3.*#DIV/0!.* not a number"),
            (HEADER + "#DIV/0!,a,0,0,1\n1,a,0,1,1\n", "line 2.*#DIV/0!.* not a number"),
            (HEADER + "0,a,0,0,1\n1,,0,1,1\n", "line 3: the id"),
            (HEADER + "0,a,0,0,1\n0,a,0,5,1\n", "line 3: .*another sample"),
            (HEADER, "cars.csv"),
        ]:
            with self.subTest(text):
                self.assertRegex(EXAMPLE.refusal(self.file(text)), word)


if __name__ == "__main__":
    unittest.main()
