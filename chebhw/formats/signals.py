"""Signal files (WAV, CSV and .npy), read and written in blocks so that their length does not matter."""

import io
import itertools
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chebhw.base import limits
from chebhw.base.arrays import Array, Floats
from chebhw.base.errors import InputError
from chebhw.base.files import replacing
from chebhw.base.text import encoding_of, plain
from chebhw.formats import npy
from chebhw.formats.scanning import NOT_FINITE, Token, decimal
from chebhw.formats.table import AmbiguousCommaError, cells_of, counts_up, has_decimal_commas, is_heading

BLOCK_VALUES = 2**16
_LONGEST_LINE = 2**16


@dataclass(frozen=True)
class Signal:
    """A file's samples, as blocks with a column per channel. `codes` tells integers from fractions of full scale."""

    frames: int
    channels: int
    codes: bool
    blocks: Callable[[], Iterator[Floats]]
    sample_rate: float | None = None


def open_signal(path: Path, scratch: Path) -> Signal:
    """Open a signal by its content. `scratch` is a folder that outlives the result."""
    try:
        with path.open("rb") as file:
            start = file.read(400)
        if start[:4] in (b"RIFF", b"RIFX", b"RF64"):
            signal = _wav(path)
        else:
            signal = _array(path if start.startswith(npy.MAGIC) else _csv_as_npy(path, start, scratch / "input.npy"))
        if not signal.frames:
            raise InputError("the file holds no samples; check the path")
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}; check the path") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return signal


