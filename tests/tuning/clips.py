"""Noisy clips with their truth, made from the sample media."""

from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Optional

import cv2
import numpy as np
from numpy.typing import NDArray

MEDIA = Path(__file__).resolve().parents[2] / "examples/media"
WIDTH, HEIGHT, FRAMES = 256, 192, 12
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
    # Where an error counts as much as all the rest: details that a mean of squares would give up.
    precious: Optional[NDArray[np.bool_]] = None


def white(deviation: float) -> Camera:
    def shoot(frame: Floats, random: np.random.Generator) -> Floats:
        return frame + deviation * random.standard_normal((*frame.shape[:2], 1), np.float32)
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
    """Lifts the corners, calms flat areas and smooths a little over time."""
    last: list[Floats] = []

    def shoot(frame: Floats, random: np.random.Generator) -> Floats:
        noise = camera(frame, random) - frame
        last[:] = [0.2 * last[0] + noise if last else noise]
        y, x = np.indices(frame.shape[:2]) / np.array(frame.shape[:2])[:, None, None] - 0.5
        detail = cv2.GaussianBlur(np.abs(cv2.Laplacian(frame.mean(2), -1)), (0, 0), 3)
        gain = (0.8 + 1.2 * (x * x + y * y)) * (0.7 + 0.5 * detail / (detail + 3))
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


def _video() -> list[Floats]:
    capture = cv2.VideoCapture(str(MEDIA / "pine.mp4"))
    return [capture.read()[1].astype(np.float32) for _ in range(2 * FRAMES)]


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
    clip.precious = sky[..., 0] > 0
    return clip


def make() -> list[Clip]:
    coffee, cat, pine = _photo("coffee.png"), _photo("chelsea.png"), _video()
    fur = (cat - cat.mean()) * 1.6 + 120
    scenes = {
        "fixed": _crossed(_filmed([coffee] * FRAMES, 1.5, (0, 0)), cat[90:154, 140:204], 7),
        "pan": _filmed([fur] * FRAMES, 1.7, (1.37, 0.42)),
        "zoom": _crossed(_filmed([coffee] * FRAMES, 2, (-0.6, 0.2), -0.008),
                         fur[20:68, 200:248], 11),
        "shaken": _filmed([cat] * FRAMES, 1, (4.6, -2.3), 0, 0.4),
        "pine": _filmed(pine[::2], 1.8, (0.3, 0)),
    }
    cameras = {"clean": white(0.3), "white 4": white(4), "white 10": white(10),
               "white 24": white(24)}
    clips = [_shot(f"{scene}, {camera}", scenes[scene], cameras[camera])
             for scene in scenes for camera in cameras]
    clips += [_shot(f"{scene}, grainy", _soft(scenes[scene]), sensor(8)) for scene in scenes]
    scenes["room"] = _filmed([coffee] * FRAMES, 0.7, (0, 0))
    scenes["tree"] = _filmed(pine[::2], 0.6, (0, 0))
    clips += [_shot(f"{scene}, night", _soft([0.7 * frame for frame in scenes[scene]]),
                    processed(sensor(20)), 2)
              for scene in ("fixed", "shaken", "pine", "room", "tree")]
    clips += [_shot(f"{scene} still, night", _soft([0.7 * scenes[scene][0]]),
                    processed(sensor(20)), 2) for scene in ("fixed", "room", "tree")]
    # A sensor with many pixels sees less detail in each.
    stills = {f"{name} {1 / step:.0f}x": _filmed([photo], step, (0, 0))[0]
              for name, photo in (("coffee", coffee), ("cat", cat), ("pine", pine[0]))
              for step in (1, 0.4)}
    for name, still in stills.items():
        clips += [_shot(f"{name} still, {strength}", _soft([still]),
                        jpeg(processed(sensor(strength)), quality), 1)
                  for strength, quality in ((4, 97), (9, 97), (5, 80))]
    for scene in ("pan", "zoom", "pine"):
        clips += [_shot(f"{scene} still, {camera}", scenes[scene][:1], cameras[camera])
                  for camera in ("clean", "white 4", "white 10")]
    return [*clips, _stars()]
