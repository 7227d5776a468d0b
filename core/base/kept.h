// A part that is kept from frame to frame, and made anew when what it depends on changes.
#ifndef BILATERAL_CORE_BASE_KEPT_H_
#define BILATERAL_CORE_BASE_KEPT_H_

#include <optional>
#include <tuple>

namespace bilateral {

template <typename Part, typename... Keys>
class Kept {
 public:
  // The last part, if `keys` are those that it was made for; otherwise what `make()` returns.
  template <typename Make>
  Part& For(const Keys&... keys, const Make& make) {
    if (!held_ || held_->keys != std::tie(keys...)) held_.emplace(keys..., make);
    return held_->part;
  }

  // Null if there is none.
  Part* Get() { return held_ ? &held_->part : nullptr; }
  const Part* Get() const { return held_ ? &held_->part : nullptr; }
  void Drop() { held_.reset(); }

 private:
  struct Held {
    template <typename Make>
    Held(const Keys&... made_for, const Make& make) : keys(made_for...), part(make()) {}

    std::tuple<Keys...> keys;
    Part part;
  };

  std::optional<Held> held_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BASE_KEPT_H_
