#include "core/joint_filter.h"

#include <tuple>

#include "core/base/kept.h"
#include "core/bilateral_stage.h"
#include "core/joint/enlarger.h"
#include "core/joint/guide_planes.h"

namespace bilateral {
namespace {

// A layout, as a key for Kept.
using Shape = std::tuple<Format, int, int, Scan>;
Shape ShapeOf(const Layout& layout) {
  return {layout.format, layout.width, layout.height, layout.scan};
}

}  // namespace

class JointFilter::Stream {
 public:
  explicit Stream(SimdTarget target) : target_(target) {}

  Stats Process(const Settings& settings, const Layout& in_layout, const InputFrame& input,
                const Layout& guide_layout, const InputFrame& guide, const OutputFrame& out) {
    const Layout layout = {in_layout.format, guide_layout.width, guide_layout.height,
                           in_layout.scan};
    const ThreadChoice threads = ChooseThreads(settings.threads, layout, cores_);
    Workers& workers = workers_.For(layout.width, layout.height, threads.count, threads.shared,
                                    [&] { return Workers(threads); });

    InputFrame in = input;
    if (ShapeOf(in_layout) == ShapeOf(layout)) {
      enlarger_.Drop();
    } else {
      in = enlarger_
               .For(ShapeOf(in_layout), ShapeOf(layout),
                    [&] { return Enlarger(in_layout, layout, target_); })
               .Run(input, InvalidValue(settings, layout.format), workers);
    }
    GuidePlanes& luma = guide_planes_.For(guide_layout.format, ShapeOf(layout), [&] {
      return GuidePlanes(guide_layout, layout, target_);
    });

    Stats stats = stage_.Run(settings, SigmasAsSet(settings, layout.format), layout,
                             &luma.PlanesLayout(), in, {luma.Run(guide, workers)}, out, workers);
    stats.simd = SimdTargetName(target_);
    stats.threads = workers.Pool().Threads();
    stats.scratch_bytes += workers.ScratchBytes() + luma.Bytes() +
                           (enlarger_.Get() != nullptr ? enlarger_.Get()->Bytes() : 0);
    return stats;
  }

  BilateralStage& Stage() { return stage_; }

 private:
  const SimdTarget target_;
  const int cores_ = AvailableCores();
  Kept<Workers, int, int, int, bool> workers_;
  Kept<Enlarger, Shape, Shape> enlarger_;
  Kept<GuidePlanes, Format, Shape> guide_planes_;
  BilateralStage stage_{target_};
};

JointFilter::JointFilter(SimdTarget target) : stream_(std::make_unique<Stream>(target)) {}
JointFilter::~JointFilter() = default;

Stats JointFilter::Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                           const Layout& guide_layout, const InputFrame& guide,
                           const OutputFrame& out) {
  const double start = SecondsNow();
  try {
    Stats stats = stream_->Process(settings, layout, in, guide_layout, guide, out);
    stats.measured_seconds = SecondsNow() - start;
    return stats;
  } catch (...) {
    stream_->Stage().Drop();
    throw;
  }
}

const std::string& JointFilter::Warning() const { return stream_->Stage().Warning(); }
std::string JointFilter::DescribePlan() const { return stream_->Stage().DescribePlan(); }
unsigned JointFilter::PlanSerial() const { return stream_->Stage().PlanSerial(); }

}  // namespace bilateral
