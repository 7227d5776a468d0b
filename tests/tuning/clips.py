"""Noisy clips with their truth, made from real footage and from the sample media."""

from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

import cv2
import numpy as np
from numpy.typing import NDArray

MEDIA = Path(__file__).resolve().parents[2] / "examples/media"
WIDTH, HEIGHT, FRAMES = 256, 192, 14
SETTLING = 3  # frames at the start of a clip that are not scored

Floats = NDArray[np.float32]
Bytes = NDArray[np.uint8]
Camera = Callable[[Floats, np.random.Generator], Floats]  # from and to one BGR frame


@dataclass
class Clip:
    """Each plane is frames by rows by columns."""

    name: str
    noisy: list[Bytes]
    truth: list[Floats]
    # By frame, row and column, where an error counts as much as all the rest:
    # details that a mean of squares would give up.
    precious: Optional[NDArray[np.bool_]] = None


def white(deviation: float) -> Camera:
    def shoot(frame: Floats, random: np.random.Generator) -> Floats:
        return frame + deviation * random.standard_normal((*frame.shape[:2], 1), np.float32)
    return shoot


def blotchy(deviation: float) -> Camera:
    """Blurred noise that is twice as strong in black as in white."""
    def shoot(frame: Floats, random: np.random.Generator) -> Floats:
        grain = cv2.GaussianBlur(random.standard_normal(frame.shape[:2], np.float32), (0, 0), 0.9)
        gain = deviation * (4 / 3 - frame.mean(2) / 382) / grain.std()
        return np.asarray(frame + (gain * grain)[..., None], np.float32)
    return shoot


def sensor(deviation: float) -> Camera:
    """Shot and read noise on a Bayer mosaic, with the long tails that CMOS sensors have,
    through demosaicing, a blur of its colour, and gamma."""
    def shoot(frame: Floats, random: np.random.Generator) -> Floats:
        light = (frame.clip(0, 255) / 255) ** 2.2
        draws = random.standard_t(5, frame.shape[:2]).clip(-10, 10)
        mosaic = (32768 + 3200 * draws).astype(np.uint16)
        grain = cv2.cvtColor(mosaic, cv2.COLOR_BayerBG2BGR).astype(np.float32) / 4096 - 8
        brightness = grain.mean(2, keepdims=True)
        grain = brightness + cv2.GaussianBlur(grain - brightness, (0, 0), 1.3)
        light = light + deviation / 60 * np.sqrt(light + 0.01) * grain
        return np.asarray(255 * light.clip(0, 1) ** (1 / 2.2), np.float32)
    return shoot


def processed(camera: Camera) -> Camera:
    """Lifts the corners, calms flat areas unevenly and smooths a little over time."""
    last: list[Floats] = []

    def shoot(frame: Floats, random: np.random.Generator) -> Floats:
        noise = camera(frame, random) - frame
        last[:] = [0.2 * last[0] + noise if last else noise]
        y, x = np.indices(frame.shape[:2]) / np.array(frame.shape[:2])[:, None, None] - 0.5
        detail = cv2.GaussianBlur(np.abs(cv2.Laplacian(frame.mean(2), -1)), (0, 0), 3)
        gain = (0.8 + 1.2 * (x * x + y * y)) * (0.7 + 0.5 * detail / (detail + 3))
        uneven = cv2.GaussianBlur(np.random.default_rng(0).standard_normal(gain.shape), (0, 0), 8)
        gain *= np.exp(0.2 * uneven / uneven.std())
        return np.asarray(frame + gain[..., None] * last[0], np.float32)
    return shoot


def jpeg(camera: Camera, quality: int) -> Camera:
    def shoot(frame: Floats, random: np.random.Generator) -> Floats:
        _, coded = cv2.imencode(".jpg", _rounded(camera(frame, random)),
                                [cv2.IMWRITE_JPEG_QUALITY, quality])
        return np.asarray(cv2.imdecode(coded, cv2.IMREAD_COLOR), np.float32)
    return shoot


def _rounded(values: Floats) -> Bytes:
    return np.asarray(np.rint(values).clip(0, 255), np.uint8)


def _photo(name: str) -> Floats:
    return np.asarray(cv2.imread(str(MEDIA / name)), np.float32)


def _video(path: Path, count: int) -> list[Floats]:
    capture = cv2.VideoCapture(str(path))
    return [capture.read()[1].astype(np.float32) for _ in range(count)]


