#include "core/blocks/frame_driver.h"

namespace bilateral {

FrameDriver::FrameDriver(const Layout& layout, SimdTarget target) {
  for (int p = 0; p < PlaneCount(layout.format); ++p) {
    planes_.emplace_back(layout, p, target);
    rows_[p] = PlaneRows(layout, p);
  }
}

FrameDriver::Report FrameDriver::Run(const InputFrame& in, const OutputFrame& out,
                                     Workers& workers) {
  for (const PlaneDriver& plane : planes_) workers.Reserve(plane.ScratchBytes());
  workers.Pool().Announce();

  Report report;
  const double start = SecondsNow();
  PerPlane<BlockGrid> grids;
  for (int p = 0; p < Planes(); ++p) {
    grids[p] = planes_[p].Begin({in.data[p], in.stride[p], rows_[p]},
                                {out.data[p], out.stride[p], rows_[p]});
  }
  report.model_seconds = SecondsNow() - start;

  RunBlocks(workers, grids, [&](int p, const BlockJob& job, int thread) {
    planes_[p].Run(job, thread, workers.Scratch(thread));
  });
  for (int p = 0; p < Planes(); ++p) report.planes[p] = planes_[p].End();
  return report;
}

}  // namespace bilateral
