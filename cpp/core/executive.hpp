#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/task.hpp"
#include "core/timing.hpp"

namespace stationkeep {

/// Runs the tasks that are due, in the order in which they were added. Time is an input.
class Executive {
 public:
  /// What `run` returns when the frame is over.
  static constexpr int kFrameDone = -1;

  struct Entry {
    Task* task = nullptr;  ///< Null for an external task, which the caller of `run` runs.
    Duration period = 0;
    Duration offset = 0;
    Time release = 0;
    bool is_enabled = true;
    /// The task's reading ends, watched for overflow.
    std::vector<Subscription*> queues;
    Integer overflow_code = 0;
    Integer missed_code = 0;
  };

  void add(Entry entry) { entries_.push_back(std::move(entry)); }
  void start(Time now, Topic* events);

  void begin_frame(Time now);
  /// Runs the frame, or resumes it. Returns `kFrameDone`, or the index of an external task whose
  /// turn has come.
  int run();

  [[nodiscard]] bool is_paused() const { return resume_at_ > 0; }
  /// Whether a step takes this time: a paused frame's own, or else one after the last frame.
  [[nodiscard]] bool accepts(Time now) const { return is_paused() ? now == now_ : now > now_; }
  /// The longest period of frames that meets every release.
  [[nodiscard]] Duration frame_period() const;
  /// The number of finished frames.
  [[nodiscard]] const std::int64_t& frame() const { return frame_; }
  [[nodiscard]] std::span<Entry> entries() { return entries_; }
  [[nodiscard]] Stopwatch& stopwatch() { return stopwatch_; }

 private:
  void release(Entry& entry);
  void call(const Entry& entry);
  void raise(Integer code, std::int64_t count);

  std::vector<Entry> entries_;
  Stopwatch stopwatch_;
  Topic* events_ = nullptr;
  Time now_ = 0;
  std::size_t resume_at_ = 0;
  std::int64_t frame_ = 0;
};

}  // namespace stationkeep
