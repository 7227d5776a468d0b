#include "core/joint_filter.h"

#include <tuple>

#include "core/base/kept.h"
#include "core/blocks/frame_driver.h"
#include "core/joint/enlarger.h"
#include "core/joint/guide_planes.h"
#include "core/plan/plan.h"

namespace bilateral {
namespace {

// A layout, as a key for Kept.
using Shape = std::tuple<Format, int, int, Scan>;
Shape ShapeOf(const Layout& layout) {
  return {layout.format, layout.width, layout.height, layout.scan};
}

FrameDriver::Options DriverOptions(const Settings& settings, const Layout& layout, int threads) {
  constexpr size_t kBytesPerThread = 15'000'000;
  FrameDriver::Options options;
  // A filter that fills holes decides itself which stay.
  options.planes = {settings.fill_holes ? -1 : InvalidValue(settings, layout.format),
                    settings.block_size, threads, kBytesPerThread};
  for (int p = 0; p < PlaneCount(layout.format); ++p) {
    options.shared_bytes += 2 * RowBytes(layout, p) * PlaneRows(layout, p);
  }
  return options;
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

    Stats stats =
        FilterInSpace(settings, layout, in, luma.PlanesLayout(), luma.Run(guide, workers), out);
    stats.simd = SimdTargetName(target_);
    stats.threads = workers.Pool().Threads();
    stats.scratch_bytes += workers.ScratchBytes() + luma.Bytes() +
                           (enlarger_.Get() != nullptr ? enlarger_.Get()->Bytes() : 0);
    return stats;
  }

  // An exception may leave these half done.
  void DropParts() {
    plan_.Drop();
    driver_.Drop();
  }

  const std::string& Warning() const { return warning_; }
  unsigned PlanSerial() const { return plan_serial_; }
  std::string DescribePlan() const {
    return SimdTargetName(target_) + (plan_.Get() != nullptr ? driver_.Get()->Describe() : "");
  }

 private:
  Stats FilterInSpace(const Settings& settings, const Layout& layout, const InputFrame& in,
                      const Layout& guide_layout, const InputFrame& guide, const OutputFrame& out) {
    Workers& workers = *workers_.Get();
    const FrameSigmas sigmas = SigmasAsSet(settings, layout.format);
    FrameDriver& driver = driver_.For(ShapeOf(layout), guide_layout.format,
                                      [&] { return FrameDriver(layout, target_, &guide_layout); });
    const Plan& plan = plan_.For(ShapeOf(layout), guide_layout.format, settings, [&] {
      Plan made(settings, sigmas, layout, target_,
                Guidance{guide_layout.format.depth, settings.fill_holes});
      driver.Configure(made.Choices(), DriverOptions(settings, layout, workers.Pool().Threads()));
      return made;
    });
    const FrameDriver::Report report = driver.Run(in, out, workers, {guide});

    if (report.filters_changed) ++plan_serial_;
    const char* warning = plan.Warning() != nullptr ? plan.Warning() : report.warning;
    warning_ = warning != nullptr ? warning : "";
    Stats stats;
    if (report.first.filter != nullptr) stats.method = report.first.filter->Traits().method;
    stats.block_width = report.block.width;
    stats.block_height = report.block.height;
    stats.components = report.components;
    stats.predicted_seconds = report.predicted_seconds;
    stats.model_seconds = report.model_seconds;
    stats.sigma_spatial = sigmas[0].spatial;
    stats.sigma_range = sigmas[0].range;
    stats.chroma_sigma_spatial = sigmas[1].spatial;
    stats.chroma_sigma_range = sigmas[1].range;
    stats.scratch_bytes = report.note_bytes;
    return stats;
  }

  const SimdTarget target_;
  const int cores_ = AvailableCores();
  Kept<Workers, int, int, int, bool> workers_;
  Kept<Enlarger, Shape, Shape> enlarger_;
  Kept<GuidePlanes, Format, Shape> guide_planes_;
  Kept<FrameDriver, Shape, Format> driver_;  // outlives plans, for what its block models learnt
  Kept<Plan, Shape, Format, Settings> plan_;
  unsigned plan_serial_ = 0;
  std::string warning_;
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
    stream_->DropParts();
    throw;
  }
}

const std::string& JointFilter::Warning() const { return stream_->Warning(); }
std::string JointFilter::DescribePlan() const { return stream_->DescribePlan(); }
unsigned JointFilter::PlanSerial() const { return stream_->PlanSerial(); }

}  // namespace bilateral
