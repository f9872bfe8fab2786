#include "navigation/star_tracking.hpp"

namespace stationkeep {

StarTracking::StarTracking(Task& task)
    : gyro_(gyro_sensor(task)),
      star_tracker_(star_tracker_sensor(task)),
      attitude_(task, "attitude_estimate"),
      rate_(task, "rate_estimate"),
      reports_{{task, "star_tracker_innovation"},
               {task, "attitude_started", "The attitude estimate started"},
               {task, "star_tracker_rejected",
                "A star tracker fix {} rad from the estimate was rejected", Severity::warning},
               {task, "attitude_restarted",
                "The attitude estimate was {} rad off, and restarted with a new gyro bias",
                Severity::warning}} {}

void StarTracking::start(Time now, Integer queue_depth) {
  gyro_.queue.set_depth(queue_depth);
  star_tracker_.queue.set_depth(queue_depth);
  track_.restart(now);
}

void StarTracking::set_limits(const Limits& limits) {
  limits_ = limits;
  gyro_.queue.set_max_repeats(limits.max_repeats);
  star_tracker_.queue.set_max_repeats(limits.max_repeats);
  track_.set_memory(from_seconds(limits.memory_s));
}

void StarTracking::take(Time now, GatedFilter& filter, const MeasurementScreen& screen) {
  take_gyro(now, filter, screen);
  has_gyro_ = gyro_.queue.is_alive(now, limits_.max_gyro_age_s);
  if (!has_gyro_) filter.lose_attitude();
  take_fixes(now, filter, screen);
  filter.turn(track_.head());
}

void StarTracking::publish(Time now, const GatedFilter& filter) {
  star_tracker_.queue.is_alive(now, limits_.max_fix_age_s);
  if (!has_gyro_ || !measured_rate_) return;
  const NavigationFilter& estimate = filter.estimate();
  const Vector3 rate = *measured_rate_ - estimate.gyro_bias();
  rate_.publish(now, {rate});
  if (!filter.has_attitude()) return;
  // The filter goes no further than the gyro has, so that a late sample still counts in full.
  const Quaternion turn = turn_axes(to_seconds(now - track_.head().time) * rate);
  attitude_.publish(
      now, {to_scalar_first(turn * estimate.q_body_from_inertial()), rate, estimate.gyro_bias(),
            filter.attitude_sigma_rad(), estimate.sigma(NavigationFilter::kBias)});
}

void StarTracking::take_gyro(Time now, GatedFilter& filter, const MeasurementScreen& screen) {
  const Time window_start = now - from_seconds(limits_.rate_window_s);
  Vector3 sum = Vector3::Zero();
  int count = 0;
  while (const auto* sample = screen.next(gyro_, now, now)) {
    if (to_seconds(sample->time_ns - track_.head().time) > limits_.max_gyro_age_s) {
      track_.restart(sample->time_ns);
      filter.lose_attitude();
    }
    track_.advance(sample->time_ns, sample->rate_rad_s);
    latest_rate_ = sample->rate_rad_s;
    if (sample->time_ns > window_start) {
      sum += sample->rate_rad_s;
      ++count;
    }
  }
  measured_rate_ = count > 0 ? std::optional<Vector3>(sum / count) : latest_rate_;
}

// A fix waits in its queue until the gyro's samples have reached its time.
void StarTracking::take_fixes(Time now, GatedFilter& filter, const MeasurementScreen& screen) {
  while (const auto* fix = screen.next(star_tracker_, has_gyro_ ? track_.head().time : now, now)) {
    if (!has_gyro_) continue;
    const auto mark = track_.at(fix->time_ns);
    if (!mark || screen.is_too_old(mark->time, track_.head().time)) {
      screen.report_too_old(reports_.innovation, fix->time_ns, now);
      continue;
    }
    const Quaternion measured = from_scalar_first(fix->q_body_from_inertial).normalized();
    reports_.report(filter.take_attitude(*mark, measured), fix->time_ns, now);
  }
}

}  // namespace stationkeep
