/**
 * SECTION:element-bilateraldenoise
 * @title: bilateraldenoise
 *
 * Removes a camera's noise, with nothing to set. It measures the noise, averages each frame with
 * earlier ones along the motion, and smooths what is left with a bilateral filter.
 * #GstBilateralDenoise:strength asks for more or less. It adds no latency, unless
 * #GstBilateralDenoise:lookahead lets it use later frames too.
 *
 * ## Example launch lines
 * |[
 * gst-launch-1.0 v4l2src ! videoconvert ! bilateraldenoise ! videoconvert ! autovideosink
 * gst-launch-1.0 filesrc location=night.mp4 ! decodebin ! videoconvert ! \
 *     bilateraldenoise quality=high lookahead=2 ! x264enc ! mp4mux ! filesink location=clean.mp4
 * ]|
 *
 * Since: 0.3
 */
#include "gst/denoise/gstbilateraldenoise.h"

#include <array>
#include <new>
#include <optional>

#include "core/denoiser.h"
#include "gst/common/gstbilateralframe.h"
#include "gst/denoise/gstbilateraldenoiselookahead.h"
#include "gst/denoise/gstbilateraldenoiseproperties.h"

using namespace bilateral;
using namespace bilateral::gst;

namespace {

class DenoiseProcessor final : public FrameProcessor {
 public:
  DenoiseProcessor(Reporter& reporter, const GstVideoInfo& info, const Lookahead& lookahead)
      : reporter_(reporter), info_(info), lookahead_(lookahead), denoiser_(reporter.Start()) {
    later_.reserve(kMaxLookahead);
  }

  bool Process(const Settings& settings, const Layout& layout, const InputFrame& in,
               const OutputFrame& out, const std::vector<Rectangle>& regions) override {
    std::array<std::optional<MappedFrame>, kMaxLookahead> mapped;
    later_.clear();
    lookahead_.ForEachBuffer([&](GstBuffer* buffer) {
      // A field is compared with fields of its own parity only.
      if (LayoutOf(info_, layout.format, buffer).scan != layout.scan) return;
      if (static_cast<int>(later_.size()) == lookahead_.Frames()) return;
      // A faulty buffer is reported in its own turn.
      const MappedFrame& frame = mapped[later_.size()].emplace(info_, layout, buffer, GST_MAP_READ);
      if (!frame.HasFault()) later_.push_back(frame.ForReading());
    });
    return reporter_.Try(
        [&] { reporter_.SetStats(denoiser_.Process(settings, layout, in, later_, out, regions)); });
  }

  void DropHistory() override { denoiser_.DropHistory(); }

 private:
  Reporter& reporter_;
  const GstVideoInfo& info_;
  const Lookahead& lookahead_;
  Denoiser denoiser_;
  std::vector<InputFrame> later_;
};

}  // namespace

struct _GstBilateralDenoise {
  GstBilateralBaseFilter parent;
  Lookahead lookahead;
};

#define gst_bilateral_denoise_parent_class parent_class
G_DEFINE_TYPE(GstBilateralDenoise, gst_bilateral_denoise, GST_TYPE_BILATERAL_BASE_FILTER)
GST_ELEMENT_REGISTER_DEFINE(bilateraldenoise, "bilateraldenoise", GST_RANK_NONE,
                            GST_TYPE_BILATERAL_DENOISE)

static bool gst_bilateral_denoise_is_identity(const Settings& settings, const Format&) {
  return settings.view == View::kResult && (settings.strength == 0 || settings.amount == 0);
}

static bool gst_bilateral_denoise_keeps_history(const Settings& settings) {
  return settings.strength > 0;
}

static std::unique_ptr<FrameProcessor> gst_bilateral_denoise_new_processor(
    GstBilateralBaseFilter* base) {
  return std::make_unique<DenoiseProcessor>(base->controls, base->parent.in_info,
                                            GST_BILATERAL_DENOISE(base)->lookahead);
}

