"""What the examples share: the progress bar, Ctrl-C, and the checks of --report."""

import json
import os
import pty
import re
import select
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from example import Example

EXAMPLES = Path(os.environ["GREYBOX_EXAMPLES"])
ENDLESS = ["crossings", "--stop", "1e9"]


class SessionTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.table, self.page = self.folder / "out.csv", self.folder / "out.html"

    def start(self, name, *arguments, stderr=subprocess.PIPE):
        process = subprocess.Popen(
            [EXAMPLES / name, *arguments], stdout=subprocess.PIPE, stderr=stderr, text=True,
            start_new_session=True, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
        self.enterContext(process)
        self.addCleanup(process.kill)
        return process

    def terminal(self):
        reader, writer = pty.openpty()
        self.addCleanup(os.close, reader)
        self.addCleanup(os.close, writer)
        return reader, writer

    def read_until(self, reader, pattern):
        shown = b""
        while not re.search(pattern, shown):
            self.assertTrue(select.select([reader], [], [], 120)[0], shown)
            shown += os.read(reader, 4096)
        return shown

    def interrupt(self, number, *command):
        """Gives the rows of the table and the data of the page."""
        self.table.unlink(missing_ok=True)
        process = self.start(*command, "--output", self.table, "--report", self.page)
        while not (self.table.exists() and self.table.stat().st_size > 1000):
            self.assertIsNone(process.poll())
            time.sleep(0.01)
        os.killpg(process.pid, number)
        out, err = process.communicate(timeout=120)
        self.assertEqual((process.returncode, out, err), (-number, f"report: {self.page}\n", ""))

        text, page = self.table.read_text(), self.page.read_text()
        self.assertTrue(text.endswith("\n") and page.endswith("</html>\n"))
        header, *rows = (line.split(",") for line in text.splitlines())
        self.assertEqual({len(row) for row in rows}, {len(header)})
        data = json.loads(re.search(r'id="data">(.*?)</script>', page)[1])
        self.assertEqual((data["format"], data["version"]), ("greybox-report", 1))
        self.assertIn("A signal ended the run", data["notes"][0])
        return rows, data["end"] / data["ticks_per_second"]

    def test_an_interruption_leaves_all_that_was_simulated(self):
        for number in (signal.SIGINT, signal.SIGTERM):
            rows, end = self.interrupt(number, *ENDLESS)
            # The oscillator crosses zero every 3.33 s.
            self.assertTrue(0 <= end - float(rows[-1][0]) < 3.4, (end, rows[-1]))

    def test_an_fmu_is_interrupted_through_its_supervisor(self):
        fmu = Path(os.environ["GREYBOX_FMUS"]) / "vanderpol3.fmu"
        rows, end = self.interrupt(signal.SIGINT, "cosimulate", fmu, "--stop", "1e7")
        self.assertEqual(float(rows[-1][0]), end)

    def test_ctrl_c_spares_the_other_processes_until_the_files_are_whole(self):
        rows, end = self.interrupt(signal.SIGINT, "traffic", "--transport", "nats")
        self.assertEqual(float(rows[-1][0]), end)

    def test_a_long_run_shows_a_bar_on_a_terminal_and_wipes_it(self):
        reader, writer = self.terminal()
        process = self.start(*ENDLESS, stderr=writer)
        shown = self.read_until(reader, rb"(\r\[[#-]{30}\] +\d+%  \S+ s of 1e\+09 s *){2}")
        first, second, *_ = map(float, re.findall(rb"%  (\S+) s of", shown))
        self.assertLess(first, second)
        process.terminate()
        self.assertEqual(process.wait(120), -signal.SIGTERM)
        self.read_until(reader, rb"\r {40,}\r$")

    def test_the_bar_changes_no_result(self):
        arguments = ["--control", "markov", "--stop", "10000"]
        process = self.start("crossings", *arguments, stderr=self.terminal()[1])
        plain = Example("crossings").run(*arguments)
        self.assertEqual((process.communicate()[0], ""), (plain.stdout, plain.stderr))

    def test_a_bad_report_is_refused_before_the_run(self):
        self.page.write_text("mine")
        for (name, *arguments), words in [
            ([*ENDLESS, "--report", self.folder / "absent/a.html", "--output", self.page],
             "cannot be written"),
            ([*ENDLESS, "--report", self.table], "ends in .html"),
            ([*ENDLESS, "--report", self.page, "--output", self.page], "would overwrite"),
            (["replay", self.page, f"--report={self.page}"], "would overwrite"),
            (["radio", "--report"], "needs a file name"),
        ]:
            with self.subTest(words):
                self.assertRegex(Example(name).refusal(*arguments), words)
        self.assertEqual(self.page.read_text(), "mine")


if __name__ == "__main__":
    unittest.main()
