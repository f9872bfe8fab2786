#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// Reads sensors' queues, and passes on only what is due and possible.
class MeasurementScreen {
 public:
  /// A queue of messages that each hold one vector, and what the screen remembers of it.
  template <class Message, int Size>
  struct Sensor {
    Queue<Message> queue;
    Vector<Size> Message::* value;
    /// Bounds on the vector's length.
    double shortest = 0.0;
    double longest = 0.0;
    /// The task itself has kept a message waiting since its last step.
    bool is_held = false;
    bool was_possible = true;
    /// Of the last message that missed the step that it was due for.
    std::optional<Time> last_late = std::nullopt;
  };

  explicit MeasurementScreen(Task& task)
      : impossible_(task, "impossible_measurement",
                    "Ignoring {topics}: its value or its time is impossible", Severity::warning),
        late_(task, "late_input", "Samples on {topics} come late, and count at their own times"),
        too_old_(task, "late_measurement", "A measurement that came {} s late was not used",
                 Severity::warning) {}

  /// `period_s` is the task's. A stamp may be `max_delay_s` from the present, either way.
  void set_limits(double period_s, double max_delay_s) {
    period_s_ = period_s;
    max_delay_s_ = max_delay_s;
  }

  [[nodiscard]] bool is_too_old(Time valid_at, Time now) const {
    return to_seconds(now - valid_at) > max_delay_s_ + period_s_;
  }
  void report_too_old(Output<Innovation>& innovation, Time valid_at, Time now) const {
    too_old_.raise(now, to_seconds(now - valid_at));
    innovation.publish(valid_at, {});
  }

  /// The next sound message that is valid at or before `until`, or null.
  template <class Message, int Size>
  const Stamped<Message>* next(Sensor<Message, Size>& sensor, Time until, Time now) const {
    while (const auto* message = sensor.queue.peek()) {
      const bool is_timely = to_seconds(message->time_ns - now) <= max_delay_s_;
      if (is_timely && message->time_ns > until) {
        sensor.is_held = message->time_ns <= now;
        return nullptr;
      }
      sensor.queue.next();
      const Vector<Size>& value = message->*sensor.value;
      const double length = value.norm();
      const bool is_possible = is_timely && length >= sensor.shortest && length <= sensor.longest;
      if (sensor.was_possible && !is_possible) impossible_.raise(now, sensor.queue.topic_number());
      sensor.was_possible = is_possible;
      if (!is_possible) continue;
      if (!sensor.is_held && to_seconds(now - message->time_ns) >= period_s_)
        note_late(sensor, now);
      sensor.queue.note_heard(message->time_ns);
      return message;
    }
    sensor.is_held = false;
    return nullptr;
  }

 private:
  /// One event for a spell of late messages, of which only some may miss their step.
  template <class Message, int Size>
  void note_late(Sensor<Message, Size>& sensor, Time now) const {
    constexpr double kSpell = 600.0;  // s
    if (!sensor.last_late || to_seconds(now - *sensor.last_late) > kSpell) {
      late_.raise(now, sensor.queue.topic_number());
    }
    sensor.last_late = now;
  }

  EventSource impossible_;
  EventSource late_;
  EventSource too_old_;
  double period_s_ = 0.0;
  double max_delay_s_ = 0.0;
};

[[nodiscard]] inline MeasurementScreen::Sensor<GpsFix, 3> gps_sensor(Task& task) {
  return {{task, "gps"}, &GpsFix::position_m, 6e6, 2e9};
}

[[nodiscard]] inline MeasurementScreen::Sensor<GyroRate, 3> gyro_sensor(Task& task) {
  return {{task, "gyro"}, &GyroRate::rate_rad_s, 0.0, 100.0};
}

[[nodiscard]] inline MeasurementScreen::Sensor<StarTrackerFix, 4> star_tracker_sensor(Task& task) {
  return {{task, "star_tracker"}, &StarTrackerFix::q_body_from_inertial, 0.99, 1.01};
}

}  // namespace stationkeep
