#include "core/filter.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/arithmetic.h"

namespace bilateral {
namespace {

void Sigmas(const Settings& s, char letter, double* spatial, double* range) {
  const bool chroma = letter == 'U' || letter == 'V';
  *spatial = chroma && s.chroma_sigma_spatial >= 0 ? s.chroma_sigma_spatial : s.sigma_spatial;
  *range = chroma && s.chroma_sigma_range >= 0 ? s.chroma_sigma_range : s.sigma_range;
  if (letter == 'A' || letter == 'x') *spatial = 0;
}

}  // namespace

bool IsIdentity(const Settings& settings, const Format& format) {
  if (settings.auto_strength || settings.temporal_strength > 0) return false;
  for (int p = 0; p < PlaneCount(format); ++p) {
    for (const char* letter = format.planes[p].samples; *letter != 0; ++letter) {
      double spatial, range;
      Sigmas(settings, *letter, &spatial, &range);
      if (spatial > 0 && range > 0) return false;
    }
  }
  return true;
}

class Filter::Stream {
 public:
  SimdTarget target;
  std::string warning;
};

Filter::Filter(SimdTarget target) : stream_(new Stream{target, ""}) {}
Filter::~Filter() = default;
void Filter::DropHistory() {}
const std::string& Filter::Warning() const { return stream_->warning; }
std::string Filter::DescribePlan() const { return "direct, scalar"; }
unsigned Filter::PlanSerial() const { return 1; }

Stats Filter::Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                      const OutputFrame& out) {
  const Format& format = layout.format;
  const int bytes = DivideUp(format.depth, 8), peak = (1 << format.depth) - 1;
  const int fields = layout.scan == Scan::kInterleaved ? 2 : 1;
  for (int p = 0; p < PlaneCount(format); ++p) {
    const PlaneFormat& plane = format.planes[p];
    const int rows = PlaneRows(layout, p), group = std::strlen(plane.samples);
    for (int y = 0; y < rows; ++y) {
      std::memcpy(out.data[p] + y * out.stride[p], in.data[p] + y * in.stride[p],
                  RowBytes(layout, p));
    }
    for (int slot = 0; slot < group; ++slot) {
      const char letter = plane.samples[slot];
      const int repeats = std::count(plane.samples, plane.samples + group, letter);
      double spatial, range;
      Sigmas(settings, letter, &spatial, &range);
      if (std::strchr(plane.samples, letter) != plane.samples + slot || spatial * range == 0) {
        continue;
      }
      const int width = DivideUp(layout.width, plane.sub_x / repeats);
      const double sx = spatial * repeats / plane.sub_x;
      const double sy = spatial / plane.sub_y / (layout.scan == Scan::kProgressive ? 1 : 2);
      const int rx = std::ceil(3 * sx), ry = std::ceil(3 * sy);
      const float falloff = -0.5 / Square(range * peak / 255);
      const auto offset = [&](int x) { return (x * group / repeats + slot) * bytes; };
      const auto read = [&](int x, int y) {
        const uint8_t* s = in.data[p] + y * in.stride[p] + offset(x);
        if (bytes == 1) return int{*s};
        return std::min(peak, (s[format.big_endian] | s[!format.big_endian] << 8) >> format.shift);
      };
      for (int y = 0; y < rows; ++y) {
        const int field = y % fields, height = DivideUp(rows - field, fields);
        for (int x = 0; x < width; ++x) {
          const int centre = read(x, y);
          double sum = 0, total = 0;
          for (int j = -ry; j <= ry; ++j) {
            const int row = Mirror(y / fields + j, height) * fields + field;
            for (int i = -rx; i <= rx; ++i) {
              const int value = read(Mirror(x + i, width), row);
              const float weight = expf(falloff * Square(value - centre) -
                                        (Square(i / sx) + Square(j / sy)) / 2);
              sum += weight * value;
              total += weight;
            }
          }
          const int result = std::lround(sum / total) << format.shift;
          uint8_t* s = out.data[p] + y * out.stride[p] + offset(x);
          s[bytes == 2 && format.big_endian] = result;
          if (bytes == 2) s[!format.big_endian] = result >> 8;
        }
      }
    }
  }
  Stats stats;
  stats.method = Method::kDirect;
  stats.simd = SimdTargetName(stream_->target);
  return stats;
}

}  // namespace bilateral
