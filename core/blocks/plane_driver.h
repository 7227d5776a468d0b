// Runs block filters over one plane: every method goes through here.
#ifndef BILATERAL_CORE_BLOCKS_PLANE_DRIVER_H_
#define BILATERAL_CORE_BLOCKS_PLANE_DRIVER_H_

#include <vector>

#include "core/blocks/block_grid.h"
#include "core/blocks/block_model.h"
#include "core/blocks/look_driver.h"
#include "core/blocks/plane_filters.h"
#include "core/samples/plane_reader.h"

namespace bilateral {

class PlaneDriver {
 public:
  struct Options {
    int invalid_value = -1;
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

  PlaneDriver(const Layout& layout, int plane, SimdTarget target);

  const PlaneReader& Reader() const { return reader_; }

  // The filters and looks must outlive their use.
  void Configure(const PerChannel<FilterChoice>& choices, const Options& options);

  // Runs the looks, if any, and so settles which filters this frame gets.
  void Look(const InputRows& in, Workers& workers);
  const FilterChoice& Chosen(int channel) const { return chosen_[channel]; }
  size_t NoteBytes() const { return looks_.Bytes(); }
  // Sizes the blocks for those filters, each thread having `spare_bytes` beyond its limit. Returns
  // false if there was nothing to change.
  bool Prepare(size_t spare_bytes);
  // For each thread, whichever block size is chosen.
  size_t ScratchBytes() const { return scratch_bytes_; }

  // Then come Begin(), which returns the blocks; Run() for each, on any threads; and End().
  BlockGrid Begin(const InputRows& in, const OutputRows& out);
  void Run(const BlockJob& job, int thread, uint8_t* scratch);
  Summary End();

 private:
  struct Workspace {
    Tiles in;
    Tiles out;
  };
  struct alignas(64) Tally {
    int blocks = 0;
    double components = 0;
    PerStage timed_work{};
    PerStage timed_seconds{};
  };

  Workspace Carve(Size block, Arena& arena) const;
  size_t ScratchBytes(Size block) const;
  bool OnlyCopies() const { return filters_.first < 0; }
  void CopyRows(const Block& block) const;

  PlaneReader reader_;
  int fields_;
  int field_rows_;  // of the taller field
  void (*keep_holes_)(const Tile& in, const Tile& out, int invalid_value);
  Options options_;
  PerChannel<FilterChoice> choices_;
  LookDriver looks_;
  PerChannel<FilterChoice> chosen_;
  bool prepared_ = false;
  PlaneFilters filters_;
  BlockModel model_;
  size_t scratch_bytes_ = 0;

  InputRows in_;
  OutputRows out_;
  BlockModel::Choice choice_;
  int timed_interval_ = 1;  // in jobs
  std::vector<Tally> tallies_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_PLANE_DRIVER_H_
