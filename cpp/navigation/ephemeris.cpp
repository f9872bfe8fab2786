#include "navigation/ephemeris.hpp"

#include "astro/frames.hpp"
#include "astro/gravity.hpp"
#include "astro/sun_moon.hpp"
#include "math/rotation.hpp"

namespace stationkeep {

Cartesian coast_high(Cartesian state, Time from, Time to, const Vector3& earth_axis) {
  const int steps = orbit_step_count(std::abs(to_seconds(to - from)));
  const double step_s = to_seconds(to - from) / steps;
  for (int step = 0; step < steps; ++step) {
    const Time middle = from + from_seconds((step + 0.5) * step_s);
    const Vector3 sun = sun_position(middle), moon = moon_position(middle);
    state = nystrom_step(state, step_s, [&](double /*seconds*/, const Vector3& at) -> Vector3 {
      return j2_gravity(at, earth_axis) + third_body_gravity(kSunMu, sun, at) +
             third_body_gravity(kMoonMu, moon, at);
    });
  }
  return state;
}

Refusal EphemerisTask::start(Time /*now*/) {
  const auto& p = params();
  return thrust_.configure(p.burn_thrusters, p.thruster_directions, p.thruster_start_up_times_s,
                           p.queue_depth);
}

void EphemerisTask::step(Time now) {
  const auto& p = params();
  const auto* earth = earth_.latest();
  if (earth == nullptr) return;
  while (const auto* upload = uploads_.next()) {
    const double age_s = to_seconds(now - upload->time_ns);
    if (std::abs(age_s) > p.max_upload_age_s || upload->position_m.norm() < kEarthRadius) {
      impossible_.raise(now, -age_s);
      continue;
    }
    upload_ = *upload;
    state_ = {upload->position_m, upload->velocity_m_s};
    time_ = upload->time_ns;
    uploads_.note_heard(time_);
  }
  uploads_.is_alive(now, p.max_upload_age_s);
  const Push push = thrust_.take_push(upload_ ? time_ : now, now);
  if (!upload_) return;

  state_ = coast_high(state_, time_, now, cirs_from_gcrf(*earth, now).row(2));
  if (const auto* attitude = attitude_.latest()) {
    const Quaternion inertial = from_scalar_first(attitude->q_body_from_inertial).conjugate();
    state_.velocity_m_s += inertial * push.delta_v_m_s;
    state_.position_m += inertial * push.delta_r_m;
  }
  time_ = now;
  const double age_s = to_seconds(now - upload_->time_ns);
  const double slip_m_s = p.acceleration_sigma_m_s2 * age_s;
  const Eigen::Array3d velocity_variance = upload_->velocity_sigma_m_s.array().square();
  const Eigen::Array3d position_variance =
      upload_->position_sigma_m.array().square() +
      age_s * age_s * (velocity_variance + 0.25 * slip_m_s * slip_m_s);
  orbit_.publish(now, {state_.position_m, state_.velocity_m_s, position_variance.sqrt(),
                       (velocity_variance + slip_m_s * slip_m_s).sqrt()});
}

}  // namespace stationkeep
