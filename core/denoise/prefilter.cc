#include "core/denoise/prefilter.h"

#include <algorithm>

#include "core/plan/sigmas.h"

namespace bilateral {

Prefilter::Prefilter(const Layout& layout, int plane, SimdTarget target)
    : reader_(layout, plane, target),
      kernels_(target),
      row_bytes_(RowBytes(layout, plane)),
      rows_(PlaneRows(layout, plane)),
      history_rows_(IsSingleField(layout.scan) ? 2 * rows_ : rows_),
      words_per_sample_(layout.format.depth > kDeepestSharedWord ? 2 : 1) {
  const Packing& packing = reader_.Samples();
  for (int c = 0; c < packing.channels; ++c) {
    channel_start_[c] = static_cast<int>(history_stride_);
    if (IsCopied(packing.letter[c])) continue;
    history_stride_ += words_per_sample_ * RoundUp(reader_.ChannelWidth(c), kTileAlignment);
  }
}

Prefilter::Workspace Prefilter::Carve(Arena& arena) const {
  Workspace work;
  const Size row = {reader_.Groups(), 1};
  for (Tiles& input : work.inputs) input = reader_.Carve(row, {}, arena);
  work.output = reader_.Carve(row, {}, arena);
  for (int c = 0; c < reader_.Samples().channels; ++c) {
    PrefilterRows& rows = work.rows[c];
    rows.width = reader_.ChannelWidth(c);
    const auto take = [&] {
      return arena.Take<int16_t>(rows.width + kTileAlignment) + kTileAlignment;
    };
    std::generate(rows.differences.begin(), rows.differences.end(), take);
    std::generate(rows.energies.begin(), rows.energies.end(), take);
    std::generate(rows.means.begin(), rows.means.end(), take);
    std::generate(rows.weights.begin(), rows.weights.end(), take);
    rows.difference_columns = take();
    rows.energy_columns = take();
    rows.mean_columns = take();
  }
  return work;
}

size_t Prefilter::ScratchBytes() const {
  Arena arena;
  Carve(arena);
  return arena.Used();
}

int16_t* Prefilter::StoredRow(int field, int y) const {
  y = Mirror(y, Field(in_, field, fields_).count);
  const int row = scan_ == Scan::kBottomField ? rows_ + y : y * fields_ + field;
  return reinterpret_cast<int16_t*>(history_.Data()) + row * history_stride_;
}

int16_t* Prefilter::BandRow(int job, int y) const {
  const Band& band = bands_[job];
  if (y >= band.top && y < band.bottom) return StoredRow(band.field, y);
  const int seam = 2 * kReach * job + kReach + y - (y < band.top ? band.top : band.bottom);
  return reinterpret_cast<int16_t*>(seams_.Data()) + seam * history_stride_;
}

HistoryRow Prefilter::ChannelPart(int16_t* row, int channel) const {
  int16_t* means = row + channel_start_[channel];
  return {means, words_per_sample_ > 1
                     ? means + RoundUp(reader_.ChannelWidth(channel), kTileAlignment)
                     : nullptr};
}

void Prefilter::SaveSeams() {
  for (int job = 0; job < static_cast<int>(bands_.size()); ++job) {
    const Band& band = bands_[job];
    for (int i = 0; i < kReach; ++i) {
      for (const int y : {band.top - 1 - i, band.bottom + i}) {
        std::copy_n(StoredRow(band.field, y), history_stride_, BandRow(job, y));
      }
    }
  }
}

int Prefilter::Begin(const InputRows& in, Scan scan, Mode mode, const Tables& tables, int threads) {
  constexpr int kLeastRows = 32;
  constexpr int kBandsPerThread = 2;
  in_ = in;
  scan_ = scan;
  fields_ = FieldCount(scan, rows_);
  mode_ = mode;
  tables_ = tables;
  bands_.clear();
  for (int field = 0; field < fields_; ++field) {
    const int rows = Field(in, field, fields_).count;
    const int count = std::clamp(rows / kLeastRows, 1, threads > 1 ? kBandsPerThread * threads : 1);
    for (int i = 0; i < count; ++i)
      bands_.push_back({field, rows * i / count, rows * (i + 1) / count});
  }

  output_.Resize(row_bytes_ * rows_);
  const size_t history_row = mode == Mode::kNoHistory ? 0 : history_stride_ * sizeof(int16_t);
  history_.Resize(history_row * history_rows_);
  seams_.Resize(history_row * 2 * kReach * bands_.size());
  if (mode == Mode::kAverage) SaveSeams();
  return static_cast<int>(bands_.size());
}

// Takes in row y + kReach of one channel, and puts out row y.
void Prefilter::Advance(int job, int y, int channel, Workspace& work) {
  Band& band = bands_[job];
  const PrefilterTables& tables = *tables_[channel];
  PrefilterRows& rows = work.rows[channel];
  const auto samples = [&](int row) { return work.inputs[y + kReach - row][channel].origin; };
  const auto history = [&](int row) {
    return mode_ == Mode::kNoHistory ? HistoryRow{} : ChannelPart(BandRow(job, row), channel);
  };
  const bool average = mode_ == Mode::kAverage;
  if (average) kernels_.compare(tables, samples(y + kReach), history(y + kReach), rows);
  if (y + 1 < band.top - 1) return;
  (average ? kernels_.average : kernels_.restart)(tables, samples(y + 1), history(y + 1), rows);
  if (y < band.top) return;
  const auto [sum, count] = kernels_.finish(tables, samples(y), rows, work.output[channel].origin);
  band.weights[channel][0] += sum;
  band.weights[channel][1] += count;
}

void Prefilter::Run(int job, uint8_t* scratch) {
  const Band& band = bands_[job];
  const Packing& packing = reader_.Samples();
  const Size row = {reader_.Groups(), 1};
  const InputRows in = Field(in_, band.field, fields_);
  const OutputRows out =
      Field(OutputRows{output_.Data(), Output().stride, rows_}, band.field, fields_);
  Arena arena(scratch);
  Workspace work = Carve(arena);
  for (int y = band.top - 2 * kReach; y < band.bottom; ++y) {
    std::rotate(work.inputs.begin(), work.inputs.end() - 1, work.inputs.end());
    packing.Unpack(in, 0, y + kReach, row, work.inputs.front());
    Tiles result = work.inputs.back();
    for (int c = 0; c < packing.channels; ++c) {
      if (!tables_[c]) continue;
      Advance(job, y, c, work);
      result[c] = work.output[c];
      // Packed 4:2:2 of odd width has one more luma sample than pixels.
      std::copy(work.inputs.back()[c].origin + work.rows[c].width,
                work.inputs.back()[c].origin + result[c].size.width,
                result[c].origin + work.rows[c].width);
    }
    if (y >= band.top) packing.Pack(result, 0, y, row, out);
  }
}

double Prefilter::NoiseLeft(int channel) const {
  double sum = 0;
  double count = 0;
  for (const Band& band : bands_) {
    sum += static_cast<double>(band.weights[channel][0]);
    count += static_cast<double>(band.weights[channel][1]);
  }
  return count > 0 ? sum / count / PrefilterTables::kWholeWeight : 1;
}

}  // namespace bilateral
