"""Keeps docs/gst_plugins_cache.json and the doc comments true to the plugin in the argument."""

import json
import os
import re
import sys
import tempfile
import unittest
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

ROOT = Path(__file__).resolve().parents[3]
CACHE = json.loads((ROOT / "docs/gst_plugins_cache.json").read_text())["bilateral"]


def own_properties(element):
    return [spec for spec in element.list_properties() if spec.owner_type == element.__gtype__]


def same_value(cached, value):
    if isinstance(value, GObject.GEnum):
        return cached == f"{value.value_nick} ({int(value)})"
    if isinstance(value, (bool, str)):
        return cached == str(value).lower()
    return float(cached) == value


class Cache(unittest.TestCase):
    """After a change to the plugin, `ninja plugin-cache` rewrites the cache."""

    @classmethod
    def setUpClass(cls):
        with tempfile.TemporaryDirectory() as folder:
            os.environ.update(GST_REGISTRY_1_0=f"{folder}/registry", GST_PLUGIN_PATH_1_0="",
                              GST_PLUGIN_SYSTEM_PATH_1_0="")
            Gst.init([])
        cls.plugin = Gst.Plugin.load_file(sys.argv[1])
        features = Gst.Registry.get().get_feature_list_by_plugin("bilateral")
        cls.elements = {feature.name: feature.create() for feature in features}

    def test_plugin(self):
        self.assertEqual(CACHE["elements"].keys(), self.elements.keys())
        for field in ("description", "license", "package", "source"):
            self.assertEqual(CACHE[field], getattr(self.plugin, f"get_{field}")())
        self.assertNotIn("Unknown", self.plugin.get_origin())
        self.assertIn(f"({self.plugin.get_version()})",
                      (ROOT / "debian/changelog").read_text().splitlines()[0])

    def test_metadata_and_pads(self):
        for name, element in self.elements.items():
            cached = CACHE["elements"][name]
            for key in ("author", "description", "klass"):
                self.assertEqual(cached[key], element.get_metadata(key))
            self.assertEqual(cached["pad-templates"].keys(), {pad.name for pad in element.pads})
            for pad in element.pads:
                # The cache gives each field a line, and each structure a paragraph.
                text = cached["pad-templates"][pad.name]["caps"].strip().replace("\n\n", ";")
                caps = Gst.Caps.from_string(re.sub(r":?\n *([\w-]+): ", r",\1=", text))
                self.assertTrue(caps.is_strictly_equal(pad.get_pad_template_caps()))

    def test_properties(self):
        for name, element in self.elements.items():
            cached = CACHE["elements"][name]["properties"]
            self.assertEqual(cached.keys(), {spec.name for spec in own_properties(element)})
            for spec in own_properties(element):
                with self.subTest(element=name, property=spec.name):
                    self.check_property(cached[spec.name], spec)

    def check_property(self, cached, spec):
        self.assertEqual(cached["blurb"], spec.blurb)
        self.assertEqual(cached["type"], spec.value_type.name)
        self.assertEqual(cached["writable"], bool(spec.flags & GObject.ParamFlags.WRITABLE))
        self.assertEqual(cached["controllable"], bool(spec.flags & Gst.PARAM_CONTROLLABLE))
        if spec.value_type.name not in ("GstValueArray", "GstStructure"):
            self.assertTrue(same_value(cached["default"], spec.default_value))
        if hasattr(spec, "minimum"):
            self.assertEqual([float(cached["min"]), float(cached["max"])],
                             [spec.minimum, spec.maximum])
        if spec.value_type.is_a(GObject.TYPE_ENUM):
            values = type(spec.default_value).__enum_values__.values()
            self.assertEqual(
                CACHE["other-types"][spec.value_type.name]["values"],
                [{"desc": v.value_name, "name": v.value_nick, "value": str(int(v))}
                 for v in values])

    def test_every_symbol_has_a_comment_with_its_version(self):
        sources = "".join(path.read_text() for path in (ROOT / "gst").rglob("*.cc"))
        commented = {symbol for symbol, text in
                     re.findall(r"/\*\*\n *\* (\S+?):?\n(.*?)\*/", sources, re.DOTALL)
                     if "Since: " in text}
        symbols = {"plugin-bilateral", *CACHE["other-types"]}
        for name, element in CACHE["elements"].items():
            symbols |= {f"SECTION:element-{name}",
                        *(f"{element['hierarchy'][0]}:{key}" for key in element["properties"])}
        self.assertEqual(commented, symbols)


if __name__ == "__main__":
    unittest.main(argv=sys.argv[:1])