def _middle(frame: Floats) -> Floats:
    height, width = (min(have // 4 * 4, most) for have, most in zip(frame.shape, (HEIGHT, WIDTH)))
    return frame[(len(frame) - height) // 2:, (frame.shape[1] - width) // 2:][:height, :width]


def _filmed(worlds: list[Floats], step: float, pan: tuple[float, float], zoom: float = 0,
            turn: float = 0) -> list[Floats]:
    """Takes every `step`-th sample of each world, which aliases as a sharp lens does."""
    frames = []
    for i, world in enumerate(worlds):
        view = cv2.getRotationMatrix2D((WIDTH / 2, HEIGHT / 2), turn * i, step * (1 + zoom * i))
        view[:, 2] += [(world.shape[1] - WIDTH) / 2 + step * pan[0] * i,
                       (world.shape[0] - HEIGHT) / 2 + step * pan[1] * i]
        frames.append(cv2.warpAffine(world, view, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REFLECT,
                                     flags=cv2.INTER_LANCZOS4 | cv2.WARP_INVERSE_MAP))
    return frames


def _crossed(frames: list[Floats], thing: Floats, speed: int) -> list[Floats]:
    """Something round passes in front."""
    y, x = np.indices(thing.shape[:2]) - len(thing) / 2
    inside = np.hypot(x, y) < len(thing) / 2
    crossed = [frame.copy() for frame in frames]
    for i, frame in enumerate(crossed):
        frame[40 + i:, 20 + speed * i:][:len(thing), :len(thing)][inside] = thing[inside]
    return crossed


def _planes(frames: list[Floats], subsampling: int) -> list[Floats]:
    luma, red, blue = np.moveaxis(np.array([cv2.cvtColor(f / 255, cv2.COLOR_BGR2YCrCb)
                                            for f in frames]) * 255, 3, 0)
    if subsampling == 0:
        return [luma]
    shape = (len(luma), -1, subsampling, luma.shape[2] // subsampling, subsampling)
    return [luma, *(plane.reshape(shape).mean((2, 4)) for plane in (blue, red))]


def _shot(name: str, scene: list[Floats], camera: Camera, subsampling: int = 0) -> Clip:
    random = np.random.default_rng(sum(name.encode()))
    scene = [frame.clip(0, 255) for frame in scene]
    noisy = _planes([camera(frame, random) for frame in scene], subsampling)
    return Clip(name, [_rounded(plane) for plane in noisy], _planes(scene, subsampling))


def _soft(scene: list[Floats]) -> list[Floats]:
    """What blurs a sensor's noise blurs its picture too."""
    return [cv2.GaussianBlur(frame, (0, 0), 0.8) for frame in scene]


def _stars() -> Clip:
    sky = np.zeros((HEIGHT, WIDTH, 3), np.float32)
    sky[7::19, 9::23] = 1
    glow = cv2.GaussianBlur(sky, (0, 0), 0.8)
    clip = _shot("stars", [40 + 14 * glow / glow.max()] * 2 * FRAMES, white(5))
    clip.precious = np.array([sky[..., 0] > 0] * 2 * FRAMES)
    return clip


def _marked(name: str, ground: Floats, marks: list[Bytes], contrast: float, noise: float) -> Clip:
    clip = _shot(name, [ground + np.float32(contrast) * mark[..., None] for mark in marks],
                 white(noise))
    clip.precious = np.array(marks) > 0
    return clip


def _passing(ground: Floats) -> list[Clip]:
    """Sleet, and faint figures that walk by."""
    random = np.random.default_rng(0)
    sleet, walkers = ([np.zeros((HEIGHT, WIDTH), np.uint8) for _ in range(FRAMES)] for _ in "12")
    for i in range(FRAMES):
        for x, y in random.integers(0, (WIDTH, HEIGHT), (50, 2)).tolist():
            cv2.line(sleet[i], (x, y), (x - 5, y + 11), (1,))
        for speed in (2, 4, 7):
            cv2.ellipse(walkers[i], (30 + speed * i, 22 * speed), (6, 13), 0, 0, 360, (1,), -1)
    return [_marked("sleet", ground, sleet, 16, 4), _marked("walkers", ground, walkers, 7, 6)]


def _swaying(photo: Floats) -> list[Floats]:
    """Every part of the picture goes round in a small loop of its own."""
    random = np.random.default_rng(1)
    fields = np.array([cv2.GaussianBlur(random.standard_normal((HEIGHT, WIDTH)), (0, 0), 6)
                       for _ in range(4)])
    loops = 1.3 * (fields[:2] + 1j * fields[2:]) / fields.std()
    places = (np.indices((HEIGHT, WIDTH)) + (loops * np.exp(0.8j * i)).real for i in range(FRAMES))
    return [cv2.remap(photo, x.astype(np.float32), y.astype(np.float32), cv2.INTER_CUBIC,
                      borderMode=cv2.BORDER_REFLECT) for y, x in places]


def make(footage: list[Path]) -> list[Clip]:
    """`footage` is clean video with real motion."""
    coffee, cat = _photo("coffee.png"), _photo("chelsea.png")
    pine = _video(MEDIA / "pine.mp4", 2 * FRAMES)
    real = {path.stem: [_middle(frame) for frame in _video(path, FRAMES)] for path in footage}
    room = _filmed([coffee] * FRAMES, 1.5, (0, 0))
    scenes = real | {
        "fixed": _crossed(room, cat[90:154, 140:204], 7),
        "swaying": _swaying(0.6 * _filmed(pine[:1], 1.8, (0, 0))[0] + 40),
    }
    cameras = {"clean": white(0.3), "white 6": white(6), "white 11": white(11),
               "white 22": white(22), "blotchy": blotchy(8)}
    clips = [_shot(f"{scene}, {camera}", scenes[scene], cameras[camera])
             for scene in scenes for camera in cameras]
    nights = {"fixed": scenes["fixed"], "room": _filmed([coffee] * FRAMES, 0.7, (0, 0)),
              "tree": _filmed(pine[::2], 0.6, (0, 0)),
              "shaken": _filmed([cat] * FRAMES, 1, (4.6, -2.3), 0, 0.4)}
    for name, scene in nights.items():
        dark = _soft([0.7 * frame for frame in scene])
        clips += [_shot(f"{name}, night", dark, processed(sensor(20)), 2),
                  _shot(f"{name} still, night", dark[:1], processed(sensor(20)), 2)]
    # A sensor with many pixels sees less detail in each.
    stills = {f"{name} {1 / step:.0f}x": _filmed([photo], step, (0, 0))[0]
              for name, photo in (("coffee", coffee), ("cat", cat), ("pine", pine[0]))
              for step in (1, 0.4)}
    for name, still in stills.items():
        clips += [_shot(f"{name} still, {strength}", _soft([still]),
                        jpeg(processed(sensor(strength)), quality), 1)
                  for strength, quality in ((4, 97), (9, 97), (5, 80))]
    clips += [_shot(f"{scene} still, white 6", real[scene][:1], white(6)) for scene in real]
    return [*clips, *_passing(30 + 0.6 * room[0]), _stars()]
