// Runs the prefilter over one plane in bands of rows, and keeps the plane's history.
#ifndef BILATERAL_CORE_DENOISE_PREFILTER_H_
#define BILATERAL_CORE_DENOISE_PREFILTER_H_

#include <optional>
#include <vector>

#include "core/blocks/plane_filters.h"
#include "core/denoise/prefilter_rows.h"
#include "core/samples/plane_reader.h"

namespace bilateral {

class Prefilter {
 public:
  enum class Mode { kNoHistory, kRestart, kAverage };

  // A channel without tables is copied.
  using Tables = PerChannel<std::optional<PrefilterTables>>;

  Prefilter(const Layout& layout, int plane, SimdTarget target);

  // For each thread.
  size_t ScratchBytes() const;
  size_t Bytes() const { return output_.Size() + history_.Size() + seams_.Size(); }

  // A frame is Begin(), which returns the number of jobs, and Run() for each, on any threads.
  int Begin(const InputRows& in, Scan scan, Mode mode, const Tables& tables, int threads);
  void Run(int job, uint8_t* scratch);

  InputRows Output() const { return {output_.Data(), static_cast<ptrdiff_t>(row_bytes_), rows_}; }
  // The share of the noise's variance that the last frame's mean left in a channel.
  double NoiseLeft(int channel) const;

 private:
  // A result depends on this many rows above and below it.
  static constexpr int kReach = 3;

  struct Band {
    int field = 0;
    int top = 0;
    int bottom = 0;
    PerChannel<std::array<int64_t, 2>> weights{};  // their sum and their number
  };
  struct Workspace {
    std::array<Tiles, kReach + 1> inputs;  // newest first
    Tiles output;
    PerChannel<PrefilterRows> rows;
  };

  Workspace Carve(Arena& arena) const;
  int16_t* StoredRow(int field, int y) const;
  int16_t* BandRow(int job, int y) const;
  HistoryRow ChannelPart(int16_t* row, int channel) const;
  void SaveSeams();
  void Advance(int job, int y, int channel, Workspace& work);

  PlaneReader reader_;
  PrefilterKernels kernels_;
  size_t row_bytes_;
  int rows_;
  int history_rows_;  // both parities' where frames are single fields
  int words_per_sample_;
  PerChannel<int> channel_start_{};  // in a row of history
  ptrdiff_t history_stride_ = 0;
  Buffer output_;
  Buffer history_;
  // History is updated in place, so each band has a copy of the rows that border on it.
  Buffer seams_;

  InputRows in_;
  Scan scan_ = Scan::kProgressive;
  int fields_ = 1;
  Mode mode_ = Mode::kNoHistory;
  Tables tables_;
  std::vector<Band> bands_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_PREFILTER_H_
