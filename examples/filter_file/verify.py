"""Compares a written video with its source."""

import quicktime
from console import Failure
from pipelines import Gst
from plan import Plan
from probe import Contents, Track

# Sound encoders pad both ends by a packet or two, and a packet lasts up to 128 ms (AAC at 8 kHz).
SOUND_TOLERANCE = 256 * Gst.MSECOND
# Containers round times, to a millisecond in Matroska and to 1/600 s or so in QuickTime.
ROUNDING = 10 * Gst.MSECOND
# Only these state a duration that is not a guess from the bit rate.
EXACT_HEADERS = (*quicktime.MEDIA_TYPES, "video/x-matroska", "video/webm", "video/x-msvideo")
TAGGED_EXTRAS = {Gst.TAG_ATTACHMENT: "attachments are", Gst.TAG_IMAGE: "the cover picture is",
                 Gst.TAG_PREVIEW_IMAGE: "the cover picture is"}


def seconds(time: int) -> str:
    return f"{time / Gst.SECOND:.2f} s"


def video_tolerance(video: Track) -> int:
    """Not every container says how long the last frame stays."""
    times = sorted(video.times)
    last = video.end - times[-1] if times else 0
    return int(max(last, video.duration // max(1, video.frames)) + ROUNDING)


def input_losses(plan: Plan, filtered: Track) -> list[str]:
    """What the input promised and did not give."""
    losses = []
    contents, video = plan.contents, plan.video
    held = max(track.end for track in [filtered, *contents.tracks])
    tolerance = max(SOUND_TOLERANCE, video_tolerance(filtered))
    if contents.media_type in EXACT_HEADERS and contents.stated_duration > held + tolerance:
        losses.append(f"the input is cut short: it holds {seconds(held)} of "
                      f"{seconds(contents.stated_duration)}")
    else:
        losses += [f"the last {seconds(missing)} of {track} cannot be read"
                   for track in [video, *plan.sound]
                   if (missing := quicktime.missing_end(contents, track)) > tolerance]
    # Without a parser, packets are not frames. Interlaced video may have a packet for each field.
    fields = plan.field_order and filtered.duration + video_tolerance(filtered) >= video.duration
    # Packets with one time make one frame: VP8 sends its hidden references so.
    frames = len(set(video.times)) + video.untimed_packets
    if video.sizes and filtered.frames < frames // (2 if fields else 1):
        losses.append(f"{frames - filtered.frames} of {frames} frames cannot be decoded, and are "
                      "left out")
    elif filtered.duration < video.duration - tolerance:
        losses.append(f"only {seconds(filtered.duration)} of {seconds(video.duration)} of video "
                      "can be decoded")
    if len(filtered.sizes) > 1:
        losses.append("the size changes in mid-stream; all frames are fitted into {}x{}"
                      .format(*plan.size))
    return losses


def check_video(filtered: Track, written: Contents) -> None:
    videos = written.of_kind("video")
    if not videos or videos[0].frames != filtered.frames:
        raise Failure(f"{videos[0].frames if videos else 0} frames came out for "
                      f"{filtered.frames} that went in")
    duration = min(videos[0].duration, written.stated_duration or videos[0].duration)
    if abs(duration - filtered.duration) > video_tolerance(filtered):
        raise Failure(f"{seconds(filtered.duration)} of video came out as {seconds(duration)}")


def check_sound(plan: Plan, written: Contents) -> list[str]:
    tracks = written.of_kind("sound")
    if len(tracks) != len(plan.sound):
        raise Failure(f"only {len(tracks)} of {len(plan.sound)} sound tracks came out")
    losses = []
    for before, after in zip(plan.sound, tracks):
        if after.duration < before.duration - SOUND_TOLERANCE:
            raise Failure(f"{seconds(before.duration)} of {before} came out as "
                          f"{seconds(after.duration)}")
        had, has = (track.caps.get_structure(0).get_int("channels")[1] for track in (before, after))
        if has < had:
            losses.append(f"{before} is mixed down from {had} channels to {has}")
    return losses


def check_subtitles(plan: Plan, written: Contents) -> None:
    had = [len(text.cues) for text in plan.subtitles]
    has = [len(track.cues) for track in written.of_kind("subtitle")]
    if has != had:
        raise Failure(f"{sum(had)} subtitles came out as {sum(has)}")


def verify(plan: Plan, filtered: Track, written: Contents) -> list[str]:
    """Fails if the output lacks what was put into it. Returns the losses that no plan foresees."""
    check_video(filtered, written)
    check_subtitles(plan, written)
    losses = input_losses(plan, filtered) + check_sound(plan, written)
    if plan.contents.has_chapters and not written.has_chapters:
        losses.append("chapters are left out")
    return losses + [f"{extra} left out" for tag, extra in TAGGED_EXTRAS.items()
                     if plan.contents.has_tag(tag) and not written.has_tag(tag)]
