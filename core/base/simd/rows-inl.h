// A few vectors, one above the other, that are computed on together. Their chains of dependent
// instructions overlap, and they share each load and store of a component.
#if defined(BILATERAL_CORE_BASE_SIMD_ROWS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_BASE_SIMD_ROWS_INL_H_
#undef BILATERAL_CORE_BASE_SIMD_ROWS_INL_H_
#else
#define BILATERAL_CORE_BASE_SIMD_ROWS_INL_H_
#endif

#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

template <int kCount>
struct Rows {
  // Zeros. GCC compiles an implicit constructor without the target's instructions, and NEON needs
  // them.
  HWY_INLINE Rows() {
#pragma GCC unroll 4
    for (F32& vector : vectors) vector = hn::Zero(kF32);
  }

  // Row y is make(y).
  template <typename Make>
  static HWY_INLINE Rows Of(const Make& make) {
    Rows rows;
#pragma GCC unroll 4
    for (int y = 0; y < kCount; ++y) rows.vectors[y] = make(y);
    return rows;
  }
  static HWY_INLINE Rows All(F32 vector) {
    return Of([vector](int /*y*/) HWY_ATTR { return vector; });
  }

  template <typename Function>
  HWY_INLINE Rows Map(const Function& function) const {
    return Of([&](int y) HWY_ATTR { return function(vectors[y]); });
  }

  // Folds the rows into one vector.
  template <typename Function>
  HWY_INLINE F32 Reduce(const Function& function) const {
    F32 result = vectors[0];
#pragma GCC unroll 4
    for (int y = 1; y < kCount; ++y) result = function(result, vectors[y]);
    return result;
  }
  HWY_INLINE F32 Sum() const {
    return Reduce([](F32 a, F32 b) HWY_ATTR { return hn::Add(a, b); });
  }
  HWY_INLINE F32 Min() const {
    return Reduce([](F32 a, F32 b) HWY_ATTR { return hn::Min(a, b); });
  }
  HWY_INLINE F32 Max() const {
    return Reduce([](F32 a, F32 b) HWY_ATTR { return hn::Max(a, b); });
  }

  F32 vectors[kCount];
};

// Below, a plain vector stands for itself in every row.
HWY_INLINE F32 RowOf(F32 vector, int /*y*/) { return vector; }
template <int kCount>
HWY_INLINE F32 RowOf(const Rows<kCount>& rows, int y) {
  return rows.vectors[y];
}

template <int kCount, typename B>
HWY_INLINE Rows<kCount> operator+(const Rows<kCount>& a, const B& b) {
  return Rows<kCount>::Of([&](int y) HWY_ATTR { return hn::Add(RowOf(a, y), RowOf(b, y)); });
}

template <int kCount, typename B>
HWY_INLINE Rows<kCount> operator-(const Rows<kCount>& a, const B& b) {
  return Rows<kCount>::Of([&](int y) HWY_ATTR { return hn::Sub(RowOf(a, y), RowOf(b, y)); });
}

template <int kCount, typename B>
HWY_INLINE Rows<kCount> operator*(const Rows<kCount>& a, const B& b) {
  return Rows<kCount>::Of([&](int y) HWY_ATTR { return hn::Mul(RowOf(a, y), RowOf(b, y)); });
}

template <int kCount, typename B>
HWY_INLINE Rows<kCount> operator/(const Rows<kCount>& a, const B& b) {
  return Rows<kCount>::Of([&](int y) HWY_ATTR { return hn::Div(RowOf(a, y), RowOf(b, y)); });
}

// c + a * b
template <int kCount, typename B, typename C>
HWY_INLINE Rows<kCount> MulAdd(const Rows<kCount>& a, const B& b, const C& c) {
  return Rows<kCount>::Of(
      [&](int y) HWY_ATTR { return hn::MulAdd(RowOf(a, y), RowOf(b, y), RowOf(c, y)); });
}

// a * b - c
template <int kCount, typename B, typename C>
HWY_INLINE Rows<kCount> MulSub(const Rows<kCount>& a, const B& b, const C& c) {
  return Rows<kCount>::Of(
      [&](int y) HWY_ATTR { return hn::MulSub(RowOf(a, y), RowOf(b, y), RowOf(c, y)); });
}

// c - a * b
template <int kCount, typename B, typename C>
HWY_INLINE Rows<kCount> NegMulAdd(const Rows<kCount>& a, const B& b, const C& c) {
  return Rows<kCount>::Of(
      [&](int y) HWY_ATTR { return hn::NegMulAdd(RowOf(a, y), RowOf(b, y), RowOf(c, y)); });
}

// `values` where `distance` is nearer to 0 than `limit`, and 0 elsewhere.
template <int kCount>
HWY_INLINE Rows<kCount> IfNearer(const Rows<kCount>& distance, F32 limit,
                                 const Rows<kCount>& values) {
  return Rows<kCount>::Of([&](int y) HWY_ATTR {
    return hn::IfThenElseZero(hn::Lt(hn::Abs(RowOf(distance, y)), limit), RowOf(values, y));
  });
}

// 1 at an offset of 0, falling to 0 at plus and minus 1.
template <int kCount>
HWY_INLINE Rows<kCount> Tent(const Rows<kCount>& offsets) {
  return offsets.Map([](F32 offset) HWY_ATTR {
    return hn::Max(hn::Sub(Floats(1), hn::Abs(offset)), hn::Zero(kF32));
  });
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_BASE_SIMD_ROWS_INL_H_