def _wav(path: Path) -> Signal:
    import soundfile

    @contextmanager
    def opened() -> Iterator[soundfile.SoundFile]:
        try:
            with soundfile.SoundFile(path) as file:
                yield file
        except soundfile.SoundFileError as error:
            raise InputError(
                f"this WAV file cannot be read ({getattr(error, 'error_string', error)}); save it again"
            ) from None

    def blocks() -> Iterator[Floats]:
        with opened() as file:
            while len(block := file.read(max(1, BLOCK_VALUES // file.channels), always_2d=True)):
                yield _finite(block)

    with opened() as file:
        return Signal(file.frames, file.channels, False, blocks, file.samplerate)


def _finite(block: Floats) -> Floats:
    if not (np.abs(block) < 1e100).all():
        raise InputError("a sample is NaN, infinite or vast; every one must be a finite number")
    return block


def _array(path: Path) -> Signal:
    with path.open("rb") as file:
        header = npy.read_header(file)
    if len(header.shape) not in (1, 2):
        raise InputError(f"the array has the shape {header.shape}; give (samples,) or (samples, channels)")
    frames, channels = (*header.shape, 1)[:2]
    by_column = header.column_major
    if channels > limits.CHANNELS or frames == 1:  # the channels are the rows
        frames, channels, by_column = channels, frames, not by_column
    if not 0 < channels <= limits.CHANNELS:
        raise InputError(f"the array has the shape {header.shape}; give 1 to {limits.CHANNELS} channels")

    def read(first: int, count: int) -> Array:
        return np.fromfile(path, header.dtype, count, offset=header.offset + first * header.dtype.itemsize)

    def blocks() -> Iterator[Floats]:
        size = max(1, BLOCK_VALUES // channels)
        for first in range(0, frames, size):
            count = min(size, frames - first)
            if by_column:
                block = np.stack([read(channel * frames + first, count) for channel in range(channels)], axis=1)
            else:
                block = read(first * channels, count * channels).reshape(count, channels)
            with np.errstate(all="ignore"):
                block = block.astype(float)
            yield _finite(block)

    codes = header.dtype.kind != "f" or not any(np.any(block % 1) for block in blocks())
    return Signal(frames, channels, codes, blocks)


def _lines(path: Path, start: bytes) -> Iterator[Token]:
    with path.open(encoding=encoding_of(start) or "utf-8", errors="replace") as file:
        for number, line in enumerate(iter(lambda: file.readline(limits.FILE_BYTES), ""), start=1):
            text = line.strip() if line.isascii() else plain(line).strip()
            if text.strip(',;\t" ') and (text[0] not in "#%" or NOT_FINITE.match(text)):
                yield Token(text, number)


def _csv_as_npy(path: Path, start: bytes, copy: Path) -> Path:
    """Parse the table once, into an array on the disk."""
    lines, heading = _lines(path, start), ""
    sample = list(itertools.islice(lines, 200))
    while sample and is_heading(sample[0].text):
        heading = sample.pop(0).text
    try:
        commas = has_decimal_commas([line for line in sample if len(line.text) < _LONGEST_LINE])
    except AmbiguousCommaError:  # whole numbers between commas are channels
        commas = False
    first = [cells_of(line, decimal_commas=commas) for line in sample]
    width = len(first[0]) if first else 1
    numbered = re.match(r"(?i)\W*(index|time|t|n)\b", heading) or counts_up([row[0].text for row in first if row], 16)
    skip = int(bool(numbered) and width > 1 and len(first) > 1)
    with _npy_writer(copy, "<f8", (width - skip,)) as write:
        rows = itertools.chain(sample, lines)
        while block := list(itertools.islice(rows, max(1, BLOCK_VALUES // width))):
            write(_numbers(block, width, commas=commas)[:, skip:])
    return copy


def _numbers(block: list[Token], width: int, *, commas: bool) -> Floats:
    if not commas:
        try:  # the usual case, quickly
            values = np.loadtxt([line.text for line in block], delimiter=",", ndmin=2, comments=None)
            if values.shape[1] == width and np.isfinite(values).all():
                return values
        except ValueError:
            pass
    rows = [cells_of(line, decimal_commas=commas) for line in block]
    for line, row in zip(block, rows, strict=True):
        if len(row) != width:
            raise line.error(f"has {len(row)} values where the first row has {width}; correct it")
    return np.array([[decimal(cell) for cell in row] for row in rows])


Write = Callable[[Array], object]


@contextmanager
def _npy_writer(path: Path, dtype: str, columns: tuple[int, ...]) -> Iterator[Write]:
    def header(frames: int) -> bytes:  # numpy pads it, so that the length can be filled in at the end
        buffer = io.BytesIO()
        np.lib.format.write_array_header_1_0(
            buffer, {"descr": dtype, "fortran_order": False, "shape": (frames, *columns)}
        )
        return buffer.getvalue()

    with path.open("wb") as file:
        file.write(header(0))
        yield lambda block: file.write(block.astype(dtype).tobytes())
        frames = (file.tell() - len(header(0))) // (8 * max(columns, default=1))
        file.seek(0)
        file.write(header(frames))


def output_kind(path: Path, bits: int, sample_rate: float | None) -> str:
    """The format that an output's name asks for, if it can hold the output."""
    kind = {".wav": "wav", ".npy": "npy", ".csv": "csv", ".txt": "csv"}.get(path.suffix.lower())
    if kind is None:
        raise InputError(f"--output {path}: end the name in .wav, .csv or .npy")
    if kind == "npy" and bits > 64:
        raise InputError(f"--output {path}: {bits}-bit words do not fit int64; write a .csv, or narrow --output-bits")
    if kind == "wav" and not 1 <= (sample_rate or 0) < 2**31:
        raise InputError(f"--output {path}: WAV needs a sample rate; write .csv or .npy, or design with --sample-rate")
    return kind


@contextmanager
def signal_writer(path: Path, bits: int, channels: int, sample_rate: float | None) -> Iterator[Write]:
    """Yields a function that appends output codes. CSV and .npy hold them exactly; WAV holds their top 32 bits."""
    kind = output_kind(path, bits, sample_rate)
    with replacing(path) as scratch:
        if kind == "npy":
            with _npy_writer(scratch, "<i8", (channels,) * (channels > 1)) as write:
                yield write
        elif kind == "csv":
            with scratch.open("w", encoding="ascii", newline="\n") as file:
                yield lambda block: file.writelines(",".join(map(str, row)) + "\n" for row in block.tolist())
        else:
            import soundfile

            subtype = f"PCM_{next(size for size in (16, 24, 32) if min(bits, 32) <= size)}"
            try:
                with soundfile.SoundFile(scratch, "w", round(sample_rate or 0), channels, subtype, format="WAV") as wav:
                    yield lambda block: wav.write((block << max(0, 32 - bits) >> max(0, bits - 32)).astype(np.int32))
            except soundfile.SoundFileError as error:
                raise OSError(getattr(error, "error_string", str(error))) from None
