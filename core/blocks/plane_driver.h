// Runs block filters over one plane: every method goes through here.
#ifndef BILATERAL_CORE_BLOCKS_PLANE_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_PLANE_DRIVER_H_

#include <optional>
#include <vector>

#include "core/blocks/block_grid.h"
#include "core/blocks/block_model.h"
#include "core/blocks/plane_filters.h"
#include "core/blocks/prepass_driver.h"
#include "core/image/blend.h"
#include "core/image/plane_source.h"

namespace bilateral {

class PlaneDriver {
 public:
  struct Options {
    int invalid_value = -1;  // holes that the driver keeps as they are
    int block_side = 0;
    int threads = 1;
    size_t scratch_limit = 0;  // for each thread
  };

  // What the blocks of one frame reported.
  struct Summary {
    Size block;  // in samples of the first filtered channel
    double components = 0;
    double predicted_seconds = 0;
  };

  PlaneDriver(const Layout& layout, const Layout* guide, int plane, SimdTarget target);

  const PlaneReader& Reader() const { return source_.Reader(); }

  // The filters and prepasses must outlive their use.
  void Configure(const PerChannel<FilterChoice>& choices, const Options& options);

  // Starts a frame. Runs the prepasses, if any, and so settles which filters it gets.
  void RunPrepasses(const InputFrame& in, const InputFrame& guide, Workers& workers);
  const FilterChoice& Chosen(int channel) const { return chosen_[channel]; }
  size_t PrepassBytes() const { return prepasses_.Bytes(); }
  // Sizes the blocks for those filters, each thread having `spare_bytes` beyond its limit. Returns
  // false if there was nothing to change.
  bool Prepare(size_t spare_bytes);
  // For each thread, whichever block size is chosen.
  size_t ScratchBytes() const { return scratch_bytes_; }

  // Then come Begin(), which returns the blocks; Run() for each, on any threads; and End().
  // `blend` and `original` may be null; see Companions.
  BlockGrid Begin(const OutputFrame& out, const Blend* blend, const InputFrame* original);
  void Run(const BlockJob& job, int thread, Arena scratch);
  Summary End();

 private:
  struct alignas(64) Tally {
    int blocks = 0;
    double components = 0;
    PerStage timed_work{};
    PerStage timed_seconds{};
  };

  size_t ScratchBytes(Size block) const;
  bool HasFilter() const { return filters_.first >= 0; }
  bool OnlyCopies() const { return !HasFilter() && !original_; }
  void Copy(int field, const Block& block) const;
  void FilterBlock(const BlockJob& job, Tally& tally, Arena arena) const;

  PlaneSource source_;
  void (*keep_holes_)(const Tile& in, const Tile& out, int invalid_value);
  Options options_;
  PerChannel<FilterChoice> choices_;
  PrepassDriver prepasses_;
  PerChannel<FilterChoice> chosen_;
  bool prepared_ = false;
  PlaneFilters filters_;
  BlockModel model_;
  size_t scratch_bytes_ = 0;

  const Blend* blend_ = nullptr;  // null if it keeps all
  std::optional<InputRows> original_;
  OutputRows out_;
  BlockModel::Choice choice_;
  int timed_interval_ = 1;  // in jobs
  std::vector<Tally> tallies_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_PLANE_DRIVER_H_
