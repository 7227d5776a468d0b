// Scratch memory, handed out without allocating.
#ifndef BILATERAL_CORE_BASE_ARENA_H_
#define BILATERAL_CORE_BASE_ARENA_H_

#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>

#include "core/base/arithmetic.h"

namespace bilateral {

// Carves aligned, uninitialised arrays from one buffer. Without a buffer it only counts bytes, and
// its arrays must not be touched. So one piece of code both sizes and lays out a workspace.
class Arena {
 public:
  static constexpr size_t kAlignment = 64;
  // Whole-vector loops may read and write this many bytes past the end of any array.
  static constexpr size_t kOverrun = 320;

  Arena() = default;
  explicit Arena(uint8_t* buffer) : start_(reinterpret_cast<uintptr_t>(buffer)) {}

  template <typename T>
  T* Take(size_t count) {
    T* array = reinterpret_cast<T*>(start_ + used_);
    used_ += RoundUp(count * sizeof(T), kAlignment) + kOverrun;
    return array;
  }

  size_t Used() const { return used_; }

 private:
  uintptr_t start_ = kAlignment;
  size_t used_ = 0;
};

// Aligned, uninitialised memory: pages that are never touched cost nothing.
class Buffer {
 public:
  // Keeps the contents only if the size is unchanged.
  void Resize(size_t bytes) {
    if (bytes == size_) return;
    memory_.reset();
    size_ = 0;
    if (bytes > 0) memory_.reset(new uint8_t[bytes + Arena::kAlignment]);
    size_ = bytes;
  }

  uint8_t* Data() const {
    return memory_.get() + -reinterpret_cast<uintptr_t>(memory_.get()) % Arena::kAlignment;
  }
  size_t Size() const { return size_; }

 private:
  std::unique_ptr<uint8_t[]> memory_;
  size_t size_ = 0;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_ARENA_H_
