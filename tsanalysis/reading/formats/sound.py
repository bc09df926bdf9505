"""The channels of a wav file."""

import io
import struct

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Series
from tsanalysis.reading.formats.libraries import damage_reported
from tsanalysis.reading.found import Found, in_given_steps
from tsanalysis.reading.options import Options, check_length, check_size


def is_wav(data: bytes) -> bool:
    """Whether the bytes open as a wav file does."""
    return data[:4] in (b"RIFF", b"RIFX", b"RF64") and data[8:12] == b"WAVE"


def channels(data: bytes, options: Options, stem: str) -> list[Found]:
    """The samples as they are stored. None is a code for a missing value, since -32768 is what a loud sound gives."""
    from scipy.io import wavfile

    with damage_reported("a wav file", "Save it again as uncompressed PCM."):
        count, bits = _check_length(data)
        rate, samples = wavfile.read(io.BytesIO(data))
    if samples.size == 0 or rate <= 0:
        raise InputError("The wav file holds no samples, or has no sampling rate.")
    if samples.dtype.kind == "i":
        # SciPy pads 24 bits to 32 at the low end.
        samples = samples >> (8 * samples.itemsize - bits)
    note = f"The wav file has {rate:,} samples a second, which were kept as {bits}-bit numbers."
    names = [stem] if count == 1 else [f"channel {number + 1}" for number in range(count)]
    return [
        in_given_steps(Series(values, 1 / rate, "second", name=name, notes=(note,)), options)
        for name, values in zip(names, samples.reshape(-1, count).T, strict=True)
    ]


def _check_length(data: bytes) -> tuple[int, int]:
    """The number of channels and the bits in a sample."""
    order, at, count, frame = ">" if data.startswith(b"RIFX") else "<", 12, 0, 0
    while True:
        name, size = struct.unpack_from(f"{order}4sI", data, at)
        if name == b"fmt ":
            count, frame = struct.unpack_from(f"{order}2xH8xH", data, at + 8)
        elif name == b"data":
            length = min(size, len(data) - at - 8) // frame
            check_length(length)
            check_size(length, count)
            return count, 8 * frame // count
        at += 8 + size + size % 2
