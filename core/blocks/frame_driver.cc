#include "core/blocks/frame_driver.h"

#include <algorithm>

namespace bilateral {

FrameDriver::FrameDriver(const Layout& layout, SimdTarget target, const Layout* guide) {
  for (int p = 0; p < PlaneCount(layout.format); ++p)
    planes_.emplace_back(layout, guide, p, target);
}

void FrameDriver::Configure(const PerPlane<PerChannel<FilterChoice>>& choices,
                            const Options& options) {
  options_ = options;
  for (int p = 0; p < Planes(); ++p) planes_[p].Configure(choices[p], options.planes);
}

void FrameDriver::RunPrepasses(const InputFrame& in, const InputFrame& guide, Workers& workers,
                               Report& report) {
  const double start = SecondsNow();
  for (int p = 0; p < Planes(); ++p) {
    planes_[p].RunPrepasses(in, guide, workers);
    report.prepass_bytes += planes_[p].PrepassBytes();
    for (int c = 0; c < kMaxChannels; ++c) {
      const FilterChoice& chosen = planes_[p].Chosen(c);
      const double bound = std::max(report.first.error_bound, chosen.error_bound);
      if (report.first.filter == nullptr) report.first = chosen;
      report.first.error_bound = bound;  // it must hold for every channel
      if (report.warning == nullptr) report.warning = chosen.warning;
    }
  }
  report.predicted_seconds = SecondsNow() - start;  // this part is measured
}

FrameDriver::Report FrameDriver::Run(const InputFrame& in, const OutputFrame& out, Workers& workers,
                                     const Companions& with) {
  Report report;
  RunPrepasses(in, with.guide, workers, report);
  const size_t spare =
      options_.shared_bytes - std::min(report.prepass_bytes, options_.shared_bytes);
  for (PlaneDriver& plane : planes_) {
    if (plane.Prepare(spare / options_.planes.threads)) report.filters_changed = true;
    workers.Reserve(plane.ScratchBytes());
  }
  workers.Pool().Announce();

  const double start = SecondsNow();
  PerPlane<BlockGrid> grids;
  for (int p = 0; p < Planes(); ++p) grids[p] = planes_[p].Begin(out, with.blend, with.original);
  report.model_seconds = SecondsNow() - start;

  RunBlocks(workers, grids, [&](int p, const BlockJob& job, int thread) {
    planes_[p].Run(job, thread, workers.Scratch(thread));
  });
  for (PlaneDriver& plane : planes_) {
    const PlaneDriver::Summary summary = plane.End();
    report.predicted_seconds += summary.predicted_seconds;
    if (report.block.width > 0) continue;
    report.block = summary.block;
    report.components = summary.components;
  }
  return report;
}

std::string FrameDriver::Describe() const {
  std::string text;
  for (const PlaneDriver& plane : planes_) {
    const Packing& packing = plane.Reader().Samples();
    for (int c = 0; c < packing.channels; ++c) {
      text.append("; ").append(1, packing.letter[c]).append(": ");
      const BlockFilter* filter = plane.Chosen(c).filter;
      text += filter == nullptr
                  ? "no spatial filter"
                  : MethodName(filter->Traits().method) + (", " + filter->Traits().description);
    }
  }
  return text;
}

}  // namespace bilateral
