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
    /// By command.
    bool is_enabled = true;
    /// By the mission's phase.
    bool is_in_charge = true;
    /// The task's reading ends, watched for overflow.
    std::vector<Subscription*> queues;
    std::vector<Topic*> outputs;
    Integer overflow_code = 0;
    Integer missed_code = 0;

    [[nodiscard]] bool is_running() const { return is_enabled && is_in_charge; }
  };

  void add(Entry entry) { entries_.push_back(std::move(entry)); }
  void start(Time now, Topic* events);

  /// Suspends a task, and withdraws what it has published; or lets it run again from its next
  /// release. Before the first frame neither calls the task.
  void put_in_charge(std::size_t task, bool is_in_charge);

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
  bool has_begun_ = false;
};

}  // namespace stationkeep
