/**
 * SECTION:element-bilateral
 * @title: bilateral
 *
 * Smooths video and keeps its edges: each sample becomes a mean of its neighbours, weighted by
 * how near they are (#GstBilateral:sigma-spatial) and how alike (#GstBilateral:sigma-range).
 * Every property can change while playing, and takes effect at the next frame. To remove a
 * camera's noise, use #bilateraldenoise.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 videotestsrc ! bilateral sigma-spatial=4 sigma-range=20 ! autovideosink
 * gst-launch-1.0 v4l2src ! bilateral @preset=skin ! videoconvert ! autovideosink
 * ]|
 *
 * Since: 0.1
 */
#include "gst/bilateral/gstbilateral.h"

#include <new>

#include "core/image/value_span.h"
#include "gst/bilateral/gstbilateralpreset.h"
#include "gst/bilateral/gstbilateralpropertylist.h"

using namespace bilateral;
using namespace bilateral::gst;

namespace {

class BilateralProcessor final : public FrameProcessor {
 public:
  explicit BilateralProcessor(Reporter& reporter) : reporter_(reporter), filter_(reporter) {}

  bool Process(const Settings& settings, const Layout& layout, const InputFrame& in,
               const OutputFrame& out, const std::vector<Rectangle>& regions) override {
    CheckRangeUnit(settings, layout, in);
    return filter_.Run(
        [&](Filter& filter) { return filter.Process(settings, layout, in, out, regions); });
  }

  void DropHistory() override { filter_.DropHistory(); }

 private:
  // Depth and thermal sensors use a small part of 16 bits. A range sigma that suits a photo then
  // blurs all their edges. The first picture that is not blank decides.
  void CheckRangeUnit(const Settings& settings, const Layout& layout, const InputFrame& in) {
    constexpr int kCountsPerLevel = 257;
    // An edge is kept from about 3 sigmas, so such a picture has hardly room for one.
    constexpr double kFewSigmas = 4;
    static const double default_sigma = Settings().sigma_range;
    if (range_unit_checked_ || !IsGrey16(layout.format) || settings.auto_strength ||
        settings.sigma_spatial == 0 || settings.sigma_range < default_sigma) {
      return;
    }
    const int span = ValueSpan(layout, in, settings.invalid_value);
    range_unit_checked_ = span > 0;
    if (span == 0 || span >= kFewSigmas * default_sigma * kCountsPerLevel) return;
    reporter_.Warn(
        "sigma-range is in 8-bit levels of %d counts each, so %g means %.0f counts. This picture "
        "spans only about %d, and its edges will blur. For 30 counts, such as millimetres of "
        "depth, set sigma-range=0.117.",
        kCountsPerLevel, settings.sigma_range, settings.sigma_range * kCountsPerLevel, span);
  }

  Reporter& reporter_;
  ReportingFilter<Filter> filter_;
  bool range_unit_checked_ = false;
};

}  // namespace

struct _GstBilateral {
  GstBilateralBaseFilter parent;
  LaunchLine launch_line;
};

static gboolean gst_bilateral_load_preset(GstPreset* preset, const gchar* name) {
  GstBilateral* self = GST_BILATERAL(preset);
  return LoadPreset(self->parent.controls, self->launch_line, name);
}

static void gst_bilateral_preset_interface_init(GstPresetInterface* iface) {
  SetPresetFileMethods(iface);
  iface->load_preset = gst_bilateral_load_preset;
}

#define gst_bilateral_parent_class parent_class
G_DEFINE_TYPE_WITH_CODE(GstBilateral, gst_bilateral, GST_TYPE_BILATERAL_BASE_FILTER,
                        G_IMPLEMENT_INTERFACE(GST_TYPE_PRESET, gst_bilateral_preset_interface_init))
GST_ELEMENT_REGISTER_DEFINE(bilateral, "bilateral", GST_RANK_NONE, GST_TYPE_BILATERAL)

static bool gst_bilateral_keeps_history(const Settings& settings) {
  // With another amount, the settings are an identity only if the denoiser has nothing to do.
  return settings.amount == 0 && (settings.auto_strength || settings.temporal_strength > 0);
}

static std::unique_ptr<FrameProcessor> gst_bilateral_new_processor(GstBilateralBaseFilter* base) {
  return std::make_unique<BilateralProcessor>(base->controls);
}

static void gst_bilateral_set_property(GObject* object, guint prop_id, const GValue* value,
                                       GParamSpec* pspec) {
  GstBilateral* self = GST_BILATERAL(object);
  self->launch_line.MarkSet(pspec);
  self->parent.controls.SetProperty(prop_id, value, pspec);
}

// GObject sets the constructor's values after this, and holds notifications back until it has.
// So this one marks the end of construction.
static void gst_bilateral_constructed(GObject* object) {
  G_OBJECT_CLASS(parent_class)->constructed(object);
  g_object_notify(object, "stats");
}

static void gst_bilateral_dispatch_properties_changed(GObject* object, guint n_pspecs,
                                                      GParamSpec** pspecs) {
  GST_BILATERAL(object)->launch_line.EndConstruction();
  G_OBJECT_CLASS(parent_class)->dispatch_properties_changed(object, n_pspecs, pspecs);
}

static void gst_bilateral_class_init(GstBilateralClass* klass) {
  GObjectClass* gobject_class = G_OBJECT_CLASS(klass);
  GstBilateralBaseFilterClass* base_class = GST_BILATERAL_BASE_FILTER_CLASS(klass);

  gst_bilateral_base_filter_class_install_properties(base_class, kBilateralProperties);
  gobject_class->set_property = gst_bilateral_set_property;
  gobject_class->constructed = gst_bilateral_constructed;
  gobject_class->dispatch_properties_changed = gst_bilateral_dispatch_properties_changed;

  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(klass), "Bilateral filter", "Filter/Effect/Video",
      "Smooths video and keeps its edges. To remove a camera's noise, use bilateraldenoise",
      "The gst-bilateral authors");

  base_class->is_identity = IsIdentity;
  base_class->keeps_history = gst_bilateral_keeps_history;
  base_class->new_processor = gst_bilateral_new_processor;
}

static void gst_bilateral_init(GstBilateral* self) {
  static_assert(std::is_trivially_destructible_v<LaunchLine>, "there is no finalize");
  new (&self->launch_line) LaunchLine();
}
