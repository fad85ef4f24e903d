"""The traffic example with a process for each partition."""

# packages: nats-server

import os
import re
import shutil
import signal
import subprocess
import tempfile
import time
import unittest
from pathlib import Path

from example import Example

EXAMPLE = Example("traffic")
PROGRAM = Path(os.environ["GREYBOX_EXAMPLES"]) / "traffic"


def drive(*arguments):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "road.csv"
        return EXAMPLE.summary(*arguments, "--output", path), path.read_bytes()


def living(session):
    """The processes of a session that have not ended, with their command lines."""
    found = {}
    for folder in Path("/proc").glob("[0-9]*"):
        try:
            state, _, _, own = (folder / "stat").read_text().rpartition(")")[2].split()[:4]
            if int(own) == session and state != "Z":
                found[int(folder.name)] = (folder / "cmdline").read_text()
        except OSError:
            pass
    return found


class TrafficOverNats(unittest.TestCase):
    def start(self, *command):
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                   text=True, start_new_session=True)
        self.addCleanup(process.communicate)
        self.addCleanup(process.kill)
        return process

    def until(self, condition):
        deadline = time.monotonic() + 30
        while not condition():
            self.assertLess(time.monotonic(), deadline)
            time.sleep(0.01)

    def start_cluster(self):
        host = self.start(PROGRAM, "--transport", "nats")
        self.until(lambda: sum("--serve\0" in line for line in living(host.pid).values()) == 2)
        return host

    def test_it_writes_the_same_file_as_in_process(self):
        self.assertTrue(drive("--transport", "nats", "--partitions", 3) == drive("--partitions", 3))

    def test_each_process_has_its_own_sumo(self):
        summary, text = drive("--transport", "nats", "--simulator", "sumo")
        self.assertEqual(summary["vehicles_in"],
                         summary["vehicles_out"] + summary["vehicles_on_road"])
        self.assertGreater(summary["handovers"], 100)
        # In one process the first half is built in, so it differs within the first minute.
        self.assertNotEqual(text[:5000], drive("--simulator", "sumo")[1][:5000])

    def test_processes_that_are_started_apart_meet_on_a_server(self):
        server = self.start(shutil.which("nats-server") or "/usr/sbin/nats-server",
                            "-a", "127.0.0.1", "-p", "-1", "--auth", "sesame")
        address = next(match[1] for line in server.stderr
                       if (match := re.search(r"client connections on (\S+)", line)))
        common = ["--transport", "nats", "--partitions", "1", "--simulator", "sumo", "--server"]

        result = EXAMPLE.run(*common, f"nats://{address}")
        self.assertRegex(result.stderr, r"\Atraffic: .*wants credentials.*\n\Z")
        common.append(f"nats://sesame@{address}")
        result = EXAMPLE.run(*common, "--timeout", 1)
        self.assertRegex(result.stderr, r"\Atraffic: 'part1' .*not joined within 1 s.*\n\Z")

        partition = self.start(PROGRAM, *common, "--serve", "1")
        self.assertTrue(drive(*common) == drive("--partitions", 1, "--simulator", "sumo"))
        self.assertEqual(partition.wait(30), 0)

    def test_nothing_is_left_after_an_interrupt(self):
        host = self.start_cluster()
        host.send_signal(signal.SIGTERM if signal.getsignal(signal.SIGINT) == signal.SIG_IGN
                         else signal.SIGINT)
        self.assertLess(host.wait(30), 0)
        self.until(lambda: not living(host.pid))

    def test_nothing_is_left_after_a_failure(self):
        host = self.start_cluster()
        [server] = (pid for pid, line in living(host.pid).items() if "nats-server" in line)
        os.kill(server, signal.SIGKILL)
        self.assertEqual(host.wait(60), 1)
        self.assertRegex(host.stderr.read(), r"\Atraffic: .*NATS server.*\n\Z")
        self.assertEqual(living(host.pid), {})

    def test_bad_input_gets_one_line(self):
        for arguments, word in [
            (["--transport", "pigeon"], "--transport"),
            (["--transport", "nats", "--serve", 1], "--server"),
            (["--transport", "nats", "--server", ""], "--server"),
            (["--transport", "nats", "--timeout", 0], "--timeout"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(EXAMPLE.refusal(*arguments), word)


if __name__ == "__main__":
    unittest.main()
