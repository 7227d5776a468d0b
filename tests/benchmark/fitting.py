#!/usr/bin/python3
"""How near jointbilateral brings masks and depth maps to the truth, beside plain enlargement.

FOLDER holds pairs of NAME_picture.png and NAME_depth.png, such as Middlebury's stereo scenes, with
8-bit depths in which 0 is unknown. A scene's mask is its nearer half. Needs OpenCV.
"""

import argparse
from pathlib import Path

import cv2
import numpy as np

from guided import run_joint

WRONG_DEPTH = 3  # levels
OUTLINE = 8  # pixels to either side


def resized(plane, like, how=cv2.INTER_LINEAR):
    return cv2.resize(plane, like.shape[1::-1], interpolation=how)


def averaged(plane, factor):
    return cv2.resize(plane, None, fx=1 / factor, fy=1 / factor, interpolation=cv2.INTER_AREA)


def sampled(plane, factor):
    return plane[factor // 2::factor, factor // 2::factor].copy()


def fit(plane, picture, properties):
    return run_joint(plane, picture, properties, frames=1)[1]


def mask_errors(picture, depth):
    truth = np.where(depth > np.median(depth), 255, 0).astype(np.uint8)
    near = cv2.morphologyEx(truth, cv2.MORPH_GRADIENT, np.ones((2 * OUTLINE + 1,) * 2)) > 0
    for name, mask in (("hard, 8 times smaller", sampled(truth, 8)),
                       ("soft, 8 times smaller", averaged(truth, 8)),
                       ("soft, 2 times smaller", averaged(truth, 2)),
                       ("enlarged 8 times elsewhere", resized(averaged(truth, 8), truth)),
                       ("already exact", truth)):
        results = (resized(mask, truth), fit(mask, picture, "sigma-spatial=8 sigma-range=10"),
                   fit(mask, picture, "mode=mask"))
        yield name, [np.abs(result - truth.astype(float))[near].mean() for result in results]


def depth_errors(picture, truth):
    whole = cv2.inpaint(truth, (truth == 0).astype(np.uint8), 1, cv2.INPAINT_NS)
    squares = np.random.default_rng(0).random(sampled(truth, 8).shape) < 0.1
    holes = resized(squares.astype(np.uint8), truth, cv2.INTER_NEAREST) > 0
    for name, depth in (("4 times smaller", sampled(whole, 4)),
                        ("8 times smaller", sampled(whole, 8)),
                        ("averaged down 4 times", averaged(whole, 4)),
                        ("enlarged 4 times elsewhere", resized(sampled(whole, 4), truth)),
                        ("with a tenth in 8x8 holes", np.where(holes, 0, truth)),
                        ("already exact", truth)):
        results = (resized(depth, truth, cv2.INTER_NEAREST), *(
            fit(depth, picture, f"{how} invalid-value=0 fill-holes=true")
            for how in ("sigma-spatial=6", "mode=depth")))
        yield name, [100 * np.mean(np.abs(result - truth.astype(float))[truth > 0] > WRONG_DEPTH)
                     for result in results]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    scenes = []
    for path in sorted(parser.parse_args().folder.glob("*_picture.png")):
        depth = cv2.imread(str(path.with_name(path.name.replace("_picture", "_depth"))),
                           cv2.IMREAD_GRAYSCALE)
        if depth is None:
            parser.error(f"{path} has no depth map beside it")
        crop = np.s_[:depth.shape[0] // 8 * 8, :depth.shape[1] // 8 * 8]
        scenes.append((cv2.imread(str(path))[crop][..., ::-1].copy(), depth[crop].copy()))
    if not scenes:
        parser.error("the folder has no NAME_picture.png")

    for title, errors in (("Mask: mean error near the outline, in levels", mask_errors),
                          ("Depth: wrong pixels, in percent", depth_errors)):
        print(f"\n| {title} | Only enlarged | `filter` | Its own mode |\n|---|---|---|---|")
        for case in zip(*(errors(*scene) for scene in scenes)):
            means = np.mean([figures for _, figures in case], axis=0)
            print(f"| {case[0][0]} | {' | '.join(f'{mean:.1f}' for mean in means)} |")


if __name__ == "__main__":
    main()
