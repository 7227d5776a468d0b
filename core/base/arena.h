// Scratch memory, handed out without allocating.
#ifndef BILATERAL_CORE_BASE_ARENA_H_
#define BILATERAL_CORE_BASE_ARENA_H_

#include <cassert>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <new>

#include "core/base/arithmetic.h"

#if defined(__SANITIZE_ADDRESS__)
#define BILATERAL_ASAN 1
#elif defined(__has_feature)
#if __has_feature(address_sanitizer)
#define BILATERAL_ASAN 1
#endif
#endif

#ifdef BILATERAL_ASAN
#include <sanitizer/asan_interface.h>
#endif

namespace bilateral {

// Carves aligned, uninitialised arrays from one buffer. Without a buffer it only counts bytes, and
// its arrays must not be touched. So one piece of code both sizes and lays out a workspace. A copy
// goes on from the same place, and so reuses the memory of whatever an earlier copy took.
class Arena {
 public:
  static constexpr size_t kAlignment = 64;
  // Whole-vector loops may read and write this many bytes past the end of any array.
  static constexpr size_t kOverrun = 320;
  // Under AddressSanitizer, this many poisoned bytes follow those.
#ifdef BILATERAL_ASAN
  static constexpr size_t kGap = kAlignment;
#else
  static constexpr size_t kGap = 0;
#endif

  Arena() = default;
  explicit Arena(uint8_t* buffer, size_t capacity = SIZE_MAX)
      : start_(reinterpret_cast<uintptr_t>(buffer)), capacity_(capacity) {}

  template <typename T>
  T* Take(size_t count) {
    auto* array = reinterpret_cast<uint8_t*>(start_ + used_);
    const size_t bytes = RoundUp(count * sizeof(T), kAlignment) + kOverrun;
    used_ += bytes + kGap;
    assert(used_ <= capacity_);
#ifdef BILATERAL_ASAN
    if (start_ != kNoBuffer) {
      __asan_unpoison_memory_region(array, bytes);
      __asan_poison_memory_region(array + bytes, kGap);
    }
#endif
    return reinterpret_cast<T*>(array);
  }

  size_t Used() const { return used_; }

 private:
  static constexpr uintptr_t kNoBuffer = kAlignment;

  uintptr_t start_ = kNoBuffer;
  size_t capacity_ = SIZE_MAX;
  size_t used_ = 0;
};

// Aligned, uninitialised memory: pages that are never touched cost nothing.
class Buffer {
 public:
  // Keeps the contents only if the size is unchanged. Ends the gaps of earlier arenas.
  void Resize(size_t bytes) {
#ifdef BILATERAL_ASAN
    __asan_unpoison_memory_region(Data(), size_);
#endif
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
  Arena AsArena() const { return Arena(Data(), size_); }

 private:
  std::unique_ptr<uint8_t[]> memory_;
  size_t size_ = 0;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_ARENA_H_
