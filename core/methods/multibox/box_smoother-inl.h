// Sums concentric boxes from a block's integral image, four lookups each.
#if defined(BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
#undef BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
#else
#define BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
#endif

#include <algorithm>
#include <vector>

#include "core/base/simd/rows-inl.h"
#include "core/methods/cells/prefix_sum-inl.h"
#include "core/methods/cells/smoother.h"
#include "core/methods/multibox/box_fit.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

class BoxSmoother : public Smoother {
 public:
  explicit BoxSmoother(const BoxFit& fit) {
    const Size radius = fit.boxes.back().radius;
    grid_ = {fit.cell, radius};
    const size_t cells = Size{2 * radius.width + 1, 2 * radius.height + 1}.Area();
    to_integer_ = kLargestRunningSum / static_cast<double>(cells * fit.cell.Area());
    for (const WeightedBox& box : fit.boxes) {
      boxes_.push_back({box.radius, static_cast<float>(box.weight / to_integer_)});
    }
  }

  size_t TempFloats(Size cells) const override { return cells.Area() + cells.width + 1; }

  double Work(Size cells) const override {
    const double nodes = 1.0 * cells.width * (cells.height - 2 * grid_.radius.height);
    // Vector instructions, as counted in the loops below.
    constexpr double kToStart = 100;
    constexpr double kToIntegrate = 18;
    constexpr double kForEachBox = 7;
    return kToStart + (kToIntegrate * static_cast<double>(cells.Area()) +
                       kForEachBox * static_cast<double>(boxes_.size()) * nodes) /
                          kReferenceLanes;
  }

  void Run(float* plane, Size cells, float* temp) const override {
    const ptrdiff_t width = cells.width;
    int32_t* integral = reinterpret_cast<int32_t*>(temp) + width + 1;
    std::fill(integral - width - 1, integral, 0);
    Integrate(plane, cells, integral);

    const ptrdiff_t count =
        width * (cells.height - 2 * grid_.radius.height) - 2 * grid_.radius.width;
    const int32_t* centre = integral + grid_.radius.height * width + grid_.radius.width;
    for (ptrdiff_t i = 0; i < count; i += kUnroll * kFloatLanes) {
      Rows<kUnroll> total;
      for (const Box& box : boxes_) {
        const int32_t* above = centre + i - (box.radius.height + 1) * width;
        const int32_t* bottom = centre + i + box.radius.height * width;
        const auto between = [right = box.radius.width](const int32_t* row) HWY_ATTR {
          return hn::Sub(hn::LoadU(kI32, row + right), hn::LoadU(kI32, row - right - 1));
        };
        const auto sums = Rows<kUnroll>::Of([&](int u) HWY_ATTR {
          return hn::ConvertTo(
              kF32, hn::Sub(between(bottom + u * kFloatLanes), between(above + u * kFloatLanes)));
        });
        total = MulAdd(sums, hn::Set(kF32, box.weight), total);
      }
#pragma GCC unroll 4
      for (int u = 0; u < kUnroll; ++u)
        hn::Store(total.vectors[u], kF32, plane + i + u * kFloatLanes);
    }
  }

 private:
  static constexpr int kUnroll = 4;

  struct Box {
    Size radius;
    float weight;  // for integers
  };

  // Prefix sums run on from one row into the next, which no difference within a row can see.
  void Integrate(const float* plane, Size cells, int32_t* integral) const {
    const F32 scale = Floats(to_integer_);
    const auto count = static_cast<ptrdiff_t>(cells.Area());
    PrefixSum running;
    for (ptrdiff_t i = 0; i < count; i += kFloatLanes) {
      hn::StoreU(running.Next(Quantised(plane + i, scale)), kI32, integral + i);
    }
    ptrdiff_t i = cells.width;
    for (; i < count && cells.width >= kFloatLanes; i += kFloatLanes) {
      const I32 above = hn::LoadU(kI32, integral + i - cells.width);
      hn::StoreU(hn::Add(hn::LoadU(kI32, integral + i), above), kI32, integral + i);
    }
    auto* wrapping = reinterpret_cast<uint32_t*>(integral);
    for (; i < count; ++i) wrapping[i] += wrapping[i - cells.width];
  }

  std::vector<Box> boxes_;
  double to_integer_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
