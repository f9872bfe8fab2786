#include "navigation/precise_navigation.hpp"

#include "astro/frames.hpp"
#include "parts/attitude_error.hpp"

namespace stationkeep {

Refusal PreciseNavigationTask::start(Time /*now*/) {
  const auto& p = params();
  if (auto refusal = filter_.field().load(p.gravity_coefficients, p.gravity_degree)) return refusal;
  gps_.queue.set_depth(p.queue_depth);
  return thrust_.configure(p.burn_thrusters, p.thruster_directions, p.thruster_start_up_times_s,
                           p.queue_depth);
}

const char* PreciseNavigationTask::tune() {
  const auto& p = params();
  filter_.set_tuning({p.acceleration_noise_m_s_sqrt_s, p.drag_walk_m_s2_sqrt_s,
                      p.harmonic_walk_m_s2_sqrt_s, p.third_bodies != 0, p.gate});
  screen_.set_limits(period_s(), p.max_delay_s);
  gps_.queue.set_max_repeats(p.max_repeats);
  return nullptr;
}

void PreciseNavigationTask::step(Time now) {
  const auto* earth = earth_.latest();
  if (earth == nullptr) return;
  while (const auto* fix = screen_.next(gps_, now, now)) {
    if (screen_.is_too_old(fix->time_ns, now)) {
      screen_.report_too_old(reports_.innovation, fix->time_ns, now);
      continue;
    }
    const Vector3 position = itrf_from_gcrf(*earth, fix->time_ns).transpose() * fix->position_m;
    take({fix->time_ns, position}, now, *earth);
  }
  gps_.queue.is_alive(now, params().max_fix_age_s);
  if (!has_started_) {
    static_cast<void>(thrust_.take_push(now, now));
    return;
  }
  coast_until(now, *earth);
  orbit_.publish(
      now, {filter_.orbit().position_m, filter_.orbit().velocity_m_s,
            filter_.sigma(PreciseFilter::kPosition), filter_.sigma(PreciseFilter::kVelocity)});
  covariance_.publish(now, filter_.orbit_covariance());
  drag_.publish(now, filter_.drag(*earth));
}

void PreciseNavigationTask::take(const Fix& fix, Time now, const Stamped<EarthOrientation>& earth) {
  using Outcome = GatedFilter::Outcome;
  const std::optional<Fix> earlier = std::exchange(last_fix_, fix);
  if (!has_started_) {
    has_started_ = earlier && start_from(*earlier, fix, earth);
    if (has_started_) reports_.report({Outcome::started, {}}, fix.time, now);
    return;
  }
  coast_until(fix.time, earth);
  const Innovation innovation =
      filter_.update(fix.time, fix.position_m, params().gps_sigma_m, earth);
  rejections_ = innovation.used != 0 ? 0 : rejections_ + 1;
  Outcome outcome = innovation.used != 0 ? Outcome::used : Outcome::rejected;
  if (rejections_ >= params().fixes_to_restart && earlier && start_from(*earlier, fix, earth)) {
    rejections_ = 0;
    outcome = Outcome::restarted;
  }
  reports_.report({outcome, innovation}, fix.time, now);
}

bool PreciseNavigationTask::start_from(const Fix& earlier, const Fix& later,
                                       const Stamped<EarthOrientation>& earth) {
  const double interval_s = to_seconds(later.time - earlier.time);
  if (interval_s <= 0.0 || interval_s > kLongestStartInterval) return false;
  NavigationFilter coarse;
  coarse.start_orbit(earlier.position_m, later.position_m, interval_s, params().gps_sigma_m,
                     cirs_from_gcrf(earth, later.time).row(2));
  filter_.start(later.time, coarse.orbit(), coarse.covariance().topLeftCorner<6, 6>(),
                params().expected_drag_m_s2, params().drag_sigma_m_s2);
  return true;
}

void PreciseNavigationTask::coast_until(Time time, const Stamped<EarthOrientation>& earth) {
  const Time from = filter_.time();
  if (time <= from) return;
  filter_.propagate(time, earth);
  const Push push = thrust_.take_push(from, time);
  const auto* target = target_.latest();
  if (target == nullptr || push.delta_v_m_s.isZero(0.0) || !push.delta_r_m.allFinite()) return;
  const AttitudeTarget midway = carried_to(from + (time - from) / 2, *target);
  const Quaternion inertial = from_scalar_first(midway.q_target_from_inertial).conjugate();
  filter_.apply_thrust(inertial * push.delta_r_m, inertial * push.delta_v_m_s,
                       params().burn_relative_sigma);
}

}  // namespace stationkeep
