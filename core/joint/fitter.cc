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
  if (history_age_) ++*history_age_;
  if (static_cast<int>(colours_.size()) <= std::max(input_age, history_age_.value_or(0))) {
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
  some_changes_.clear();
  for (int y = 0; y < from_.height; y += kStride) {
    for (int x = 0; x < from_.width; x += kStride) some_changes_.push_back(change_.Row(y)[x]);
  }
  const auto median = some_changes_.begin() + static_cast<ptrdiff_t>(some_changes_.size() / 2);
  std::nth_element(some_changes_.begin(), median, some_changes_.end());
  return std::clamp(kStillOverMedian * *median, kLeastStillChange, kMostStillChange);
}

// Mixes the history into the mask, which belongs to colours_[age], and makes that the history.
void Fitter::Steady(int age, double strength, Workers& workers) {
  if (history_age_) {
    if (change_.Bytes() == 0) change_ = FloatPlane(from_);
    ForEachRow(workers, from_, [&](int y, int) {
      kernels_.measure_change(colours_[*history_age_], colours_[age], y, change_);
    });
    const float still = StillChange();
    const auto most = static_cast<float>(strength * kMostHistory);
    ForEachRow(workers, from_,
               [&](int y, int) { kernels_.steady(history_, change_, still, most, y, values_); });
  }
  history_ = values_;
  history_age_ = age;
}

void Fitter::Run(const InputFrame& in, const InputFrame& guide, const OutputFrame& out,
                 const Options& options, Workers& workers) {
  const bool steadies = kind_ == FitKind::kMask && options.temporal_strength > 0;
  if (!steadies) history_age_.reset();
  workers.Reserve(scratch_bytes_);
  guide_.Select(guide, field_, fields_);
  StartFrame(options.input_age);
  const bool has_holes =
      LoadSamples(Field(InputRows{in.data[0], in.stride[0], input_rows_}, field_, fields_),
                  options.invalid_value, workers);

  const int age = std::min(options.input_age, static_cast<int>(colours_.size()) - 1);
  const ColourPlanes& colours = colours_[age];
  const Packing& packing = input_.Samples();
  if (steadies) Steady(age, options.temporal_strength, workers);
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
  return (2 + kColourChannels * colours_.size()) * values_.Bytes() + history_.Bytes() +
         change_.Bytes() + (pyramid_ ? pyramid_->Bytes() : 0);
}

}  // namespace bilateral
