#include "core/joint/fitter.h"

#include <algorithm>
#include <atomic>
#include <cmath>

namespace bilateral {
namespace {

// The widest window, and the five depths that rate a sample, must fit in a plane's border.
static_assert(kMaskTuning.radius * kMaskTuning.least_tap_distance <= FloatPlane::kBorder);
static_assert(2 * kDepthTuning.least_tap_distance <= FloatPlane::kBorder);

int TapSpacing(FitKind kind, int from, int to) {
  return std::max(1, static_cast<int>(std::lround(TuningFor(kind).least_tap_distance * from / to)));
}

// The pixel, of `to`, at the centre of sample `index`, of `from`.
int CentreOf(int index, int from, int to) {
  return static_cast<int>((2 * int64_t{index} + 1) * to / (2 * from));
}

}  // namespace

Fitter::Fitter(FitKind kind, const Layout& input, const Layout& guide, int field, int fields,
               SimdTarget target)
    : kind_(kind),
      target_(target),
      field_(field),
      fields_(fields),
      input_rows_(input.height),
      output_rows_(guide.height),
      from_{input.width, DivideUp(input.height - field, fields)},
      to_{guide.width, DivideUp(guide.height - field, fields)},
      tap_spacing_{TapSpacing(kind, from_.width, to_.width),
                   TapSpacing(kind, from_.height, to_.height)},
      input_(input, 0, target),
      guide_(guide, target),
      kernels_(SampleKernelsFor(target)),
      upsampler_(kind, from_, to_, tap_spacing_, target),
      values_(from_),
      confidence_(from_) {
  for (int x = 0; x < from_.width + kTileAlignment; ++x) {
    centre_columns_.push_back(CentreOf(std::min(x, from_.width - 1), from_.width, to_.width));
  }
  Arena loading;
  input_.Carve({from_.width, 1}, {}, loading);
  scratch_bytes_ =
      std::max(loading.Used() + guide_.ScratchBytes({to_.width, 1}),
               Upsampler::ScratchBytes() + guide_.ScratchBytes(Upsampler::kGuideBlock));
}

// Makes room for the new frame's colours. The list grows only as far as it is found to be needed.
void Fitter::StartFrame(int input_age) {
  if (static_cast<int>(colours_.size()) <= input_age) {
    colours_.push_back(NewColourPlanes(from_));
  }
  std::rotate(colours_.begin(), colours_.end() - 1, colours_.end());
}

// Returns whether there is a hole.
bool Fitter::LoadSamples(const InputRows& rows, int invalid_value, Workers& workers) {
  std::atomic<bool> has_holes = false;
  ForEachRow(workers, from_, [&](int y, int thread) {
    Arena arena = workers.Scratch(thread);
    const Tiles tiles = input_.Carve({from_.width, 1}, {}, arena);
    input_.Samples().Unpack(rows, 0, y, {from_.width, 1}, tiles);
    if (kernels_.load_values(tiles[0].origin, invalid_value, y, values_)) has_holes = true;

    const ColourBlock row =
        guide_.Read({0, CentreOf(y, from_.height, to_.height), {to_.width, 1}}, arena);
    for (int c = 0; c < kColourChannels; ++c) {
      kernels_.pick_columns(row.origin[c], centre_columns_.data(), y, colours_[0][c]);
    }
  });
  return has_holes;
}

// The most change of colour that this frame's noise explains.
float Fitter::StillChange() {
  constexpr int kStride = 3;  // so that no two of the 3x3 squares overlap
  std::vector<float>& changes = history_->some_changes;
  changes.clear();
  for (int y = 0; y < from_.height; y += kStride) {
    for (int x = 0; x < from_.width; x += kStride) changes.push_back(history_->change.Row(y)[x]);
  }
  const auto median = changes.begin() + static_cast<ptrdiff_t>(changes.size() / 2);
  std::nth_element(changes.begin(), median, changes.end());
  return std::clamp(kStillOverMedian * *median, kLeastStillChange, kMostStillChange);
}

// Adds the mask and its colours to the history, and leaves the result in values_.
void Fitter::Steady(const ColourPlanes& colours, double strength, Workers& workers) {
  if (!history_) {
    history_ = History{values_, colours, FloatPlane(from_), {}};
    return;
  }
  History& history = *history_;
  ForEachRow(workers, from_, [&](int y, int) {
    kernels_.measure_change(history.colours, colours, y, history.change);
  });
  const float still = StillChange();
  const auto most = static_cast<float>(strength * kMostHistory);
  ForEachRow(workers, from_, [&](int y, int) {
    kernels_.steady(values_, history.change, still, most, y, history.values);
    for (int c = 0; c < kColourChannels; ++c) {
      kernels_.steady(colours[c], history.change, still, most, y, history.colours[c]);
    }
  });
  values_ = history.values;
}

void Fitter::Run(const InputFrame& in, const InputFrame& guide, const OutputFrame& out,
                 const Options& options, Workers& workers) {
  workers.Reserve(scratch_bytes_);
  guide_.Select(guide, field_, fields_);
  StartFrame(options.input_age);
  const bool has_holes =
      LoadSamples(Field(InputRows{in.data[0], in.stride[0], input_rows_}, field_, fields_),
                  options.invalid_value, workers);

  const int age = std::min(options.input_age, static_cast<int>(colours_.size()) - 1);
  if (kind_ == FitKind::kMask && options.temporal_strength > 0) {
    Steady(colours_[age], options.temporal_strength, workers);
  } else {
    history_.reset();
  }
  const ColourPlanes& colours = history_ ? history_->colours : colours_[age];
  const Packing& packing = input_.Samples();
  ForEachRow(workers, from_, [&](int y, int) {
    if (kind_ == FitKind::kMask) kernels_.rate_mask(values_, packing.peak, y, confidence_);
    if (kind_ == FitKind::kDepth) kernels_.rate_depth(values_, tap_spacing_, y, confidence_);
  });

  if (has_holes && options.fill_holes) {
    if (!pyramid_) pyramid_.emplace(kind_, from_, target_);
    pyramid_->Fill(values_, confidence_, colours, packing.peak, workers);
  }

  const OutputRows rows =
      Field(OutputRows{out.data[0], out.stride[0], output_rows_}, field_, fields_);
  upsampler_.Run({values_, confidence_, colours}, guide_, packing.peak, options.invalid_value,
                 workers, [&](const Block& block, const Tile& tile) {
                   packing.Pack({tile}, block.x, block.y, block.size, rows);
                 });
}

size_t Fitter::Bytes() const {
  const size_t planes =
      2 + kColourChannels * colours_.size() + (history_ ? 2 + kColourChannels : 0);
  return planes * values_.Bytes() + (pyramid_ ? pyramid_->Bytes() : 0);
}

}  // namespace bilateral
