"""Small files as devices and labelling tools write them."""

import csv
import io
import json
import struct

SPANS = [(0.25, 1.0, "in"), (61.5, 62.125, "out"), (70.0, 70.5, "in")]


def clock(seconds):
    return f"00:{int(seconds // 60):02}:{seconds % 60:06.3f}"


def elan(*notations, lead="breath\t\t", duration=True, tail=""):
    def row(start, end, text):
        times = [write(time) for time in (start, end, end - start)[: 2 + duration] for write in notations]
        return f"{lead}{chr(9).join(times)}\t{text}{tail}\n"

    return "".join(row(*span) for span in SPANS)


def msec(seconds):
    return str(round(1000 * seconds))


def frames(seconds):
    return f"{clock(seconds)[:8]}:{int(seconds % 1 * 25):02}"


def rows(pattern):
    return "".join(
        pattern.format(a, b, text, d=b - a, n=n, late=a + 600) for n, (a, b, text) in enumerate(SPANS, 1)
    )


def as_csv(*table):
    csv.writer(text := io.StringIO()).writerows(table)
    return text.getvalue()


AUDIO = "/data/upload/7/9f86d081-my_take.wav"
REGIONS = [{"start": start, "end": end, "channel": 0, "labels": [text]} for start, end, text in SPANS]
ANNOTATION = {"was_cancelled": False, "result": [{"type": "labels", "value": each} for each in REGIONS]}
TASK = {"id": 3, "annotations": [{"was_cancelled": True, "result": []}, ANNOTATION], "data": {"audio": AUDIO}}
RAVEN = "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tPeak Freq (Hz)\t{}\tCall\n"

LABEL_FILES = {
    "ELAN": {
        "all.txt": elan(clock, str, msec, frames),
        "resaved.txt": elan(clock, lambda seconds: f"{msec(seconds)}.0"),
        "seconds.txt": elan(str),
        "ms.txt": elan(msec, lead="breath\t01\t"),
        "bare.txt": elan(clock, lead=""),
        "ends.txt": elan(msec, duration=False),
        "many.txt": elan(clock, str, tail="\ttake.eaf\tC:/take.eaf"),
        "media.txt": '"#file:///take.wav -- offset: 0, duration: 00:01:20.000 / 80.0 / 80000"\n\n'
        + elan(str, lead="breath\t", duration=False),
        "tiers.txt": "Begin Time - hh:mm:ss.ms\tDuration - msec\tearly\tlate\n"
        "00:00:00.250\t750\tin\t\n00:01:01.500\t625\t\tout\n00:01:10.000\t500\t\tin\n",
    },
    "Label Studio": {
        "full.json": json.dumps([TASK], indent=2),
        "stored.json": json.dumps(ANNOTATION | {"task": {"data": {"audio": AUDIO}}}),
        "min.json": json.dumps([{"audio": AUDIO, "id": 3, "phase": REGIONS, "annotation_id": 1}]),
        "flat.csv": as_csv(
            ["annotation_id", "audio", "lead_time", "phase"], [1, AUDIO, 8.5, json.dumps(REGIONS)]
        ),
    },
    "Raven": {
        "later.txt": RAVEN.format("Begin Path\tFile Offset (s)")
        + "".join(
            f"{n}\tSpectrogram 1\t1\t{a + 600}\t{b + 600}\t900.0\tC:\\b.wav\t{a}\t{text}\n"
            for n, (a, b, text) in enumerate(SPANS)
        ),
        "one.txt": RAVEN.format("File Offset (s)\tAnnotation")
        + rows("{n}\tWaveform 1\t1\t{0}\t{1}\t\t{0}\t\t{2}\n"),
    },
    "Reaper": {
        "regions.csv": "#,Name,Start,End,Length,Color\n" + rows("R{n},{2},{0:.3f},{1:.3f},{d:.3f},FF0000\n")
    },
    "Sonic Visualiser": {
        "regions.txt": rows("{0:.9f}\t100\t{d:.9f}\t{2}\n"),
        "notes.csv": rows("{0:.9f},440,{d:.9f},0.8,{2}\n"),
    },
    "Audacity, DCASE or plain table": {
        "units.csv": "start,end,label\n250 ms,1 s,in\n61.5s,62125 ms,out\n70 s,70.5 sec,in\n",
        "units.txt": rows("{0} s\t{1} s\t{2}\n"),
        "paths.csv": "recording,start,end,kind\n" + rows("audio/a.wav,{0},{1},{2}\n"),
        "headed.csv": "TIME,VALUE,DURATION,LABEL\n" + rows("{0},5,{d},{2}\n"),
    },
}


def apple_ecg(rate, lead, unit, values):
    details = 'Name,"Doe, J"\nRecorded Date,2024-03-14 11:00:00 +0100\nDevice,"Watch7,1"\n'
    return f"{details}{rate}\n\n\n{lead}\n{unit}\n\n" + "\n".join(values.split("|")) + "\n"


