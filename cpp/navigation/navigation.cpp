#include "navigation/navigation.hpp"

#include <algorithm>

#include "actuators/layout.hpp"
#include "astro/frames.hpp"

namespace stationkeep {
namespace {

/// Fixes further apart give a velocity too poor to linearise about.
constexpr double kLongestStartInterval = 300.0;  // s

}  // namespace

Refusal NavigationTask::start(Time /*now*/) {
  const auto& p = params();
  for (const double thruster : p.burn_thrusters.values) {
    if (auto refusal = check_thruster(static_cast<Integer>(thruster), p.thruster_directions)) {
      return refusal;
    }
    if (std::ranges::count(p.burn_thrusters.values, thruster) > 1) {
      return "burn_thrusters names a thruster twice";
    }
  }
  filter_ = NavigationFilter({p.acceleration_noise_m_s_sqrt_s, p.angle_random_walk_rad_sqrt_s,
                              p.bias_sigma_rad_s, p.bias_time_constant_s});
  gps_.set_depth(p.queue_depth);
  thrusters_.set_depth(p.queue_depth);
  gyro_.set_depth(p.queue_depth);
  star_tracker_.set_depth(p.queue_depth);
  return {};
}

void NavigationTask::step(Time now) {
  window_start_ = now - from_seconds(params().rate_window_s);
  window_sum_.setZero();
  window_count_ = 0;
  step_attitude(now);
  if (const auto* earth = earth_.latest()) step_orbit(now, *earth);

  using Filter = NavigationFilter;
  if (orbit_time_) {
    orbit_.publish(now, {filter_.orbit().position_m, filter_.orbit().velocity_m_s,
                         filter_.sigma(Filter::kPosition), filter_.sigma(Filter::kVelocity)});
  }
  if (attitude_time_ && latest_rate_ &&
      to_seconds(now - latest_rate_->time_ns) <= params().max_gyro_age_s) {
    const Vector3 rate =
        window_count_ > 0 ? Vector3(window_sum_ / window_count_) : latest_rate_->rate_rad_s;
    attitude_.publish(
        now, {to_scalar_first(filter_.q_body_from_inertial()), rate - filter_.gyro_bias(),
              filter_.gyro_bias(), filter_.sigma(Filter::kAttitude), filter_.sigma(Filter::kBias)});
  }
}

void NavigationTask::step_attitude(Time now) {
  for (const auto* fix = star_tracker_.peek(); fix != nullptr && fix->time_ns <= now;
       fix = star_tracker_.peek()) {
    star_tracker_.next();
    const Quaternion measured = from_scalar_first(fix->q_body_from_inertial);
    if (!attitude_time_) {
      if (!measured.coeffs().allFinite()) continue;
      filter_.start_attitude(measured, params().star_tracker_sigma_rad);
      attitude_time_ = fix->time_ns;
      attitude_started_.raise(now);
    } else if (fix->time_ns < *attitude_time_) {
      too_late_.raise(now, to_seconds(*attitude_time_ - fix->time_ns));
      star_tracker_innovation_.publish(fix->time_ns, {});
    } else {
      turn_until(fix->time_ns);
      star_tracker_innovation_.publish(
          fix->time_ns, filter_.update_attitude(measured, params().star_tracker_sigma_rad));
    }
  }
  turn_until(now);
}

// A gyro sample is the mean rate up to its own time. Past the last one, that rate is held.
void NavigationTask::turn_until(Time time) {
  const Time from = attitude_time_.value_or(time);
  Time reached = from;
  Quaternion turn = Quaternion::Identity();
  const auto turn_at = [&](const Vector3& rate, Time until) {
    if (until <= reached) return;
    turn = turn_axes(to_seconds(until - reached) * (rate - filter_.gyro_bias())) * turn;
    reached = until;
  };
  for (const auto* sample = gyro_.peek(); sample != nullptr; sample = gyro_.peek()) {
    const bool is_sound = sample->rate_rad_s.allFinite();
    if (is_sound) turn_at(sample->rate_rad_s, std::min(sample->time_ns, time));
    if (sample->time_ns > time) break;
    if (is_sound) latest_rate_ = *sample;
    if (is_sound && sample->time_ns > window_start_) {
      window_sum_ += sample->rate_rad_s;
      ++window_count_;
    }
    gyro_.next();
  }
  if (time == from) return;
  if (latest_rate_) turn_at(latest_rate_->rate_rad_s, time);
  filter_.propagate_attitude(turn, to_seconds(time - from));
  attitude_time_ = time;
}

void NavigationTask::step_orbit(Time now, const Stamped<EarthOrientation>& earth) {
  const Vector3 earth_axis = cirs_from_gcrf(earth, now).row(2);
  for (const auto* fix = gps_.peek(); fix != nullptr && fix->time_ns <= now; fix = gps_.peek()) {
    gps_.next();
    // The noise is the same on every axis, so the fix can be turned instead of H (eq. 43).
    const Vector3 position = itrf_from_gcrf(earth, fix->time_ns).transpose() * fix->position_m;
    if (!orbit_time_) {
      start_orbit(now, fix->time_ns, position, earth_axis);
    } else if (fix->time_ns < *orbit_time_) {
      too_late_.raise(now, to_seconds(*orbit_time_ - fix->time_ns));
      gps_innovation_.publish(fix->time_ns, {});
    } else {
      coast_until(fix->time_ns, earth_axis);
      gps_innovation_.publish(fix->time_ns,
                              filter_.update_position(position, params().gps_sigma_m));
    }
  }
  coast_until(now, earth_axis);
  if (!orbit_time_) static_cast<void>(take_commanded_impulse(now, now));
}

void NavigationTask::start_orbit(Time now, Time time, const Vector3& position_m,
                                 const Vector3& earth_axis) {
  if (!position_m.allFinite()) return;
  if (first_fix_) {
    const double interval_s = to_seconds(time - first_fix_->time);
    too_sparse_.raise_at_onset(interval_s > kLongestStartInterval, now, interval_s);
    if (interval_s > 0.0 && interval_s <= kLongestStartInterval) {
      filter_.start_orbit(first_fix_->position_m, position_m, interval_s, params().gps_sigma_m,
                          earth_axis);
      orbit_time_ = time;
      orbit_started_.raise(now);
    }
  }
  first_fix_ = {time, position_m};
}

void NavigationTask::coast_until(Time time, const Vector3& earth_axis) {
  if (!orbit_time_ || time <= *orbit_time_) return;
  const double interval_s = to_seconds(time - *orbit_time_);
  const Vector3 impulse = take_commanded_impulse(*orbit_time_, time);
  const auto* mass = mass_.latest();
  const Vector3 delta_v = mass != nullptr ? Vector3(impulse / mass->mass_kg) : Vector3::Zero();
  if (attitude_time_ && !delta_v.isZero(0.0) && delta_v.allFinite()) {
    filter_.propagate_orbit(0.5 * interval_s, earth_axis);
    filter_.apply_burn(delta_v, params().burn_relative_sigma);
    filter_.propagate_orbit(0.5 * interval_s, earth_axis);
  } else {
    filter_.propagate_orbit(interval_s, earth_axis);
  }
  orbit_time_ = time;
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
