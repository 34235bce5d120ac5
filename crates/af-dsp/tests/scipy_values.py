"""Prints scipy_values.txt, the reference of scipy.rs: per line a name and every 37th value."""

import numpy as np
from scipy import signal

FS = 500
t = np.arange(3000)
x = 0.3 + np.sin(0.07 * t) + 0.5 * np.cos(0.0003 * t * t) + (t % 97 == 0)


def butter(order, edges, kind):
    return signal.butter(order, edges, kind, fs=FS, output="sos")


filters = {
    "lowpass": butter(5, 32, "lowpass"),
    "highpass": butter(3, 2, "highpass"),
    "bandpass": butter(2, [0.5, 60], "bandpass"),
    "odd-bandpass": butter(3, [3, 12], "bandpass"),
    "notch": signal.tf2sos(*signal.iirnotch(50, 30, FS)),
}
values = {}
for name, sos in filters.items():
    values[f"{name}-zero-phase"] = signal.sosfiltfilt(sos, x, padlen=1000)
    values[f"{name}-mirrored"] = signal.sosfiltfilt(sos, x, padtype="even", padlen=1000)
    values[f"{name}-causal"] = signal.sosfilt(sos, x, zi=signal.sosfilt_zi(sos) * x[0])[0]
for up, down in [(1, 5), (5, 1), (25, 18), (5, 18)]:
    values[f"resample-{up}-{down}"] = signal.resample_poly(x, up, down, padtype="edge")
values["welch"] = signal.welch(x, FS, "hamming", 2048, 1024, 4096)[1]
values["odd-welch"] = signal.welch(x, FS, "hamming", 333, 166, 667)[1]
for name, value in values.items():
    print(name, len(value), *(f"{v:.12g}" for v in value[::37]))
