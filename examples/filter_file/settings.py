"""Makes the element from the settings on the command line."""

from console import Failure
from pipelines import GLib, Gst

PRESET = "@preset"
ELEMENTS = ("bilateral", "bilateraldenoise")


def make_element(name: str) -> Gst.Element:
    element = Gst.ElementFactory.make(name)
    if element is None:
        raise Failure("GStreamer cannot load the plugin that was built")
    return element


def is_setting(element: Gst.Element, name: str) -> bool:
    """Not what every element has, such as `name`."""
    spec = element.find_property(name)
    return spec is not None and "Bilateral" in spec.owner_type.name and name != "stats"


def check_setting(element: Gst.Element, name: str, value: str) -> None:
    """Refuses what GStreamer's parser would pass over with at most a warning."""
    if name == PRESET:
        if not isinstance(element, Gst.Preset) or not (presets := element.get_preset_names()):
            raise Failure(f"{element.get_factory().get_name()} has no presets")
        if value not in presets:
            raise Failure(f"no preset '{value}'; there are {', '.join(presets)}")
        return
    if not is_setting(element, name):
        others = [other for other in ELEMENTS if is_setting(make_element(other), name)]
        advice = f"it needs the element {others[0]}" if others else "see docs/properties.md"
        raise Failure(f"no property '{name}' to set; {advice}")
    spec = element.find_property(name)
    if hasattr(spec, "minimum"):
        try:
            valid = spec.minimum <= type(spec.minimum)(value) <= spec.maximum
        except ValueError:
            valid = False
        if not valid:
            kind = "a whole number" if isinstance(spec.minimum, int) else "a number"
            raise Failure(f"{name} must be {kind} from {spec.minimum:g} to {spec.maximum:g}")


def make_filter(element_name: str, settings: list[str]) -> Gst.Element:
    """Takes settings written as for gst-launch. A value wins over a preset, in either order."""
    element = make_element(element_name)
    for setting in sorted(settings, key=lambda setting: not setting.startswith(PRESET)):
        name, _, value = setting.partition("=")
        check_setting(element, name, value)
        if name == PRESET:
            if not element.load_preset(value):
                raise Failure(f"the preset '{value}' cannot be loaded")
            continue
        # The parser reports a value that it cannot read; util_set_object_arg does not.
        try:
            Gst.parse_launchv_full([element_name, setting], None, Gst.ParseFlags.FATAL_ERRORS)
        except GLib.Error as error:
            raise Failure(error.message) from error
        Gst.util_set_object_arg(element, name, value.strip("\"'"))
    return element
