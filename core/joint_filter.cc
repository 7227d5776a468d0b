#include "core/joint_filter.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <tuple>

#include "core/base/kept.h"
#include "core/bilateral_stage.h"
#include "core/joint/enlarger.h"
#include "core/joint/fitter.h"
#include "core/joint/guide_planes.h"
#include "core/joint/reducer.h"

namespace bilateral {
namespace {

// A layout, as a key for Kept.
using Shape = std::tuple<Format, int, int, Scan>;
Shape ShapeOf(const Layout& layout) {
  return {layout.format, layout.width, layout.height, layout.scan};
}

struct Picture {
  Layout layout;
  InputFrame frame;
};

template <typename KeptPart>
size_t BytesOf(const KeptPart& kept) {
  return kept.Get() != nullptr ? kept.Get()->Bytes() : 0;
}

}  // namespace

class JointFilter::Stream {
 public:
  explicit Stream(SimdTarget target) : target_(target) {}

  Stats Process(const JointSettings& settings, const Picture& input, const Picture& guide,
                const OutputFrame& out, int input_age) {
    const Layout layout = {input.layout.format, guide.layout.width, guide.layout.height,
                           input.layout.scan};
    const ThreadChoice threads = ChooseThreads(settings.threads, layout, cores_);
    Workers& workers = workers_.For(layout.width, layout.height, threads.count, threads.shared,
                                    [&] { return Workers(threads); });
    if (mode_ != settings.mode) {
      DropParts();
      mode_ = settings.mode;
    }

    const Picture in = NoLargerThan(layout, input, settings, workers);
    Stats stats = mode_ == JointMode::kFilter ? Smooth(settings, in, guide, layout, out, workers)
                                              : Fit(settings, in, guide, out, input_age, workers);
    stats.simd = SimdTargetName(target_);
    stats.threads = workers.Pool().Threads();
    stats.scratch_bytes += workers.ScratchBytes() + BytesOf(reducer_) + BytesOf(enlarger_) +
                           BytesOf(guide_planes_) + BytesOf(fitters_[0]) + BytesOf(fitters_[1]);
    return stats;
  }

  void DropHistory() {
    for (auto& fitter : fitters_) fitter.Drop();
  }

  void DropParts() {
    stage_.Drop();
    enlarger_.Drop();
    guide_planes_.Drop();
    DropHistory();
    ++drops_;
  }

  const std::string& Warning() const { return stage_.Warning(); }
  unsigned PlanSerial() const { return stage_.PlanSerial() + drops_; }
  std::string DescribePlan() const {
    if (mode_ == JointMode::kFilter) return stage_.DescribePlan();
    return std::string(SimdTargetName(target_)) +
           (mode_ == JointMode::kMask ? "; mask" : "; depth");
  }

 private:
  Picture NoLargerThan(const Layout& limit, const Picture& in, const JointSettings& settings,
                       Workers& workers) {
    Layout layout = in.layout;
    layout.width = std::min(layout.width, limit.width);
    layout.height = std::min(layout.height, limit.height);
    if (ShapeOf(layout) == ShapeOf(in.layout)) {
      reducer_.Drop();
      return in;
    }
    const Reduction reduction = mode_ == JointMode::kDepth ? Reduction::kCentre : Reduction::kMean;
    Reducer& reducer = reducer_.For(ShapeOf(in.layout), ShapeOf(layout), reduction,
                                    [&] { return Reducer(in.layout, layout, reduction, target_); });
    return {layout, reducer.Run(in.frame, InvalidValue(settings, layout.format), workers)};
  }

  // mode=filter: enlarge bilinearly to `layout`, then filter with the guide's luma.
  Stats Smooth(const Settings& settings, const Picture& in, const Picture& guide,
               const Layout& layout, const OutputFrame& out, Workers& workers) {
    InputFrame enlarged = in.frame;
    if (ShapeOf(in.layout) == ShapeOf(layout)) {
      enlarger_.Drop();
    } else {
      enlarged = enlarger_
                     .For(ShapeOf(in.layout), ShapeOf(layout),
                          [&] { return Enlarger(in.layout, layout, target_); })
                     .Run(in.frame, InvalidValue(settings, layout.format), workers);
    }
    GuidePlanes& luma = guide_planes_.For(guide.layout.format, ShapeOf(layout), [&] {
      return GuidePlanes(guide.layout, layout, target_);
    });
    return stage_.Run(settings, SigmasAsSet(settings, layout.format), layout, &luma.PlanesLayout(),
                      enlarged, {luma.Run(guide.frame, workers)}, out, workers);
  }

  // mode=mask and mode=depth.
  Stats Fit(const Settings& settings, const Picture& in, const Picture& guide,
            const OutputFrame& out, int input_age, Workers& workers) {
    const Format& format = in.layout.format;
    if (PlaneCount(format) > 1 || std::strcmp(format.planes[0].samples, "Y") != 0) {
      throw std::invalid_argument("a mask or a depth map must be GRAY8 or GRAY16");
    }
    const FitKind kind = mode_ == JointMode::kMask ? FitKind::kMask : FitKind::kDepth;
    const Fitter::Options options = {InvalidValue(settings, format), settings.fill_holes,
                                     settings.temporal_strength, input_age};
    const int fields = FieldCount(in.layout.scan, in.layout.height);
    if (fields == 1) fitters_[1].Drop();
    for (int field = 0; field < fields; ++field) {
      fitters_[field]
          .For(ShapeOf(in.layout), ShapeOf(guide.layout),
               [&] { return Fitter(kind, in.layout, guide.layout, field, fields, target_); })
          .Run(in.frame, guide.frame, out, options, workers);
    }
    return {};
  }

  const SimdTarget target_;
  const int cores_ = AvailableCores();
  JointMode mode_ = JointMode::kFilter;
  unsigned drops_ = 0;
  Kept<Workers, int, int, int, bool> workers_;
  Kept<Reducer, Shape, Shape, Reduction> reducer_;
  Kept<Enlarger, Shape, Shape> enlarger_;
  Kept<GuidePlanes, Format, Shape> guide_planes_;
  BilateralStage stage_{target_};
  std::array<Kept<Fitter, Shape, Shape>, 2> fitters_;  // one for each field
};

JointFilter::JointFilter(SimdTarget target) : stream_(std::make_unique<Stream>(target)) {}
JointFilter::~JointFilter() = default;

Stats JointFilter::Process(const JointSettings& settings, const Layout& layout,
                           const InputFrame& in, const Layout& guide_layout,
                           const InputFrame& guide, const OutputFrame& out, int input_age) {
  const double start = SecondsNow();
  try {
    Stats stats = stream_->Process(settings, {layout, in}, {guide_layout, guide}, out, input_age);
    stats.measured_seconds = SecondsNow() - start;
    return stats;
  } catch (...) {
    stream_->DropParts();  // any of them may be half done
    throw;
  }
}

void JointFilter::DropHistory() { stream_->DropHistory(); }
const std::string& JointFilter::Warning() const { return stream_->Warning(); }
std::string JointFilter::DescribePlan() const { return stream_->DescribePlan(); }
unsigned JointFilter::PlanSerial() const { return stream_->PlanSerial(); }

}  // namespace bilateral
