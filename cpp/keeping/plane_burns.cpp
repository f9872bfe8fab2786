#include "keeping/plane_burns.hpp"

#include <cmath>

#include "astro/relative_orbit.hpp"
#include "parts/actuator_tables.hpp"

namespace stationkeep {

bool PlaneBurnLaw::update(const Settings& settings, const Vector3& plane_error_m,
                          const MeanElements& estimate, double interval_s) {
  const double rate = mean_motion(estimate.semi_major_axis_m);
  if (!std::isfinite(rate)) return false;
  since_burn_rad_ += rate * interval_s;

  MeanElements midway = estimate;
  midway.latitude_argument_rad += rate * settings.lead_s;
  const Vector3 up = mean_direction(midway);
  const Vector3 point = settings.pushes_along_normal ? plane_error_m : Vector3(-plane_error_m);
  const bool is_near_point = up.dot(point) > 0.0;
  const bool is_short_of_point = up.cross(point).dot(orbit_normal(estimate)) > 0.0;
  const bool has_passed = is_near_point && was_short_of_point_ && !is_short_of_point;
  was_short_of_point_ = is_near_point && is_short_of_point;
  // Noise and the burn itself move the point, which may then be passed a second time.
  if (!has_passed || point.norm() <= settings.threshold_m || since_burn_rad_ < kPi) return false;
  since_burn_rad_ = 0.0;
  return true;
}

Refusal PlaneBurnsTask::start(Time /*now*/) {
  const auto& p = params();
  return check_across_track(p.thruster, p.thruster_directions, p.thruster_max_thrusts_N);
}

void PlaneBurnsTask::step(Time now) {
  const auto& p = params();
  const auto elements = elements_.fresh(now, p.max_age_s);
  if (!elements) {
    law_.interrupt();
    return;
  }
  const int thruster = static_cast<int>(p.thruster);
  const PlaneBurnLaw::Settings settings{p.threshold_m, p.thruster_directions[thruster].y() > 0.0,
                                        0.5 * (p.burn_duration_s + period_s())};
  const Vector3 error = plane_error(elements->reference, elements->estimate);
  growth_watch_.add(now, error.norm(), std::max(p.warning_error_m, 2.0 * p.threshold_m),
                    orbit_period(elements->reference));
  if (!law_.update(settings, error, elements->estimate, period_s())) return;
  request_.publish(now, {p.thruster, p.thruster_max_thrusts_N[thruster], p.burn_duration_s});
  burn_.raise(now, error.norm());
}

}  // namespace stationkeep