def opensignals(lines, *devices):
    common = {"sampling rate": 100, "date": "2024-3-14", "time": "10:0:0.0"}
    header = {f"00:0{at}": common | device for at, device in enumerate(devices)}
    head = f"# OpenSignals Text File Format. Version 1\n# {json.dumps(header)}\n# EndOfHeader\n"
    return head + "".join("\t".join(map(str, line)) + "\t\n" for line in lines)


BITALINO = {"column": ["nSeq", "I1", "O1", "A2"], "label": ["A2"], "sensor": ["ECG"], "position": 0}
SHIMMER_ROWS = "1.7104104E12\t1.5\t2\t\n1.710410400010E12\t-2.0\t3\t\n1.71041040002E12\t1000.25\t4\t\n"
# Each has the values 1.5, -2 and 1000.25 in its first channel, whose name, rate and unit follow.
SENSOR_FILES = {
    "apple.csv": (
        apple_ecg("Sample Rate,512 hertz", "Lead,Lead I", "Unit,µV", "1.5|-2|1,000.25"),
        ("ECG (Lead I)", 512, "uV"),
    ),
    "apfel.csv": (
        apple_ecg('Messrate,"512,5 Hertz"', "Ableitung,Ableitung I", "Einheit,µV", "1,500|\u22122|1000,250"),
        ("ECG (Lead I)", 512.5, "uV"),
    ),
    "BVP.csv": ("1710410400.00\n64.000000\n1.5\n-2\n1000.25\n", ("BVP", 64, "")),
    "EDA.csv": ("Left wrist\n2024-03-14 10:00:00\n4.0\n1.5\n-2\n1000.25\n", ("EDA", 4, "uS")),
    "wrist.csv": (
        "1710410400.0, 1710410400.0, 1710410400.0\n32.0, 32.0, 32.0\n1.5,0,64\n-2,0,64\n1000.25,0,64\n",
        ("acc_x", 32, "1/64 g"),
    ),
    "bitalino.txt": (
        opensignals([(14, 0, 1, 1.5), (15, 0, 1, -2), (0, 0, 1, 1000.25)], BITALINO),
        ("A2 (ECG)", 100, ""),
    ),
    "consensys.csv": (
        '"sep=\t"\nS1_Timestamp_Unix_CAL\tS1_Accel_X_CAL\tS1_GSR_CAL\t\nms\tm/(s^2)\tuS\t\n' + SHIMMER_ROWS,
        ("S1_Accel_X_CAL", 100, "m/s2"),
    ),
    "capture.dat": (
        "S1\tS1\tS1\nTimestamp\tAccel X\tGSR\nCAL\tCAL\tCAL\nmSecs\tm/(sec^2)\tkOhms\n" + SHIMMER_ROWS,
        ("Accel X_CAL", 100, "m/s2"),
    ),
    "dates.csv": (
        "S1_Timestamp_FormattedUnix_CAL,S1_PPG_CAL,\nyyyy/mm/dd hh:mm:ss.000,mV,\n"
        "2024/03/14 10:00:00.000,1.5,\n"
        "2024/03/14 10:00:00.010,-2,\n2024/03/14 10:00:00.020,1000.25,\n",
        ("S1_PPG_CAL", 100, "mV"),
    ),
    "logger.dat": (
        "timestamp ppg\n1710410400000 1.5\n1710410400020 -2\n1710410400040 1000.25\n",
        ("ppg", 50, ""),
    ),
}


def fit_with_strap(start_s, watch_pulses, beats):
    """Records a second apart, and `hr` messages: one that ties the clocks, then eight `beats` each."""

    def definition(local, number, *fields):
        return struct.pack("<BBBHB", 0x40 | local, 0, 0, number, len(fields)) + bytes(sum(fields, ()))

    stamp = int(start_s) - 631_065_600
    body = definition(0, 20, (253, 4, 0x86), (3, 1, 2))
    body += b"".join(struct.pack("<BIB", 0, stamp + at, pulse) for at, pulse in enumerate(watch_pulses))
    body += definition(1, 132, (253, 4, 0x86), (0, 2, 0x84), (9, 4, 0x86), (6, 1, 2))
    body += struct.pack("<BIHIB", 1, stamp, 8192, beats[0][0], beats[0][1])
    body += definition(2, 132, (6, 8, 2), (10, 12, 13))
    for first in range(1, len(beats), 8):
        ticks, pulses = zip(*beats[first : first + 8], strict=True)
        packed = sum((tick & 0xFFF) << 12 * at for at, tick in enumerate(ticks))
        body += bytes([2, *pulses]) + packed.to_bytes(12, "little")
    return struct.pack("<BBHI4s", 12, 16, 2100, len(body), b".FIT") + body + b"\0\0"
