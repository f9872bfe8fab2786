#pragma once

#include <optional>

#include "navigation/front_end.hpp"
#include "navigation/gyro_filter.hpp"
#include "navigation/gyro_history.hpp"

namespace stationkeep {

/// Starts, propagates, updates and restarts an attitude filter from a gyro and a star tracker, and
/// publishes its estimate. `Filter` is a `GyroFilter` or a `JointFilter`.
class StarTracking {
 public:
  StarTracking(Task& task, FrontEnd& front_end)
      : front_end_(&front_end),
        gyro_(task),
        star_tracker_(task),
        attitude_(task, "attitude_estimate"),
        rate_(task, "rate_estimate"),
        started_(task, "attitude_started", "The attitude estimate started"),
        monitor_{{task, "star_tracker_innovation"},
                 {task, "star_tracker_rejected",
                  "A star tracker fix {} rad from the estimate was rejected", Severity::warning},
                 &restarted_},
        restarted_(task, "attitude_restarted",
                   "The attitude estimate was {} rad off, and restarted with a new gyro bias",
                   Severity::warning) {}

  /// `start` and `tune` do the work of the task's methods of those names.
  Refusal start(Time now, Integer queue_depth) {
    gyro_.set_depth(queue_depth);
    star_tracker_.set_depth(queue_depth);
    history_.restart(now);
    return {};
  }

  template <class Filter, class Declared>
  const char* tune(Filter& filter, double period_s, const Declared& p) {
    front_end_->tune(period_s, p, p.fixes_to_restart);
    const GyroTuning tuning{p.angle_random_walk_rad_sqrt_s, p.bias_sigma_rad_s,
                            p.bias_time_constant_s};
    filter.set_tuning(tuning);
    trial_.set_tuning(tuning);
    settings_ = {p.star_tracker_sigma_rad, p.restart_bias_sigma_rad_s, p.rate_window_s,
                 p.max_gyro_age_s, p.max_fix_age_s};
    history_.set_memory(from_seconds(front_end_->max_age_s()));
    return nullptr;
  }

  /// Brings the attitude to the time of the last gyro sample.
  template <class Filter>
  void take_measurements(Filter& filter, Time now) {
    take_gyro(now);
    has_gyro_ = gyro_.is_alive(now, settings_.max_gyro_age_s);
    if (!has_gyro_) lose_attitude();
    // A fix waits in its queue until the gyro's samples have reached its time.
    const GyroAttitude& latest = history_.latest();
    while (const auto* fix = front_end_->next(star_tracker_, has_gyro_ ? latest.time : now, now)) {
      if (!has_gyro_) continue;
      const auto at = history_.at(fix->time_ns);
      if (!at || to_seconds(latest.time - at->time) > front_end_->max_age_s()) {
        front_end_->drop_late(monitor_, fix->time_ns, now);
        continue;
      }
      take_fix(filter, *at, from_scalar_first(fix->q_body_from_inertial).normalized(), now);
    }
    if (epoch_) advance(filter, *epoch_, latest);
  }

  template <class Filter>
  void publish(const Filter& filter, Time now) {
    star_tracker_.is_alive(now, settings_.max_fix_age_s);
    if (!has_gyro_ || !measured_rate_) return;
    const Vector3 rate = *measured_rate_ - filter.gyro_bias();
    rate_.publish(now, {rate});
    if (!epoch_) return;
    // The filter goes no further than the gyro has, so that a late sample still counts in full.
    const Quaternion turn = turn_axes(to_seconds(now - history_.latest().time) * rate);
    attitude_.publish(
        now, {to_scalar_first(turn * filter.q_body_from_inertial()), rate, filter.gyro_bias(),
              filter.attitude_sigma().cwiseMax(monitor_.sigma_floor()), filter.bias_sigma()});
  }

  [[nodiscard]] bool has_attitude() const { return epoch_.has_value(); }

 private:
  struct Settings {
    double sigma_rad = 0.0;
    double restart_bias_sigma_rad_s = 0.0;
    double rate_window_s = 0.0;
    double max_gyro_age_s = 0.0;
    double max_fix_age_s = 0.0;
  };

  /// Propagates a filter from its `epoch` to `until`, unless it is there or further already.
  template <class Filter>
  static void advance(Filter& filter, GyroAttitude& epoch, const GyroAttitude& until) {
    if (until.time <= epoch.time) return;
    filter.propagate_attitude(until.turn_since(epoch), to_seconds(until.time - epoch.time));
    epoch = until;
  }

  void take_gyro(Time now) {
    const Time window_start = now - from_seconds(settings_.rate_window_s);
    Vector3 sum = Vector3::Zero();
    int count = 0;
    while (const auto* sample = front_end_->next(gyro_, now, now)) {
      if (to_seconds(sample->time_ns - history_.latest().time) > settings_.max_gyro_age_s) {
        history_.restart(sample->time_ns);
        lose_attitude();
      }
      history_.advance(sample->time_ns, sample->rate_rad_s);
      latest_rate_ = sample->rate_rad_s;
      if (sample->time_ns > window_start) {
        sum += sample->rate_rad_s;
        ++count;
      }
    }
    measured_rate_ = count > 0 ? std::optional<Vector3>(sum / count) : latest_rate_;
  }

  template <class Filter>
  void take_fix(Filter& filter, const GyroAttitude& at, const Quaternion& measured, Time now) {
    if (!epoch_) {
      filter.start_attitude(measured, settings_.sigma_rad);
      epoch_ = at;
      started_.raise(now);
      return;
    }
    GyroAttitude& epoch = *epoch_;
    advance(filter, epoch, at);
    const auto measurement = filter.measure_attitude(
        measured, settings_.sigma_rad, to_seconds(epoch.time - at.time), epoch.turn_since(at));
    const auto verdict =
        front_end_->fuse(monitor_, filter, measurement, at.time, now,
                         [&](Integer length) { return offer_to_trial(length, at, measured); });
    if (verdict != FrontEnd::Verdict::restart) return;
    advance(trial_, trial_epoch_, epoch);
    filter.adopt_attitude(trial_);
  }

  bool offer_to_trial(Integer length, const GyroAttitude& at, const Quaternion& measured) {
    if (length > 0 && at.time > trial_epoch_.time) {
      advance(trial_, trial_epoch_, at);
      const auto measurement = trial_.measure_attitude(measured, settings_.sigma_rad);
      if (trial_.update(measurement, front_end_->gate()).used != 0) return true;
    }
    trial_.start_attitude(measured, settings_.sigma_rad);
    trial_.calibrate_bias(settings_.restart_bias_sigma_rad_s);
    trial_epoch_ = at;
    return false;
  }

  /// After a gap in the gyro's samples, the next fix starts the attitude again.
  void lose_attitude() {
    epoch_.reset();
    monitor_.trial_length = 0;
  }

  FrontEnd* front_end_;
  GyroSensor gyro_;
  StarTrackerSensor star_tracker_;
  Output<AttitudeEstimate> attitude_;
  Output<RateEstimate> rate_;
  EventSource started_;
  InnovationMonitor monitor_;
  EventSource restarted_;

  Settings settings_;
  GyroHistory history_;
  bool has_gyro_ = false;
  std::optional<Vector3> latest_rate_;
  /// The recent mean of the gyro's samples, once there is one.
  std::optional<Vector3> measured_rate_;
  /// How far the estimate has been propagated, once it has started.
  std::optional<GyroAttitude> epoch_;
  GyroFilter trial_;
  GyroAttitude trial_epoch_;
};

}  // namespace stationkeep
