#include "navigation/navigation.hpp"

namespace stationkeep {

Refusal NavigationTask::start(Time now) {
  const auto& p = params();
  if (auto refusal = thrust_.configure(p.burn_thrusters, p.thruster_directions,
                                       p.thruster_start_up_times_s, p.queue_depth)) {
    return refusal;
  }
  gps_.queue().set_depth(p.queue_depth);
  stars_.start(now, p.queue_depth);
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
  stars_.set_limits({p.rate_window_s, p.max_gyro_age_s, p.max_fix_age_s, p.max_delay_s + period_s(),
                     p.max_repeats});
  return nullptr;
}

void NavigationTask::step(Time now) {
  stars_.take(now, filter_, screen_);
  const auto same_axes =
      filter_.has_attitude() ? std::optional(Quaternion::Identity()) : std::nullopt;
  gps_.step(now, filter_, screen_, thrust_, same_axes, params().burn_relative_sigma);
  gps_.queue().is_alive(now, params().max_fix_age_s);
  stars_.publish(now, filter_);
}

}  // namespace stationkeep
