"""A standard exercise test of horses: rest, walk, trot, canter steps and recovery."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy import signal

from zoo.data.simulators.gaits import GAITS, limb_gyro, sacrum_imu, vertical_range_mm
from zoo.io.tables.files import write_table
from zoo.signals.regression.lactate_curve import LactateCurve

STEP_SPEEDS_M_S = (5.6, 6.8, 8.0, 9.2)
LAST_STEP_MMOL_L = 4.0  # the test ends once lactate passes this
REST_S = 15.0
HEADER_UNITS = {"acc": "m_s2", "gyro": "rad_s"}


@dataclass(frozen=True)
class SimulatedTest:
    tables: dict[str, pd.DataFrame]  # the session's files, by part
    strides: pd.DataFrame  # the truth, with columns named like the features
    curve: LactateCurve
    heart_rate_bpm: np.ndarray  # the truth at each second of the IMUs' clock


@dataclass(frozen=True)
class ExerciseTestSimulator:
    """Horses differ in build, asymmetry and fitness, and their gait changes a little as they tire.

    The stages are short by default. A full test has `warm_up_s=540`, `step_s=150` and `recovery_s=330`.
    """

    subjects: int = 14
    warm_up_s: float = 30.0  # of walk, and again of trot
    step_s: float = 30.0
    recovery_s: float = 30.0
    sample_rate: float = 200.0
    seed: int = 0

    def write(self, folder: Path) -> None:
        for subject in range(self.subjects):
            for part, table in self.test(subject).tables.items():
                write_table(folder / f"horse{subject:02}" / f"test_{part}.csv", table)

    def test(self, subject: int) -> SimulatedTest:
        rng = np.random.default_rng([self.seed, subject])
        steepness, at_last_step_bpm = rng.uniform(2.8, 3.8), rng.uniform(172, 200)
        curve = LactateCurve(
            LAST_STEP_MMOL_L / float(LactateCurve(1, steepness)(at_last_step_bpm)), steepness
        )
        resting_bpm, bpm_per_m_s = rng.uniform(32, 42), rng.uniform(17, 19.5)
        stages = self._stages(curve(resting_bpm + bpm_per_m_s * np.array(STEP_SPEEDS_M_S)))
        seconds = np.arange(np.ceil(stages.end_s.iloc[-1]) + 1)
        speed_m_s = stages.speed_m_s.to_numpy()[np.searchsorted(stages.end_s[:-1], seconds)]
        keep = np.exp(-5 / self.step_s)  # heart rate lags, and has all but settled when a step ends
        heart_rate_bpm = resting_bpm + bpm_per_m_s * signal.lfilter([1 - keep], [1, -keep], speed_m_s)
        strides = _strides(stages, curve(heart_rate_bpm), rng)

        times_s = np.arange(round(seconds[-1] * self.sample_rate)) / self.sample_rate
        tables = {
            part: pd.DataFrame({"time_s": times_s} | with_units(imu(strides, times_s, rng)))
            for part, imu in (("sacrum", sacrum_imu), ("limb", limb_gyro))
        }
        tables |= _monitor(heart_rate_bpm, stages, rng)
        if subject % 3 < 2:  # the others carry no GPS
            gps_m_s = np.abs(speed_m_s + rng.normal(0, 0.1, len(seconds))).round(2)
            tables["speed"] = pd.DataFrame({"time_s": seconds, "speed_m_s": gps_m_s})
        drawn = stages[stages.stage != "warm-up"]
        true_mmol_l = curve(np.interp(drawn.end_s, seconds, heart_rate_bpm))
        lingering = np.where(drawn.stage == "recovery", 0.3 * true_mmol_l.max(), 0)
        lactate_mmol_l = ((true_mmol_l + lingering) * rng.normal(1, 0.04, len(drawn))).round(2)
        tables["blood"] = pd.DataFrame(
            {"time_s": drawn.end_s, "stage": drawn.stage, "lactate_mmol_l": lactate_mmol_l}
        )
        return SimulatedTest(tables, strides, curve, heart_rate_bpm)

    def _stages(self, step_lactates_mmol_l: np.ndarray) -> pd.DataFrame:
        steps = STEP_SPEEDS_M_S[: 3 if step_lactates_mmol_l[2] > LAST_STEP_MMOL_L else 4]
        rows = [
            ("rest", "stand", 0.0, REST_S),
            *(("warm-up", gait, GAITS.speed_m_s[gait], self.warm_up_s) for gait in ("walk", "trot")),
            *((f"step {n}", "canter", speed, self.step_s) for n, speed in enumerate(steps, start=1)),
            ("recovery", "walk", GAITS.speed_m_s["walk"], self.recovery_s),
        ]
        stages = pd.DataFrame(rows, columns=["stage", "gait", "speed_m_s", "duration_s"])
        return stages.assign(end_s=stages.duration_s.cumsum())


def with_units(columns: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    return {f"{name}_{HEADER_UNITS[name.partition('_')[0]]}": values for name, values in columns.items()}


def _strides(stages: pd.DataFrame, lactate_mmol_l: np.ndarray, rng: Generator) -> pd.DataFrame:
    build = pd.Series(rng.normal(1, 0.04, GAITS.shape[1]), GAITS.columns)
    build[["speed_m_s", "bounces"]] = 1
    asymmetry_mm = dict(zip(("sacrum_min_diff_mm", "sacrum_max_diff_mm"), rng.uniform(6, 16, 2), strict=True))
    rows, time_s = [], REST_S
    for stage in stages[1:].itertuples():
        usual = (GAITS.loc[stage.gait] * build).to_dict()
        pace = stage.speed_m_s / usual["speed_m_s"]
        while time_s < stage.end_s:
            fatigue = lactate_mmol_l[int(time_s)] / LAST_STEP_MMOL_L
            changes = {
                "gait": stage.gait,
                "speed_m_s": stage.speed_m_s,
                "hoof_on_s": time_s,
                "stride_s": usual["stride_s"] * pace**-0.25 * (1 + 0.02 * fatigue) * rng.normal(1, 0.012),
                "stance_share": usual["stance_share"] * pace**-0.45 * (1 + 0.05 * fatigue),
                "limb_rom_z_deg": usual["limb_rom_z_deg"] * pace**0.3 * rng.normal(1, 0.015),
                "limb_rom_y_deg": usual["limb_rom_y_deg"] * (1 + 0.2 * fatigue),
                "sacrum_rom_x_deg": usual["sacrum_rom_x_deg"] * (1 + 0.2 * fatigue),
            }
            rows.append(usual | changes | (asymmetry_mm if usual["bounces"] == 2 else {}))
            time_s += changes["stride_s"]
    strides = pd.DataFrame(rows)
    stance_s = strides.stride_s * strides.stance_share
    return strides.assign(
        stance_s=stance_s,
        hoof_off_s=strides.hoof_on_s + stance_s,
        sacrum_rom_vertical_mm=vertical_range_mm(strides),
    )


def _monitor(heart_rate_bpm: np.ndarray, stages: pd.DataFrame, rng: Generator) -> dict[str, pd.DataFrame]:
    """It starts before the IMUs, and loses contact for a moment in trot and for longer in walk."""
    early_s = int(rng.integers(5, 25))
    trace = np.r_[np.full(early_s, heart_rate_bpm[0]), heart_rate_bpm]
    table = pd.DataFrame({"time_s": np.arange(len(trace)), "heart_rate_bpm": np.round(rng.normal(trace, 1))})
    for stage, lost_s in ((1, 7), (2, 2)):
        start_s = early_s + int(stages.end_s[stage] - stages.duration_s[stage] * rng.uniform(0.4, 0.9))
        table = table[~table.time_s.between(start_s, start_s + lost_s - 1)]
    return {"heart_rate": table, "clocks": pd.DataFrame({"part": ["heart_rate"], "offset_s": [-early_s]})}
