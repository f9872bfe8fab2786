/// \file
/// The way from a sensor's topic into a filter, which is the same for every sensor and filter.
#pragma once

#include <optional>

#include "core/task.hpp"
#include "messages/sensors.hpp"
#include "messages/states.hpp"

namespace stationkeep {

/// The queue of a sensor whose messages each hold one vector, with the possible range of its norm.
template <class Message, int Size>
class Sensor : public Queue<Message> {
 public:
  Sensor(Task& task, const char* name, Vector<Size> Message::* value, double min_norm,
         double max_norm)
      : Queue<Message>(task, name), value_(value), min_norm_(min_norm), max_norm_(max_norm) {}

 private:
  friend class FrontEnd;

  Vector<Size> Message::* value_;
  double min_norm_;
  double max_norm_;
  /// The task itself has kept a message waiting since its last step.
  bool is_held_ = false;
  bool was_possible_ = true;
  /// When a message last missed the step that it was due for.
  std::optional<Time> last_late_;
};

struct GpsSensor : Sensor<GpsFix, 3> {
  explicit GpsSensor(Task& task) : Sensor(task, "gps", &GpsFix::position_m, 6e6, 2e9) {}
};

struct GyroSensor : Sensor<GyroRate, 3> {
  explicit GyroSensor(Task& task) : Sensor(task, "gyro", &GyroRate::rate_rad_s, 0.0, 100.0) {}
};

struct StarTrackerSensor : Sensor<StarTrackerFix, 4> {
  explicit StarTrackerSensor(Task& task)
      : Sensor(task, "star_tracker", &StarTrackerFix::q_body_from_inertial, 0.99, 1.01) {}
};

/// What a task reports of one sensor's innovations, and the state of that sensor's trial.
struct InnovationMonitor {
  Output<Innovation> innovation;
  EventSource rejected;
  const EventSource* restarted = nullptr;
  /// How many measurements in a row the estimate has rejected and the trial filter has accepted.
  Integer trial_length = 0;
  double residual_norm = 0.0;

  /// The least sigma to publish. Any two measurements fit some velocity or some bias, so it takes a
  /// third to speak against the estimate.
  [[nodiscard]] double sigma_floor() const { return trial_length >= 3 ? residual_norm : 0.0; }
};

/// Screens a task's measurements, gates them, reports them, and decides when a filter restarts.
class FrontEnd {
 public:
  explicit FrontEnd(Task& task)
      : impossible_(task, "impossible_measurement",
                    "Ignoring {topics}: its value or its time is impossible", Severity::warning),
        late_(task, "late_input", "Samples on {topics} come late, and count at their own times"),
        too_old_(task, "late_measurement", "A measurement that came {} s late was not used",
                 Severity::warning) {}

  /// Takes the task's period, and its parameters of these names.
  template <class Declared>
  void tune(double period_s, const Declared& p, Integer rejections_to_restart) {
    period_s_ = period_s;
    max_delay_s_ = p.max_delay_s;
    gate_ = p.gate;
    max_repeats_ = p.max_repeats;
    rejections_to_restart_ = rejections_to_restart;
  }

  [[nodiscard]] double gate() const { return gate_; }
  /// The age of the oldest fix that can be used.
  [[nodiscard]] double max_age_s() const { return max_delay_s_ + period_s_; }

  /// The next message that is valid at or before `until`, or null. Those that are frozen, not
  /// finite or impossible are dropped.
  template <class Message, int Size>
  const Stamped<Message>* next(Sensor<Message, Size>& sensor, Time until, Time now) const {
    sensor.set_max_repeats(max_repeats_);
    while (const auto* message = sensor.peek()) {
      const bool is_timely = to_seconds(message->time_ns - now) <= max_delay_s_;
      if (is_timely && message->time_ns > until) {
        sensor.is_held_ = message->time_ns <= now;
        return nullptr;
      }
      sensor.next();
      const double norm = (message->*sensor.value_).norm();
      const bool is_possible = is_timely && norm >= sensor.min_norm_ && norm <= sensor.max_norm_;
      if (sensor.was_possible_ && !is_possible) impossible_.raise(now, sensor.topic_number());
      sensor.was_possible_ = is_possible;
      if (!is_possible) continue;
      if (!sensor.is_held_ && to_seconds(now - message->time_ns) >= period_s_) {
        note_late(sensor.last_late_, sensor.topic_number(), now);
      }
      sensor.note_heard(message->time_ns);
      return message;
    }
    sensor.is_held_ = false;
    return nullptr;
  }

  /// Reports a measurement that came too late for the filter to use.
  void drop_late(InnovationMonitor& monitor, Time valid_at, Time now) const {
    too_old_.raise(now, to_seconds(now - valid_at));
    monitor.innovation.publish(valid_at, {});
  }

  enum class Verdict : std::uint8_t { used, rejected, restart };

  /// Updates a filter with a measurement, unless the gate rejects it, and applies the restart
  /// policy. After `Verdict::restart` the caller replaces the estimate with its trial filter.
  ///
  /// A gate alone would reject every measurement for ever once the estimate is wrong. So rejected
  /// measurements go to `offer_to_trial(trial_length)`, which returns whether the trial accepted
  /// one, and otherwise starts a new trial from it. Outliers agree with nothing, so their trials
  /// stay short. If a trial accepts enough in a row, it is the estimate that is wrong.
  template <class Filter, class Measured, class Offer>
  Verdict fuse(InnovationMonitor& monitor, Filter& filter, const Measured& measurement,
               Time valid_at, Time now, const Offer& offer_to_trial) const {
    const Innovation innovation = filter.update(measurement, gate_);
    monitor.innovation.publish(valid_at, innovation);
    const Integer length = std::exchange(monitor.trial_length, 0);
    if (innovation.used != 0) return Verdict::used;
    const Integer new_length = offer_to_trial(length) ? length + 1 : 1;
    monitor.residual_norm = innovation.residual.norm();
    if (new_length >= rejections_to_restart_) {
      monitor.restarted->raise(now, monitor.residual_norm);
      return Verdict::restart;
    }
    monitor.trial_length = new_length;
    monitor.rejected.raise(now, monitor.residual_norm);
    return Verdict::rejected;
  }

 private:
  /// Raises one event for a spell of late messages, of which only some may miss their step.
  void note_late(std::optional<Time>& last, std::int64_t topic, Time now) const {
    constexpr double kSpell = 600.0;  // s
    if (!last || to_seconds(now - *last) > kSpell) late_.raise(now, topic);
    last = now;
  }

  EventSource impossible_;
  EventSource late_;
  EventSource too_old_;
  double period_s_ = 0.0;
  double max_delay_s_ = 0.0;
  double gate_ = 0.0;
  Integer max_repeats_ = 0;
  Integer rejections_to_restart_ = 0;
};

}  // namespace stationkeep
