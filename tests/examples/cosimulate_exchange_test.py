"""Model Exchange through the cosimulate example, against closed forms."""

import itertools
import math
import unittest

from cosimulate_test import Case

METHODS = ("dormand-prince", "rk4", "rosenbrock")
RUNS = [(version, f"--method {method} {box}")
        for version, method, box in itertools.product((2, 3), METHODS, ("", "--black-box"))]


def ball(time: float) -> tuple[float, int]:
    """The height and the count of bounces."""
    speed = math.sqrt(2 * 9.81)
    time += speed / 9.81
    bounces = 0
    while speed >= 0.1 and time >= 2 * speed / 9.81:
        time -= 2 * speed / 9.81
        speed *= 0.7
        bounces += 1
    return (speed * time - 9.81 * time**2 / 2 if speed >= 0.1 else 0), bounces


class Exchange(Case):
    def test_each_method(self):
        for version, words in RUNS:
            with self.subTest(version=version, words=words):
                summary = self.simulate(f"lag{version}", f"--set u=1 --stop 2 {words}")
                self.assertEqual((summary["steps"], summary["rollbacks"]), (20, 0))
                self.assert_follows("y", lambda t: 1 - math.exp(-t), 1e-5)

    def test_rk4_takes_one_step_of_its_own_in_each(self):
        self.simulate("lag2", "--set y=1 --stop 2 --step 0.5 --method rk4")
        factor = sum((-0.5)**k / math.factorial(k) for k in range(5))
        self.assert_close(self.column("y"), [factor**k for k in range(5)])

    def test_a_stiff_model_that_depends_on_time(self):
        for version in (2, 3):
            self.simulate(f"stiff{version}", "--stop 1 --method rosenbrock")
            self.assert_follows("x", lambda t: math.cos(t) + math.exp(-1e6 * t), 1e-5)
            self.simulate(f"stiff{version}", "--stop 1 --set k=3")
            self.assert_follows("x", lambda t: math.cos(t) + math.exp(-3 * t), 1e-5)

    def test_state_events(self):
        for version, words in RUNS:
            with self.subTest(version=version, words=words):
                self.simulate(f"ball{version}", f"--step 0.1 {words}")
                self.assertEqual(len(self.rows()), 31)
                self.assert_follows("h", lambda t: ball(t)[0], 1e-5)
                self.assert_follows("bounces", lambda t: ball(t)[1], 0)

    def test_time_events_and_an_fmu_that_ends_the_run(self):
        for version, box, step in itertools.product((2, 3), ("", "--black-box"), (0.1, 0.4, 2)):
            with self.subTest(version=version, box=box, step=step):
                summary = self.simulate(
                    f"stair{version}",
                    f"--interface me --set period=0.3 --set last=5 --step {step} {box}")
                # A black box speaks only at the ends of its steps.
                end = math.ceil(1.5 / step - 1e-9) * step if box else 1.5
                self.assertAlmostEqual(summary["end"], end)
                self.assertAlmostEqual(self.column("time")[-1], end)
                self.assert_follows("count", lambda t: min(math.floor(t / 0.3 + 1e-9), 5), 0)

    def test_a_time_event_on_the_grid_shows_in_its_own_row(self):
        for box in ("", "--black-box"):
            summary = self.simulate("stair2", f"--interface me --set period=0.1 --step 0.1 {box}")
            self.assertEqual(self.column("count"), list(range(10)))
            self.assertEqual(summary["steps"], 9)
            # The event at 3 * 0.1 is past this stop time, which the FMU would not allow.
            self.simulate("stair2", f"--interface me --set period=0.1 --stop 0.3 {box}")

    def test_an_input_that_jumps(self):
        self.write("in.csv", "time,u\n0,0\n1,0\n1,1\n")
        for method in METHODS:
            self.simulate("lag3", f"--input in.csv --stop 2 --method {method}")
            self.assert_follows("y", lambda t: 1 - math.exp(-max(t - 1, 0)), 1e-5)

    def test_discard_shortens_an_adaptive_step(self):
        for version, method in itertools.product((2, 3), METHODS):
            with self.subTest(version=version, method=method):
                status, _, err = self.finish(self.launch(
                    f"faulty{version}", f"--set armed=0 --set longest=0.02 --stop 1 --step 0.5 "
                    f"--method {method} --output", self.output))
                if method == "rk4":
                    self.assertEqual(status, 1)
                    self.assertIn("Discard", err)
                else:
                    self.assertEqual(status, 0, err)
                    self.assert_close(self.column("y"), [0, 0.5, 1])
        status, _, err = self.finish(self.launch("faulty3", "--interface me --set status=2"))
        self.assertEqual(status, 1)
        self.assertIn("Discard: status 2 on demand", err.splitlines()[-1])

    def test_an_fmu_that_ends_the_run_at_its_start(self):
        for version in (2, 3):
            self.assertEqual(self.simulate(f"stair{version}", "--interface me --set last=0"),
                             {"end": 0, "steps": 0, "rollbacks": 0})

    def test_step_events(self):
        for version, words in RUNS:
            with self.subTest(version=version, words=words):
                self.simulate(f"wrap{version}", f"--step 0.3 --stop 2.7 {words}")
                self.assert_follows("wraps", math.floor, 0)
                self.assert_follows("x", lambda t: t % 1, 1e-9)

    def test_discrete_inputs_are_events(self):
        self.write("in.csv", "time,int_in\n0,1\n0.2,5\n")
        for version in (2, 3):
            self.simulate(f"types{version}", "--interface me --input in.csv --stop 0.4")
            self.assertEqual(self.column("int_out"), [1, 1, 1, 5, 5])

    def test_rollback_under_a_step_control(self):
        for version, method, control in itertools.product((2, 3), METHODS, ("bisection", "markov")):
            with self.subTest(version=version, method=method, control=control):
                # With no damping it is 2 cos t.
                summary = self.simulate(
                    f"vanderpol_me{version}", "--set mu=0 --stop 5 --watch x0 --tolerance 1e-6 "
                    f"--method {method} --control {control}")
                self.assertEqual((summary["crossings"], summary["missed"]), (2, 0))
                self.assertGreater(summary["rollbacks"], 0)
                self.assert_follows("x0", lambda t: 2 * math.cos(t), 5e-4)
                self.assert_close([t for t, x in zip(self.column("time"), self.column("x0"))
                                   if abs(x) <= 1e-6], [math.pi / 2, 3 * math.pi / 2], 5e-4)

    def test_rollback_across_events(self):
        for version in (2, 3):
            summary = self.simulate(f"ball{version}", "--interface me --step 0.1 --stop 1.3 "
                                    "--watch v --control bisection")
            # The speed jumps across zero at two bounces, and passes it once between them.
            self.assertEqual((summary["crossings"], summary["missed"]), (3, 2))
            self.assert_follows("h", lambda t: ball(t)[0], 1e-6)
            self.assertEqual(self.column("bounces")[-1], 2)

    def test_a_black_box_locates_crossings_with_no_rollback(self):
        for version in (2, 3):
            summary = self.simulate(f"vanderpol_stateless{version}",
                                    "--interface me --set mu=0 --stop 5 --watch x0")
            self.assertEqual([summary[name] for name in ("crossings", "missed", "rollbacks")],
                             [2, 0, 0])

    def test_events_that_pile_up_are_an_error(self):
        self.assertIn("pile up", self.error(
            "ball3", "--interface me --stop 1e-5 --set g=-1e12 --set h=1e-9 --set e=0.99"))


if __name__ == "__main__":
    unittest.main()
