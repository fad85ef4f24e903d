"""The vehicle example, from its command line."""

import csv
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

PROGRAM = Path(os.environ["GREYBOX_EXAMPLES"]) / "vehicle"
CYCLES = Path(os.environ["GREYBOX_SHARED_DIR"]) / "data" / "drive-cycles"

# Up to 10 m/s in 10 s, 20 s at that speed, and 10 s to a stand.
TRAPEZIUM = "0,0\n10,10\n30,10\n40,0\n"
TRAPEZIUM_M = 300


class Case(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.cycle = self.folder / "cycle.csv"
        self.output = self.folder / "out.csv"

    def start(self, *arguments):
        return subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, timeout=300)

    def summary(self, *arguments):
        result = self.start(*arguments)
        self.assertEqual((result.returncode, result.stderr), (0, ""))
        pairs = (line.split(": ") for line in result.stdout.splitlines())
        return {name: float(value) for name, value in pairs}

    def drive(self, text, *arguments):
        self.cycle.write_text(text)
        return self.summary("--cycle", self.cycle, "--weather", "clear", *arguments)

    def error(self, *arguments):
        result = self.start(*arguments)
        self.assertEqual((result.returncode, result.stdout), (1, ""))
        self.assertRegex(result.stderr, r"\Avehicle: .+\n\Z")
        return result.stderr

    def recorded(self, column):
        with self.output.open() as file:
            return [float(row[column]) for row in csv.DictReader(file)]


class Physics(Case):
    def test_standard_cycles_give_their_published_distances(self):
        if not CYCLES.is_dir():
            self.skipTest(f"{CYCLES} is missing")
        use = {}
        for name, metres in {"udds": 11990, "hwfet": 16507, "us06": 12888}.items():
            result = self.summary("--cycle", CYCLES / f"{name}.csv", "--weather", "clear")
            self.assertAlmostEqual(result["distance_m"], metres, delta=0.002 * metres)
            use[name] = result["fuel_l"] / metres * 1e5
        self.assertTrue(4 < use["hwfet"] < use["udds"] < use["us06"] < 10, use)

    def test_an_hour_at_a_stand_burns_the_idle_rate(self):
        result = self.drive("0,0\n3600,0\n")
        self.assertEqual(result["distance_m"], 0)
        self.assertAlmostEqual(result["fuel_l"], 0.7, delta=0.005)

    def test_a_steady_speed_burns_what_the_road_load_asks(self):
        road_load = 0.009 * 1400 * 9.81 + 0.5 * 1.2 * 0.66 * 25**2
        litres = (6200 + 300 * 25 + road_load * 25 / 0.34) * 1010 / 32e6
        result = self.drive("0,25\n1010,25\n")
        self.assertAlmostEqual(result["fuel_l"], litres, delta=0.001 * litres)
        self.assertAlmostEqual(result["distance_m"], 25250, delta=0.1)

    def test_grip_and_power_limit_the_car(self):
        self.drive("0,0\n6,55\n40,55\n", "--output", self.output)
        speeds = self.recorded("controller.speed")
        fastest = max(b - a for a, b in zip(speeds, speeds[1:])) / 0.1
        self.assertAlmostEqual(fastest, (0.9 * 0.55 - 0.009) * 9.81, delta=0.01)
        self.assertAlmostEqual(max(self.recorded("controller.power")), 100e3, delta=1e3)

    def test_the_car_stops_and_never_reverses(self):
        self.drive("0,20\n5,20\n6,0\n30,0\n", "--output", self.output)
        places = self.recorded("controller.distance")
        self.assertEqual(places, sorted(places))
        self.assertEqual(self.recorded("controller.speed")[-1], 0)


class Scheduling(Case):
    def test_in_clear_weather_the_only_events_are_markers(self):
        result = self.summary("--weather", "clear")
        self.assertAlmostEqual(result["distance_m"], result["cycle_distance_m"], delta=5)
        markers = result["distance_m"] // 250
        self.assertEqual((result["events"], result["rollbacks"]), (markers, 0))
        # Each marker cuts one step of the controller and one of perception.
        self.assertEqual(result["steps"], 600 * (50 + 10 + 8) + 2 * markers)

    def test_mixed_weather_slows_the_car_with_rollbacks_and_no_late_event(self):
        result = self.summary()
        self.assertLess(result["distance_m"], 0.95 * result["cycle_distance_m"])
        self.assertGreater(result["rollbacks"], 0)
        self.assertEqual(result["late_events"], 0)

    def test_the_other_strategies_deliver_late_events(self):
        exact = self.summary()["distance_m"]
        paper = self.summary("--strategy", "paper")
        conservative = self.summary("--strategy", "conservative")
        for result in paper, conservative:
            self.assertAlmostEqual(result["distance_m"], exact, delta=0.02 * exact)
        self.assertEqual(conservative["rollbacks"], 0)
        self.assertGreater(conservative["late_events"], paper["late_events"])


