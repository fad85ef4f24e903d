"""The cosimulate example on one FMU, from its command line."""

import csv
import math
import os
import re
import signal
import subprocess
import tempfile
import time
import unittest
import zipfile
from pathlib import Path

PROGRAM = Path(os.environ["GREYBOX_EXAMPLES"]) / "cosimulate"
FMUS = Path(os.environ["GREYBOX_FMUS"])


def numbers(text: str) -> list[float]:
    return [float(word) for word in text.split()]


class Case(unittest.TestCase):
    """Every run must leave its temporary folder empty."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.output = self.folder / "out.csv"
        self.temporary = self.folder / "temporary {a+b}"
        self.temporary.mkdir()

    def launch(self, file, words="", *more, **options):
        path = FMUS / f"{file}.fmu" if isinstance(file, str) else file
        return subprocess.Popen(
            [PROGRAM, path, *words.split(), *more], cwd=self.folder, text=True,
            env={**os.environ, "TMPDIR": str(self.temporary)},
            stdout=subprocess.PIPE, stderr=subprocess.PIPE, **options)

    def finish(self, process):
        with process:
            try:
                out, err = process.communicate(timeout=300)
            finally:
                process.kill()
        self.assertEqual(list(self.temporary.iterdir()), [])
        return process.returncode, out, err

    def simulate(self, file, words="", *more):
        status, out, err = self.finish(self.launch(file, words, *more, "--output", self.output))
        self.assertEqual((status, err), (0, ""))
        return {name: float(value) for name, value in re.findall(r"(.+): (.+)", out)}

    def error(self, file, words="", *more, **options):
        status, out, err = self.finish(self.launch(file, words, *more, **options))
        self.assertEqual((status, out), (1, ""))
        self.assertRegex(err, r"\Acosimulate: .+\n\Z")
        return err

    def rows(self):
        with self.output.open(newline="") as file:
            return list(csv.DictReader(file))

    def column(self, name):
        return [float(row[name]) for row in self.rows()]

    def assert_close(self, got, wanted, delta=1e-12):
        self.assertEqual(len(got), len(wanted))
        for one, other in zip(got, wanted):
            self.assertAlmostEqual(one, other, delta=delta)

    def assert_follows(self, name, function, delta):
        self.assert_close(self.column(name), [function(t) for t in self.column("time")], delta)

    def write(self, name, text, encoding="utf-8"):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(text.encode(encoding))
        return path

    def edited(self, name, *changes):
        """A copy of an FMU, with patterns in its description replaced."""
        path = self.folder / "edited.fmu"
        with zipfile.ZipFile(FMUS / f"{name}.fmu") as old, zipfile.ZipFile(path, "w") as new:
            for entry in old.namelist():
                content = old.read(entry)
                for pattern, text in changes if entry.endswith(".xml") else ():
                    content, count = re.subn(pattern.encode(), text.encode(), content)
                    self.assertGreater(count, 0, pattern)
                new.writestr(entry, content)
        return path


class Runs(Case):
    def test_defaults_come_from_the_file(self):
        for name in ("lag2", "lag3", "lag_stateless2", "lag_fixed3"):
            with self.subTest(name):
                self.assertEqual(self.simulate(name, "--set u=3 --set T=2"),
                                 {"end": 10, "steps": 100, "rollbacks": 0})
                self.assertEqual(list(self.rows()[0]), ["time", "y"])
                self.assertEqual(self.column("time"), [k / 10 for k in range(101)])
                self.assert_follows("y", lambda t: 3 * (1 - math.exp(-t / 2)), 1e-6)

    def test_a_file_with_no_experiment(self):
        file = self.edited("lag3", ("<DefaultExperiment.*>", ""))
        for words, end in [("", 1), ("--stop 0.001", 0.001)]:
            self.assertEqual(self.simulate(file, words), {"end": end, "steps": 100, "rollbacks": 0})

    def test_the_last_row_is_at_the_end(self):
        for name, words, times in [("lag2", "--stop 1 --step 0.4", "0 0.4 0.8 1"),
                                   ("lag_fixed2", "--stop 1 --step 0.4", "0 0.4 0.8"),
                                   ("lag3", "--stop 0", "0")]:
            self.simulate(name, words)
            self.assertEqual(self.column("time"), numbers(times))

    def test_time_is_the_fmus_own(self):
        self.write("in.csv", "time,u\n-1,0\n1,2\n")
        file = self.edited("gain3", ('startTime="0"', 'startTime="-0.5"'))
        self.simulate(file, "--stop 0.5 --step 0.5 --interface me --input in.csv")
        self.assertEqual(self.column("time"), [-0.5, 0, 0.5])
        self.assertEqual(self.column("y"), [1, 2, 3])

    def test_arrays_binaries_and_text(self):
        self.simulate("types3", "--stop 0.1 --set n=2 --set binary_in=00fF1a",
                      "--set", "vector_in=1.5 -2", "--set", 'string_in=a,"b"=c')
        row = self.rows()[-1]
        self.assertEqual({name: row[name] for name in row if name.startswith("vector")},
                         {"vector_out[0]": "1.5", "vector_out[1]": "-2"})
        self.assertEqual((row["binary_out"], row["string_out"]), ("00ff1a", 'a,"b"=c'))
        self.simulate("types2", "--stop 0 --set", b"string_in=caf\xe9")
        self.assertEqual(self.rows()[0]["string_out"], r"caf\xe9")

    def test_nothing_becomes_a_formula(self):
        file = self.edited("types2", ('name="y"', 'name="=SUM(1,2)"'))
        self.simulate(file, "--stop 0 --set string_in=@A1")
        self.assertEqual(self.rows()[0]["'=SUM(1,2)"], "0")
        self.assertEqual(self.rows()[0]["string_out"], "'@A1")

    def test_crossings_get_rows(self):
        self.write("in.csv", "time,u\n0,1\n")
        for more in ("", "--black-box", "--control bisection", "--control markov"):
            with self.subTest(more):
                summary = self.simulate(
                    "lag3", f"--set y=-1 --input in.csv --stop 1 --watch y --tolerance 1e-7 {more}")
                self.assertEqual((summary["crossings"], summary["missed"]), (1, 0))
                self.assertEqual(summary["rollbacks"] > 0, "control" in more)
                self.assert_close(self.column("time"),
                                  sorted([math.log(2), *(k / 10 for k in range(11))]), 2e-6)
                self.assertTrue(0 <= self.column("y")[7] <= 1e-7)

    def test_a_watched_local_gets_a_column(self):
        summary = self.simulate("ball2", "--stop 0.6 --watch der(h) --tolerance 1e-3")
        self.assertEqual((summary["crossings"], summary["missed"]), (1, 1))
        self.assertEqual(self.column("der(h)"), self.column("v"))

    def test_info_needs_no_binary(self):
        status, out, err = self.finish(self.launch("windows3", "--info"))
        self.assertEqual((status, err), (0, ""))
        for line in ("fmi version: 3.0", "co-simulation: white box", "stop: 10", "step: 0.1",
                     "input: u (Float64, m, start 0)"):
            self.assertIn(line, out.splitlines())
        self.assertIn("co-simulation: black box, fixed step",
                      self.finish(self.launch("lag_fixed_state2", "--info"))[1])


class Inputs(Case):
    def drive(self, name, table, words, encoding="utf-8"):
        self.simulate(name, words, "--input", self.write("in.csv", table, encoding))

    def test_ramps_jumps_gaps_and_ends(self):
        self.drive("gain2", "time,u\n0.1,1\n0.2,\n0.3,3\n0.3,-1\n0.7,3\n0.8,4\n",
                   "--interface me --set k=1 --stop 0.75")
        self.assert_close(self.column("y"), numbers("1 1 2 -1 0 1 2 3 3.5"))
        self.drive("gain3", "time,u\n0,0\n0.2,2\n", "--interface me --set k=1 --stop 0.4")
        self.assert_close(self.column("y"), numbers("0 1 2 2 2"))

    def test_an_input_is_held_through_a_step(self):
        self.drive("lag2", "time,u\n0,0\n1,0\n1,1\n", "--stop 3")
        self.assert_follows("y", lambda t: 1 - math.exp(-max(t - 1, 0)), 1e-6)

    def test_all_types(self):
        first = {"int8": "-128", "uint8": "0", "int64": str(-2**63), "uint64": "0", "bool": "FALSE",
                 "string": "007", "binary": "0010", "enum": "2", "float32": "0"}
        last = {"int8": "127", "uint8": "255", "int64": str(2**63 - 1), "uint64": str(2**64 - 1),
                "bool": "True", "string": "", "binary": "ff", "enum": "3", "float32": "1"}
        table = (f"time,{','.join(name + '_in' for name in first)},matrix_in,vector_in[1]\n"
                 f"0,{','.join(first.values())},1 2 3 4 5 6,0\n1,{','.join(last.values())},7,8\n")
        self.drive("types3", table, "--stop 1.5 --step 0.5")
        held, changed = self.rows()[2:]
        self.assertEqual({name: held[f"{name}_out"] for name in first},
                         {**first, "bool": "0", "float32": "0.5"})
        self.assertEqual({name: changed[f"{name}_out"] for name in last}, {**last, "bool": "1"})
        self.assertEqual([held[f"matrix_out[{i}]"] for i in range(6)], list("123456"))
        self.assertEqual([held[f"vector_out[{i}]"] for i in range(3)], list("040"))

    def test_tables_as_people_save_them(self):
        for table, encoding in [("Test 4\r\n\r\nTime;U\r\n0;0,5\r\n0,2;1,5\r\n", "utf-16"),
                                (",time,u\n0,0,0.5\n1,0.2,1.5\n", "utf-8-sig"),
                                ("u,time(s)\n0.5,0\n1.5,0.2\n", "utf-8"),
                                ("t [ms]\tu (cm)\n0\t0.05\n200\t0.15\n", "utf-8"),
                                ("time,u\ns,m\n0,0.0005\n0.2,0.0015\n", "utf-8")]:
            with self.subTest(table):
                self.drive("gain_mm3", table, "--interface me --stop 0.2", encoding)
                self.assert_close(self.column("y"), [1, 2, 3])

    def test_bad_tables(self):
        for table, text in [
            ("time,rael_in\n0,1\n", "nearest inputs: 'real_in'"),
            ("time,y\n0,1\n", "no input has this name"),
            ("time,real_in\n1,1\n0,1\n", "line 3.*goes back"),
            ("time,real_in\n0,1\n,1\n", "line 3.*time is missing"),
            ("time,real_in\n0,1\n1,fast\n", "line 3.*not a number"),
            ("time,int_in\n0,1.5\n", "line 2.*whole number"),
            ("time,vector_in\n0,1 2\n", "line 2.*3 elements"),
            ("time,real_in,REAL_IN\n0,1,2\n", "same input"),
            ("time,real_in,int_in\n0,,1\n", "it is empty"),
            ("time [fortnight],real_in\n0,1\n", "'fortnight' is unknown"),
            ("real_in,int_in\n0,1\n", "must be the time"),
            ("0,1\n1,2\n", "needs a header"),
            ("time,real_in\n", "no rows"),
            ("time,bool_in\n0,1\n", "both --set and --input"),
        ]:
            with self.subTest(table):
                self.write("in.csv", table)
                self.assertRegex(self.error("types3", "--input in.csv --set bool_in=0"), text)


class Failures(Case):
    def test_bad_command_lines_leave_the_output_alone(self):
        self.output.write_text("kept")
        for name, words, text in [
            ("absent", "", "absent.fmu"), ("windows3", "", "x86_64-windows"),
            ("old1", "", "1.0"), ("scheduled3", "", "Scheduled Execution"),
            ("lag2", "--step 0", "--step"), ("lag2", "--stop nan", "--stop"),
            ("lag2", "--stop -1", "--stop"), ("lag2", "--stop 1e300", "--stop"),
            ("lag2", "--set T", "NAME=VALUE"), ("lag2", "--set T=fast", "not a number"),
            ("ball2", "--set bounce=1", "nearest names: 'bounces'"),
            ("ball2", "--set bounces=1", "calculated"), ("ball2", "--watch hh", "names: 'h'"),
            ("ball2", "--watch bounces", "cannot be watched"),
            ("lag2", "--tolerance 1", "--watch"), ("lag2", "--watch y --tolerance 0", "above zero"),
            ("lag2", "--watch y --control markov --black-box", "rollback"),
            ("lag_stateless2", "--watch y --control bisection", "black box"),
            ("lag_fixed2", "--watch y", "fixed step"), ("stiff2", "--interface cs", "only Model"),
            ("lag2", "--interface cs --method rk4", "Model Exchange"),
        ]:
            with self.subTest(name=name, words=words):
                self.assertIn(text, self.error(name, words, "--output", self.output))
        self.assertEqual(self.output.read_text(), "kept")

    def test_no_input_is_overwritten(self):
        file, table = self.edited("resource2"), self.write("in.csv", "time,u\n0,1\n")
        (self.folder / "link.csv").symlink_to(table)
        with zipfile.ZipFile(file) as archive:
            archive.extractall(self.folder / "unpacked")
        for model, output in [(file, file), (file, self.folder / "link.csv"),
                              *((self.folder / "unpacked", self.folder / "unpacked" / name)
                                for name in ("modelDescription.xml", "resources/a value.txt"))]:
            before = output.read_bytes()
            self.assertIn("overwrite", self.error(model, "--input in.csv --output", output))
            self.assertEqual(output.read_bytes(), before)

    def test_an_output_that_cannot_be_written(self):
        for path in ("/dev/full", "absent/out.csv"):
            self.assertIn(path, self.error("lag2", "--output", path))

    def test_rows_before_a_failure_are_kept(self):
        for name, words in [("faulty2", ""), ("faulty3", "--interface me")]:
            status, out, err = self.finish(self.launch(name, words, "--output", self.output))
            self.assertEqual((status, out), (1, ""))
            self.assertRegex(err, r"\Afaulty.*: error: status 3.*\ncosimulate: .*Error.*\n\Z")
            self.assertEqual(self.column("time"), [0, 0.1, 0.2])

    def test_a_warning_is_no_failure(self):
        status, out, err = self.finish(self.launch("faulty3", "--set status=1"))
        self.assertEqual((status, out), (0, "end: 10\nsteps: 100\nrollbacks: 0\n"))
        self.assertRegex(err, r"\Afaulty3?: warning: status 1 on demand, 100% at 0.25\n\Z")

    def running(self):
        """A run that is stuck in its first step, for an explicit method takes 10¹² of its own."""
        self.output.unlink(missing_ok=True)
        process = self.launch(
            "stiff3", "--set k=1e13 --output", self.output, start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        while process.poll() is None and not (self.output.exists() and self.rows()):
            time.sleep(0.01)
        self.assertNotEqual(list(self.temporary.iterdir()), [])
        return process

    def test_an_interruption(self):
        for send, number in [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)]:
            process = self.running()
            send(process.pid, number)
            self.assertEqual(self.finish(process)[0], -number)
            self.assertEqual(self.column("x"), [2])

    def test_the_death_of_the_fmus_process(self):
        process = self.running()
        child = next(stat.parent for stat in Path("/proc").glob("[0-9]*/stat")
                     if parent_in(stat) == process.pid)
        os.kill(int(child.name), signal.SIGKILL)
        status, _, err = self.finish(process)
        self.assertEqual(status, 1)
        self.assertRegex(err, r"\Acosimulate: .*has died: Killed\n\Z")


def parent_in(stat: Path) -> int | None:
    try:
        return int(stat.read_bytes().rpartition(b")")[2].split()[1])
    except OSError:
        return None


if __name__ == "__main__":
    unittest.main()
