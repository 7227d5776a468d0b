// Runs a frame's looks, then the blocks of all its planes as one set of jobs.
#ifndef BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_

#include <string>
#include <vector>

#include "core/blocks/plane_driver.h"
#include "core/threads/workers.h"

namespace bilateral {

class FrameDriver {
 public:
  struct Options {
    PlaneDriver::Options planes;
    size_t shared_bytes = 0;  // for the looks' notes; the threads share what those leave
  };

  struct Report {
    FilterChoice first;  // these three describe the first filtered channel
    Size block;
    double components = 0;
    const char* warning = nullptr;  // the first of any channel
    bool filters_changed = false;
    double predicted_seconds = 0;
    double model_seconds = 0;
    size_t note_bytes = 0;
  };

  FrameDriver(const Layout& layout, SimdTarget target);

  // The filters and looks must outlive their use.
  void Configure(const PerPlane<PerChannel<FilterChoice>>& choices, const Options& options);

  Report Run(const InputFrame& in, const OutputFrame& out, Workers& workers);

  // How the last frame's channels were filtered, each after a semicolon.
  std::string Describe() const;

 private:
  int Planes() const { return static_cast<int>(planes_.size()); }
  void Look(const InputFrame& in, Workers& workers, Report& report);

  std::vector<PlaneDriver> planes_;
  PerPlane<int> rows_{};
  Options options_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_FRAME_DRIVER_H_
