// Runs a frame's prepasses, then the blocks of all its planes as one set of jobs.
#ifndef BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_

#include <string>
#include <vector>

#include "core/base/threads/workers.h"
#include "core/blocks/plane_driver.h"

namespace bilateral {

// What a frame may bring beside its samples.
struct Companions {
  InputFrame guide;
  const Blend* blend = nullptr;
  const InputFrame* original = nullptr;  // to blend with, if the samples are no longer that
};

class FrameDriver {
 public:
  struct Options {
    PlaneDriver::Options planes;
    size_t shared_bytes = 0;  // for prepass data; the threads share what that leaves
  };

  struct Report {
    FilterChoice first;  // these three describe the first filtered channel
    Size block;
    double components = 0;
    const char* warning = nullptr;  // the first of any channel
    bool filters_changed = false;
    double predicted_seconds = 0;
    double model_seconds = 0;
    size_t prepass_bytes = 0;
  };

  // `guide`, if not null, is GuidePlanes::PlanesLayout().
  FrameDriver(const Layout& layout, SimdTarget target, const Layout* guide = nullptr);

  // The filters and prepasses must outlive their use.
  void Configure(const PerPlane<PerChannel<FilterChoice>>& choices, const Options& options);

  // Prepasses see whole planes, whatever the regions, so a region comes out as in the whole frame.
  Report Run(const InputFrame& in, const OutputFrame& out, Workers& workers,
             const Companions& with = {});

  // How the last frame's channels were filtered, each after a semicolon.
  std::string Describe() const;

 private:
  int Planes() const { return static_cast<int>(planes_.size()); }
  void RunPrepasses(const InputFrame& in, const InputFrame& guide, Workers& workers,
                    Report& report);

  std::vector<PlaneDriver> planes_;
  Options options_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_
