/// \file
/// What the executive measures when it is given a clock. Nothing in the core reads it back.
#pragma once

#include <algorithm>

#include "core/bus.hpp"
#include "core/record.hpp"

namespace stationkeep {

SK_MESSAGE(TaskTiming, "One call of one task, by the host's clock. Only with a clock.",
           (Integer, task, "", "", "The task's place in the order, from 0"),
           (Integer, start_ns, "ns", "",
            "The time from the start of the frame to that of the call"),
           (Integer, duration_ns, "ns", "", "The call's length"));

SK_MESSAGE(FrameTiming, "One frame, by the host's clock. Only with a clock.",
           (Integer, jitter_ns, "ns", "", "How long after its time the frame started"),
           (Integer, duration_ns, "ns", "", "The frame's length"),
           (Integer, overruns, "", "", "Frames so far that ended after the next was due"),
           (Integer, max_jitter_ns, "ns", "", "The greatest jitter so far"),
           (Integer, max_duration_ns, "ns", "", "The longest frame so far"));

/// The host's clock, on the scale of the times that it steps the core with.
struct Clock {
  Time (*read)(void* context) = nullptr;
  void* context = nullptr;
};

/// Times frames and tasks. Without a clock it does nothing.
class Stopwatch {
 public:
  void set_clock(const Clock& clock) { clock_ = clock; }
  void start(Duration frame_period, Topic* tasks, Topic* frames) {
    frame_period_ = frame_period;
    tasks_ = tasks;
    frames_ = frames;
  }

  void begin_frame() { frame_began_ = read(); }
  void begin_task() { task_began_ = read(); }
  void end_task(Time now, Integer task) {
    if (clock_.read == nullptr) return;
    const TaskTiming timing{task, task_began_ - frame_began_, read() - task_began_};
    tasks_->publish(now, &timing);
  }
  void end_frame(Time now) {
    if (clock_.read == nullptr) return;
    const Time ended = read();
    frame_.jitter_ns = frame_began_ - now;
    frame_.duration_ns = ended - frame_began_;
    if (ended - now > frame_period_) ++frame_.overruns;
    frame_.max_jitter_ns = std::max(frame_.max_jitter_ns, frame_.jitter_ns);
    frame_.max_duration_ns = std::max(frame_.max_duration_ns, frame_.duration_ns);
    frames_->publish(now, &frame_);
  }

 private:
  [[nodiscard]] Time read() const {
    return clock_.read != nullptr ? clock_.read(clock_.context) : 0;
  }

  Clock clock_;
  Duration frame_period_ = 0;
  Topic* tasks_ = nullptr;
  Topic* frames_ = nullptr;
  Time frame_began_ = 0;
  Time task_began_ = 0;
  FrameTiming frame_;
};

}  // namespace stationkeep
