#include "core/methods/cells/component_table.h"

#include <algorithm>

#include "core/base/arena.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/cells/component_table.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if HWY_TARGET != HWY_SCALAR
namespace {

// Sums kVectors vectors of the rows that each of `cells` cells picks. The width is even.
template <int kVectors>
void SumCells(const float* table, size_t columns, const Tile first_cell, int cells, float* sums,
              size_t sums_stride) {
  const Size cell = first_cell.size;
  for (int i = 0; i < cells; ++i, sums += sums_stride) {
    F32 total[kVectors];
#pragma GCC unroll 8
    for (F32& vector : total) vector = hn::Zero(kF32);
    for (int x = i * cell.width; x < (i + 1) * cell.width; x += 2) {
      const uint16_t* pair = first_cell.origin + x;
      for (int y = 0; y < cell.height; ++y, pair += first_cell.stride) {
        const float* left = table + pair[0] * columns;
        const float* right = table + pair[1] * columns;
#pragma GCC unroll 8
        for (int v = 0; v < kVectors; ++v) {
          total[v] = hn::Add(total[v], hn::Add(hn::LoadU(kF32, left + v * kFloatLanes),
                                               hn::LoadU(kF32, right + v * kFloatLanes)));
        }
      }
    }
#pragma GCC unroll 8
    for (int v = 0; v < kVectors; ++v) hn::Store(total[v], kF32, sums + v * kFloatLanes);
  }
}

// Four rows of four floats become four columns.
HWY_INLINE void Transpose(const float* in, size_t in_stride, float* out, size_t out_stride) {
  const hn::Full128<float> quad;
  const auto row = [&](int i) HWY_ATTR { return hn::Load(quad, in + i * in_stride); };
  const auto low_top = hn::InterleaveLower(row(0), row(2));
  const auto high_top = hn::InterleaveUpper(quad, row(0), row(2));
  const auto low_bottom = hn::InterleaveLower(row(1), row(3));
  const auto high_bottom = hn::InterleaveUpper(quad, row(1), row(3));
  hn::StoreU(hn::InterleaveLower(low_top, low_bottom), quad, out);
  hn::StoreU(hn::InterleaveUpper(quad, low_top, low_bottom), quad, out + out_stride);
  hn::StoreU(hn::InterleaveLower(high_top, high_bottom), quad, out + 2 * out_stride);
  hn::StoreU(hn::InterleaveUpper(quad, high_top, high_bottom), quad, out + 3 * out_stride);
}

class VectorTable : public ComponentTable {
 public:
  VectorTable(const std::vector<float>& rows, int columns, Size cell)
      : columns_(RoundUp(columns, kFloatLanes)), cell_(cell) {
    const size_t values = rows.size() / columns;
    const size_t floats = values * columns_ + kFloatLanes;
    memory_.Resize(floats * sizeof(float));
    auto* table = reinterpret_cast<float*>(memory_.Data());
    std::fill_n(table, floats, 0.0F);
    for (size_t v = 0; v < values; ++v)
      std::copy_n(&rows[v * columns], columns, table + v * columns_);
  }

  void Sum(const Tile& pixels, int first, int count, float* planes, size_t plane_stride,
           float* temp) const override {
    static constexpr decltype(&SumCells<1>) kSummers[] = {SumCells<1>, SumCells<2>, SumCells<3>,
                                                          SumCells<4>, SumCells<5>, SumCells<6>,
                                                          SumCells<7>, SumCells<8>};
    const float* table = reinterpret_cast<const float*>(memory_.Data()) + first;
    const int vectors = DivideUp(count, kFloatLanes);
    const int at_once = DivideUp(vectors, DivideUp<int>(vectors, std::size(kSummers)));
    const size_t stride = static_cast<size_t>(vectors) * kFloatLanes;
    const int across = pixels.size.width / cell_.width;
    for (int y = 0; y < pixels.size.height; y += cell_.height, planes += across) {
      for (int x = 0; x < across; x += kGroup) {
        for (int v = 0; v < vectors; v += at_once) {
          kSummers[std::min(at_once, vectors - v) - 1](
              table + v * kFloatLanes, columns_, pixels.Part(x * cell_.width, y, cell_),
              std::min(kGroup, across - x), temp + v * kFloatLanes, stride);
        }
        for (int i = 0; i < count; i += kGroup) {
          Transpose(temp + i, stride, planes + i * plane_stride + x, plane_stride);
        }
      }
    }
  }

 private:
  size_t columns_;
  Size cell_;
  Buffer memory_;
};

}  // namespace

std::unique_ptr<ComponentTable> NewComponentTable(const std::vector<float>& rows, int columns,
                                                  Size cell) {
  return std::make_unique<VectorTable>(rows, columns, cell);
}

#else

std::unique_ptr<ComponentTable> NewComponentTable(const std::vector<float>& /*rows*/,
                                                  int /*columns*/, Size /*cell*/) {
  return nullptr;
}

#endif

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewComponentTable);

bool TablePays(int values, int columns, Size cell) {
  constexpr size_t kSecondLevelCacheBytes = 512 << 10;
  return cell.width > 1 && cell.height > 1 &&
         sizeof(float) * values * columns <= kSecondLevelCacheBytes;
}

std::unique_ptr<ComponentTable> MakeComponentTable(const std::vector<float>& rows, int columns,
                                                   Size cell, SimdTarget target) {
  return BILATERAL_DISPATCH(NewComponentTable, target)(rows, columns, cell);
}

}  // namespace bilateral
#endif  // HWY_ONCE
