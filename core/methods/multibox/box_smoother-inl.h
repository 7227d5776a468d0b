// Sums concentric boxes from a block's integral image, four lookups each.
#if defined(BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
#undef BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
#else
#define BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
#endif

#include <algorithm>
#include <vector>

#include "core/cells/prefix_sum-inl.h"
#include "core/cells/smoother.h"
#include "core/methods/multibox/box_fit.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

class BoxSmoother : public Smoother {
 public:
  explicit BoxSmoother(const BoxFit& fit) : boxes_(fit.boxes) {
    const Size radius = boxes_.back().radius;
    grid_ = {fit.cell, radius};
    const size_t cells = Size{2 * radius.width + 1, 2 * radius.height + 1}.Area();
    to_integer_ = kLargestRunningSum / static_cast<double>(cells * fit.cell.Area());
    for (WeightedBox& box : boxes_) box.weight /= to_integer_;
  }

  size_t TempFloats(Size cells) const override { return cells.Area() + cells.width + 1; }

  double Work(Size cells) const override {
    const double nodes = 1.0 * cells.width * (cells.height - 2 * grid_.radius.height);
    return 100 + 22.0 * DivideUp(cells.width, kFloatLanes) * cells.height +
           8 * static_cast<double>(boxes_.size()) * (nodes / kFloatLanes + 2);
  }

  void Run(float* plane, Size cells, float* temp) const override {
    const ptrdiff_t width = cells.width;
    int32_t* integral = reinterpret_cast<int32_t*>(temp) + width + 1;
    std::fill(integral - width - 1, integral, 0);
    Integrate(plane, cells, integral);

    const ptrdiff_t count =
        width * (cells.height - 2 * grid_.radius.height) - 2 * grid_.radius.width;
    const int32_t* centre = integral + grid_.radius.height * width + grid_.radius.width;
    for (const WeightedBox& box : boxes_) {
      const int32_t* above = centre - (box.radius.height + 1) * width;
      const int32_t* bottom = centre + box.radius.height * width;
      const int right = box.radius.width;
      const F32 weight = Floats(box.weight);
      const bool first = &box == &boxes_.front();
      const auto between = [right](const int32_t* row) HWY_ATTR {
        return hn::Sub(hn::LoadU(kI32, row + right), hn::LoadU(kI32, row - right - 1));
      };
      for (ptrdiff_t i = 0; i < count; i += kFloatLanes) {
        const F32 sum = hn::ConvertTo(kF32, hn::Sub(between(bottom + i), between(above + i)));
        const F32 so_far = first ? hn::Zero(kF32) : hn::Load(kF32, plane + i);
        hn::Store(hn::MulAdd(sum, weight, so_far), kF32, plane + i);
      }
    }
  }

 private:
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

  std::vector<WeightedBox> boxes_;
  double to_integer_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_MULTIBOX_BOX_SMOOTHER_INL_H_
