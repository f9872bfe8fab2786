#include "navigation/navigation.hpp"

#include <algorithm>

#include "actuators/layout.hpp"
#include "astro/frames.hpp"

namespace stationkeep {

Refusal NavigationTask::start(Time now) {
  const auto& p = params();
  for (const double thruster : p.burn_thrusters.values) {
    if (auto refusal = check_thruster(static_cast<Integer>(thruster), p.thruster_directions)) {
      return refusal;
    }
    if (std::ranges::count(p.burn_thrusters.values, thruster) > 1) {
      return "burn_thrusters names a thruster twice";
    }
  }
  gps_.queue.set_depth(p.queue_depth);
  thrusters_.set_depth(p.queue_depth);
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
  gps_.queue.set_max_repeats(p.max_repeats);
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
  if (const auto* earth = earth_.latest()) take_gps(now, *earth);
  gps_.queue.is_alive(now, params().max_fix_age_s);
  star_tracker_.queue.is_alive(now, params().max_fix_age_s);

  const NavigationFilter& estimate = filter_.estimate();
  if (filter_.orbit_time() == now) {
    orbit_.publish(now, {estimate.orbit().position_m, estimate.orbit().velocity_m_s,
                         filter_.position_sigma_m(), estimate.sigma(NavigationFilter::kVelocity)});
  }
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
    if (!mark || to_seconds(track_.head().time - mark->time) > params().max_delay_s + period_s()) {
      report_late(attitude_reports_, fix->time_ns, now);
      continue;
    }
    const Quaternion measured = from_scalar_first(fix->q_body_from_inertial).normalized();
    report(attitude_reports_, filter_.take_attitude(*mark, measured), fix->time_ns, now);
  }
}

void NavigationTask::take_gps(Time now, const Stamped<EarthOrientation>& earth) {
  const Vector3 earth_axis = cirs_from_gcrf(earth, now).row(2);
  while (const auto* fix = screen_.next(gps_, now, now)) {
    if (to_seconds(now - fix->time_ns) > params().max_delay_s + period_s()) {
      report_late(orbit_reports_, fix->time_ns, now);
      continue;
    }
    // The noise is the same on every axis, so the fix can be turned instead of H (eq. 43).
    const Vector3 position = itrf_from_gcrf(earth, fix->time_ns).transpose() * fix->position_m;
    coast_until(fix->time_ns, earth_axis);
    report(orbit_reports_, filter_.take_position(fix->time_ns, position, earth_axis), fix->time_ns,
           now);
  }
  coast_until(now, earth_axis);
  if (!filter_.orbit_time()) static_cast<void>(take_commanded_impulse(now, now));
}

void NavigationTask::coast_until(Time time, const Vector3& earth_axis) {
  const Time from = filter_.orbit_time().value_or(time);
  if (time <= from) return;
  const Vector3 impulse = take_commanded_impulse(from, time);
  const auto* mass = mass_.latest();
  filter_.coast(time, earth_axis,
                mass != nullptr ? Vector3(impulse / mass->mass_kg) : Vector3::Zero(),
                params().burn_relative_sigma);
}

void NavigationTask::report(Reports& reports, const GatedFilter::Result& result, Time valid_at,
                            Time now) {
  using Outcome = GatedFilter::Outcome;
  if (result.outcome == Outcome::started) reports.started.raise(now);
  if (result.outcome == Outcome::too_sparse) too_sparse_.raise(now);
  if (!result.innovation) return;
  reports.innovation.publish(valid_at, *result.innovation);
  if (result.outcome == Outcome::used) return;
  const auto& event = result.outcome == Outcome::rejected ? reports.rejected : reports.restarted;
  event.raise(now, result.innovation->residual.norm());
}

void NavigationTask::report_late(Reports& reports, Time valid_at, Time now) {
  too_late_.raise(now, to_seconds(now - valid_at));
  reports.innovation.publish(valid_at, {});
}

// Each command counts from its own time until the next one's.
Vector3 NavigationTask::take_commanded_impulse(Time from, Time to) {
  Vector3 impulse = Vector3::Zero();
  for (const auto* next = thrusters_.peek(); next != nullptr && next->time_ns <= to;
       next = thrusters_.peek()) {
    impulse += impulse_between(from, next->time_ns);
    command_in_force_ = *thrusters_.next();
  }
  return impulse + impulse_between(from, to);
}

Vector3 NavigationTask::impulse_between(Time from, Time to) const {
  Vector3 impulse = Vector3::Zero();
  if (!command_in_force_) return impulse;
  const auto& command = *command_in_force_;
  const double begin_s = std::max(to_seconds(from - command.time_ns), 0.0);
  for (const double listed : params().burn_thrusters.values) {
    const int thruster = static_cast<int>(listed);
    const double end_s = std::min(to_seconds(to - command.time_ns), command.on_time_s[thruster]);
    impulse += command.thrust_N[thruster] * std::max(end_s - begin_s, 0.0) *
               params().thruster_directions[thruster];
  }
  return impulse;
}

}  // namespace stationkeep
