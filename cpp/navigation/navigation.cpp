#include "navigation/navigation.hpp"

namespace stationkeep {

Refusal NavigationTask::start(Time now) {
  const auto& p = params();
  if (auto refusal = thrust_.configure(p.burn_thrusters, p.thruster_directions, p.queue_depth)) {
    return refusal;
  }
  gps_.queue().set_depth(p.queue_depth);
  gyro_.queue.set_depth(p.queue_depth);
  star_tracker_.queue.set_depth(p.queue_depth);
  track_.restart(now);
  return {};
}

const char* NavigationTask::tune() {
  const auto& p = params();
  filter_.set({{p.acceleration_noise_m_s_sqrt_s, p.angle_random_walk_rad_sqrt_s, p.bias_sigma_rad_s,
                p.bias_time_constant_s, p.gate},
               p.gps_sigma_m,
               p.star_tracker_sigma_rad,
               p.fixes_to_restart,
               p.restart_bias_sigma_rad_s});
  screen_.set_limits(period_s(), p.max_delay_s);
  gps_.queue().set_max_repeats(p.max_repeats);
  gyro_.queue.set_max_repeats(p.max_repeats);
  star_tracker_.queue.set_max_repeats(p.max_repeats);
  track_.set_memory(from_seconds(p.max_delay_s + period_s()));
  return nullptr;
}

void NavigationTask::step(Time now) {
  const auto measured_rate = take_gyro(now);
  const bool has_gyro = gyro_.queue.is_alive(now, params().max_gyro_age_s);
  if (!has_gyro) filter_.lose_attitude();
  take_star_tracker(now, has_gyro);
  filter_.turn(track_.head());
  const auto same_axes =
      filter_.has_attitude() ? std::optional(Quaternion::Identity()) : std::nullopt;
  gps_.step(now, filter_, screen_, thrust_, same_axes, params().burn_relative_sigma);
  gps_.queue().is_alive(now, params().max_fix_age_s);
  star_tracker_.queue.is_alive(now, params().max_fix_age_s);

  const NavigationFilter& estimate = filter_.estimate();
  if (!has_gyro || !measured_rate) return;
  const Vector3 rate = *measured_rate - estimate.gyro_bias();
  rate_.publish(now, {rate});
  if (filter_.has_attitude()) publish_attitude(now, rate);
}

// The filter goes no further than the gyro has, so that a late sample still counts in full.
void NavigationTask::publish_attitude(Time now, const Vector3& rate_rad_s) {
  const NavigationFilter& estimate = filter_.estimate();
  const Quaternion turn = turn_axes(to_seconds(now - track_.head().time) * rate_rad_s);
  attitude_.publish(now, {to_scalar_first(turn * estimate.q_body_from_inertial()), rate_rad_s,
                          estimate.gyro_bias(), filter_.attitude_sigma_rad(),
                          estimate.sigma(NavigationFilter::kBias)});
}

std::optional<Vector3> NavigationTask::take_gyro(Time now) {
  const Time window_start = now - from_seconds(params().rate_window_s);
  Vector3 sum = Vector3::Zero();
  int count = 0;
  while (const auto* sample = screen_.next(gyro_, now, now)) {
    if (to_seconds(sample->time_ns - track_.head().time) > params().max_gyro_age_s) {
      track_.restart(sample->time_ns);
      filter_.lose_attitude();
    }
    track_.advance(sample->time_ns, sample->rate_rad_s);
    latest_rate_ = sample->rate_rad_s;
    if (sample->time_ns > window_start) {
      sum += sample->rate_rad_s;
      ++count;
    }
  }
  return count > 0 ? std::optional<Vector3>(sum / count) : latest_rate_;
}

// A fix waits in its queue until the gyro's samples have reached its time.
void NavigationTask::take_star_tracker(Time now, bool has_gyro) {
  while (const auto* fix = screen_.next(star_tracker_, has_gyro ? track_.head().time : now, now)) {
    if (!has_gyro) continue;
    const auto mark = track_.at(fix->time_ns);
    if (!mark || screen_.is_too_old(mark->time, track_.head().time)) {
      screen_.report_too_old(attitude_reports_.innovation, fix->time_ns, now);
      continue;
    }
    const Quaternion measured = from_scalar_first(fix->q_body_from_inertial).normalized();
    attitude_reports_.report(filter_.take_attitude(*mark, measured), fix->time_ns, now);
  }
}

}  // namespace stationkeep
