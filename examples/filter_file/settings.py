"""Makes the element from the settings on the command line."""

from console import Failure
from pipelines import GLib, Gst

PRESET = "@preset"


def check_setting(element: Gst.Element, name: str, value: str) -> None:
    """Refuses what GStreamer's parser would pass over with at most a warning."""
    if name == PRESET:
        presets = element.get_preset_names()
        if value not in presets:
            raise Failure(f"no preset '{value}'; there are {', '.join(presets)}")
        return
    spec = element.find_property(name)
    if spec is None or spec.owner_type != element.__gtype__ or name == "stats":
        raise Failure(f"no property '{name}' to set; see docs/properties.md")
    if hasattr(spec, "minimum"):
        try:
            valid = spec.minimum <= type(spec.minimum)(value) <= spec.maximum
        except ValueError:
            valid = False
        if not valid:
            kind = "a whole number" if isinstance(spec.minimum, int) else "a number"
            raise Failure(f"{name} must be {kind} from {spec.minimum:g} to {spec.maximum:g}")


def make_filter(settings: list[str]) -> Gst.Element:
    """Takes settings written as for gst-launch. A value wins over a preset, in either order."""
    element = Gst.ElementFactory.make("bilateral")
    if element is None:
        raise Failure("GStreamer cannot load the plugin that was built")
    for setting in sorted(settings, key=lambda setting: not setting.startswith(PRESET)):
        name, _, value = setting.partition("=")
        check_setting(element, name, value)
        if name == PRESET:
            if not element.load_preset(value):
                raise Failure(f"the preset '{value}' cannot be loaded")
            continue
        # The parser reports a value that it cannot read; util_set_object_arg does not.
        try:
            Gst.parse_launchv_full(["bilateral", setting], None, Gst.ParseFlags.FATAL_ERRORS)
        except GLib.Error as error:
            raise Failure(error.message) from error
        Gst.util_set_object_arg(element, name, value.strip("\"'"))
    return element
