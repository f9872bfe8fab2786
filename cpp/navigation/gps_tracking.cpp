#include "navigation/gps_tracking.hpp"

#include "astro/frames.hpp"

namespace stationkeep {

void FixReports::report(const GatedFilter::Result& result, Time valid_at, Time now) {
  using Outcome = GatedFilter::Outcome;
  if (result.outcome == Outcome::started) started.raise(now);
  if (!result.innovation) return;
  innovation.publish(valid_at, *result.innovation);
  if (result.outcome == Outcome::used) return;
  (result.outcome == Outcome::rejected ? rejected : restarted)
      .raise(now, result.innovation->residual.norm());
}

FixReports gps_reports(Task& task) {
  return {
      {task, "gps_innovation"},
      {task, "orbit_started", "The orbit estimate started from two fixes"},
      {task, "gps_rejected", "A GPS fix {} m from the estimate was rejected", Severity::warning},
      {task, "orbit_restarted", "The orbit estimate was {} m off, and restarted from the fixes",
       Severity::warning}};
}

GpsTracking::GpsTracking(Task& task)
    : gps_(gps_sensor(task)),
      earth_(task, "earth_orientation"),
      orbit_(task, "orbit_estimate"),
      reports_(gps_reports(task)),
      too_sparse_(task, "fixes_too_sparse", "The orbit cannot start from fixes over 300 s apart",
                  Severity::warning) {}

void GpsTracking::step(Time now, GatedFilter& filter, const MeasurementScreen& screen,
                       CommandedThrust& thrust,
                       const std::optional<Quaternion>& q_filter_from_thrusters,
                       double burn_relative_sigma) {
  const auto* earth = earth_.latest();
  if (earth == nullptr) return;
  const Vector3 earth_axis = cirs_from_gcrf(*earth, now).row(2);
  const auto coast_until = [&](Time time) {
    const Time from = filter.orbit_time().value_or(time);
    if (time < from) return;
    Vector3 delta_v = thrust.take_push(from, time).delta_v_m_s;
    delta_v =
        q_filter_from_thrusters ? Vector3(*q_filter_from_thrusters * delta_v) : Vector3::Zero();
    filter.coast(time, earth_axis, delta_v, burn_relative_sigma);
  };
  while (const auto* fix = screen.next(gps_, now, now)) {
    if (screen.is_too_old(fix->time_ns, now)) {
      screen.report_too_old(reports_.innovation, fix->time_ns, now);
      continue;
    }
    // The noise is the same on every axis, so the fix can be turned instead of H (eq. 43).
    const Vector3 position = itrf_from_gcrf(*earth, fix->time_ns).transpose() * fix->position_m;
    coast_until(fix->time_ns);
    const auto result = filter.take_position(fix->time_ns, position, earth_axis);
    if (result.outcome == GatedFilter::Outcome::too_sparse) too_sparse_.raise(now);
    reports_.report(result, fix->time_ns, now);
  }
  coast_until(now);
  if (filter.orbit_time() != now) return;
  const NavigationFilter& estimate = filter.estimate();
  orbit_.publish(now, {estimate.orbit().position_m, estimate.orbit().velocity_m_s,
                       filter.position_sigma_m(), estimate.sigma(NavigationFilter::kVelocity)});
}

}  // namespace stationkeep
