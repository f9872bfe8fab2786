#pragma once

#include <optional>

#include "astro/brouwer.hpp"
#include "core/task.hpp"

namespace stationkeep {

/// The two ports of a law that steers mean elements towards a reference.
class ElementInputs {
 public:
  struct Pair {
    MeanElements reference;
    MeanElements estimate;
  };

  explicit ElementInputs(Task& task)
      : reference_(task, "reference_elements"),
        estimate_(task, "estimated_elements"),
        mismatch_(task, "mismatched_times",
                  "Idle: the reference and the estimate are valid {} s apart", Severity::warning) {}

  /// The latest two that are of one instant, if fresh: a millisecond between them is 8 m along
  /// track. So one may come less often than the other.
  [[nodiscard]] std::optional<Pair> fresh(Time now, double max_age_s) {
    const auto* reference = reference_.fresh(now, max_age_s);
    const auto* estimate = estimate_.fresh(now, max_age_s);
    if (reference == nullptr || estimate == nullptr) return {};
    const Duration apart = reference->time_ns - estimate->time_ns;
    // One of them that has just stopped is a matter of staleness, not of the tasks' timing.
    if (reference->time_ns != reference_seen_ && estimate->time_ns != estimate_seen_) {
      mismatch_.raise_at_onset(apart != 0, now, to_seconds(apart));
      reference_seen_ = reference->time_ns;
      estimate_seen_ = estimate->time_ns;
    }
    if (apart == 0) {
      matched_ = {*reference, *estimate};
      matched_time_ = reference->time_ns;
    }
    return std::abs(to_seconds(now - matched_time_)) <= max_age_s ? matched_ : std::nullopt;
  }

 private:
  Input<MeanElements> reference_;
  Input<MeanElements> estimate_;
  EventSource mismatch_;
  std::optional<Pair> matched_;
  Time matched_time_ = 0;
  std::optional<Time> reference_seen_;
  std::optional<Time> estimate_seen_;
};

}  // namespace stationkeep