class CycleFiles(Case):
    def test_forms_that_people_save(self):
        for text, unit in [
            (TRAPEZIUM, "m/s"),
            ("t,v,note\n0,0,a\n10,10,b\n30,10,c\n40,0,d\n", "m/s"),
            ("Time (s),Speed (km/h)\n0,0\n10,36\n30,36\n40,0\n", "km/h"),
            ("t\tv\ns\tmph\n0\t0\n10\t22.3694\n30\t22.3694\n40\t0\n", "mph"),
            ("Zeit;Tempo\r\n0;0\r\n2,5;2,5\r\n10;10\r\n30;10\r\n40;0\r\n", "m/s"),
            ("0,0\n0.001,0.001\n10,10\n10.37,10\n30,10\n40,0\n", "m/s"),
            ("1700000000,0\n1700000010,10\n1700000030,10\n1700000040,0\n", "m/s"),
            ("-10,0\n0,10\n20,10\n30,0\n", "m/s"),
        ]:
            with self.subTest(text):
                result = self.drive(text, "--speed-unit", unit)
                self.assertAlmostEqual(result["distance_m"], TRAPEZIUM_M, delta=0.5)

    def test_bad_cycles_name_file_line_and_cause_and_spare_the_output(self):
        self.output.write_text("precious")
        for text, line, cause in [
            ("0\n1\n2\n", 1, "one column"),
            ("t,v\n0,0\n", 2, "only row"),
            ("t,v\n0,0\n1,fast\n2,0\n", 3, "not a number"),
            ("0,fast\n1,1\n2,0\n3,0\n", 2, "looks like data"),
            ("t,v\n0,0\n1,\n2,0\n", 3, "speed is missing"),
            ("t,v\n0,0\n,1\n2,0\n", 3, "time is missing"),
            ("t,v\n0,0\n1,inf\n2,0\n", 3, "infinite"),
            ("t,v\n0,0\n1,-1\n2,0\n", 3, "negative"),
            ("t,v\n0,0\n2,1\n1,0\n", 4, "must rise"),
            ("t,v\n0,0\n2,1\n2,0\n", 4, "must rise"),
            ("t,v\n0,0\n600000,10\n", 3, "in seconds"),
            ("t,v\n0,0\n0.1,1\n", 3, "in seconds"),
            ("t,v\n0,0\n0.5,20\n1,0\n2,20\n", 5, "in seconds"),
            ("t,v\n0,0\n60,120\n", 3, "--speed-unit"),
            ("t,speed_kmh\n" + TRAPEZIUM, 2, "--speed-unit km/h"),
            ("cycSecs,cycMph\n" + TRAPEZIUM, 2, "--speed-unit mph"),
            ("t,v\ns,km/h\n" + TRAPEZIUM, 3, "--speed-unit km/h"),
            ("t,v (ft/s)\n" + TRAPEZIUM, 2, "convert"),
            ("time [min],v\n" + TRAPEZIUM, 2, "must be seconds"),
            (",time,speed\n0,0,0\n1,10,5\n2,20,0\n", 2, "must be speed"),
        ]:
            with self.subTest(text):
                self.cycle.write_text(text)
                message = self.error("--cycle", self.cycle, "--output", self.output)
                self.assertIn(str(self.cycle), message)
                self.assertRegex(message, rf"line {line}\b.*{cause}")
                self.assertEqual(self.output.read_text(), "precious")

    def test_files_without_a_cycle(self):
        self.assertIn(str(self.cycle), self.error("--cycle", self.cycle))
        for text in "", "t,v\n":
            self.cycle.write_text(text)
            self.assertIn(str(self.cycle), self.error("--cycle", self.cycle))


class CommandLine(Case):
    def test_output_has_a_row_every_tenth_of_a_second(self):
        self.drive(TRAPEZIUM, "--output", self.output)
        self.assertEqual(self.recorded("time"), [i / 10 for i in range(401)])
        self.assertAlmostEqual(self.recorded("controller.speed")[50], 5, delta=0.01)
        self.assertAlmostEqual(self.recorded("controller.distance")[-1], TRAPEZIUM_M, delta=0.5)

    def test_output_never_replaces_the_cycle(self):
        self.cycle.write_text(TRAPEZIUM)
        (self.folder / "soft").symlink_to(self.cycle)
        os.link(self.cycle, self.folder / "hard")
        for name in "cycle.csv", "soft", "hard":
            message = self.error("--cycle", self.cycle, "--output", self.folder / name)
            self.assertIn("overwrite", message)
            self.assertEqual(self.cycle.read_text(), TRAPEZIUM)

    def test_an_output_that_cannot_be_written_is_an_error(self):
        self.cycle.write_text("0,0\n1,0\n")
        for path in self.folder, self.folder / "absent" / "out.csv", "/dev/full":
            self.assertIn(str(path), self.error("--cycle", self.cycle, "--output", path))

    def test_bad_arguments_are_named(self):
        for arguments in [["--weather", "snow"], ["--strategy", "best"], ["--cycle"], ["--fast"],
                          ["--cycle", ""], ["--speed-unit", "mph"]]:
            self.assertIn(arguments[0], self.error(*arguments))

    def test_help(self):
        result = self.start("--help")
        self.assertEqual(result.returncode, 0)
        self.assertIn("--speed-unit", result.stdout)


if __name__ == "__main__":
    unittest.main()