static GstFlowReturn gst_bilateral_denoise_chain(GstPad*, GstObject* parent, GstBuffer* buffer) {
  return GST_BILATERAL_DENOISE(parent)->lookahead.Chain(buffer);
}

static gboolean gst_bilateral_denoise_sink_event(GstBaseTransform* trans, GstEvent* event) {
  return GST_BILATERAL_DENOISE(trans)->lookahead.SinkEvent(event);
}

static gboolean gst_bilateral_denoise_query(GstBaseTransform* trans, GstPadDirection direction,
                                            GstQuery* query) {
  Lookahead& lookahead = GST_BILATERAL_DENOISE(trans)->lookahead;
  const auto ask_base = [&] {
    return GST_BASE_TRANSFORM_CLASS(parent_class)->query(trans, direction, query);
  };
  if (lookahead.Frames() == 0) return ask_base();

  switch (GST_QUERY_TYPE(query)) {
    case GST_QUERY_LATENCY:
      if (!ask_base()) return FALSE;
      if (direction == GST_PAD_SRC) lookahead.AddLatency(query);
      return TRUE;
    case GST_QUERY_ALLOCATION:
      // This can come at any time, as when a window is resized. Draining would change the pixels.
      lookahead.ReturnUpstreamMemory();
      // In passthrough downstream answers, or fails to. The frames are held either way.
      ask_base();
      lookahead.AddPoolBuffers(query);
      return gst_query_get_n_allocation_pools(query) > 0;
    case GST_QUERY_DRAIN:
      lookahead.Drain();
      return ask_base();
    default:
      return ask_base();
  }
}

static gboolean gst_bilateral_denoise_start(GstBaseTransform* trans) {
  GstBilateralDenoise* self = GST_BILATERAL_DENOISE(trans);
  self->lookahead.Start(self->parent.controls.Shared().Latest()->lookahead);
  return GST_BASE_TRANSFORM_CLASS(parent_class)->start(trans);
}

static gboolean gst_bilateral_denoise_stop(GstBaseTransform* trans) {
  GST_BILATERAL_DENOISE(trans)->lookahead.Stop();
  return GST_BASE_TRANSFORM_CLASS(parent_class)->stop(trans);
}

static void gst_bilateral_denoise_class_init(GstBilateralDenoiseClass* klass) {
  GstBaseTransformClass* trans_class = GST_BASE_TRANSFORM_CLASS(klass);
  GstBilateralBaseFilterClass* base_class = GST_BILATERAL_BASE_FILTER_CLASS(klass);

  gst_bilateral_base_filter_class_install_properties(base_class, kDenoiseProperties);

  gst_element_class_set_static_metadata(
      GST_ELEMENT_CLASS(klass), "Video denoiser", "Filter/Effect/Video",
      "Measures a camera's noise and removes it, over time and space, with nothing to set",
      "The gst-bilateral authors");

  trans_class->start = GST_DEBUG_FUNCPTR(gst_bilateral_denoise_start);
  trans_class->stop = GST_DEBUG_FUNCPTR(gst_bilateral_denoise_stop);
  trans_class->sink_event = GST_DEBUG_FUNCPTR(gst_bilateral_denoise_sink_event);
  trans_class->query = GST_DEBUG_FUNCPTR(gst_bilateral_denoise_query);

  base_class->is_identity = gst_bilateral_denoise_is_identity;
  base_class->keeps_history = gst_bilateral_denoise_keeps_history;
  base_class->new_processor = gst_bilateral_denoise_new_processor;
}

static void gst_bilateral_denoise_init(GstBilateralDenoise* self) {
  static_assert(std::is_trivially_destructible_v<Lookahead>, "there is no finalize");
  new (&self->lookahead)
      Lookahead(GST_VIDEO_FILTER(self), GST_BASE_TRANSFORM_CLASS(parent_class)->sink_event);
  // GstBaseTransform's generate_output would put a new buffer's DISCONT flag on an older frame.
  gst_pad_set_chain_function(GST_BASE_TRANSFORM_SINK_PAD(self), gst_bilateral_denoise_chain);
}
