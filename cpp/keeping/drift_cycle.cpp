#include "keeping/drift_cycle.hpp"

#include <algorithm>
#include <cmath>

#include "math/rotation.hpp"

namespace stationkeep {
namespace {

// Shares of the room in the box. The rest is a margin for navigation and for the Sun and the Moon.
constexpr double kBack = 0.75;    // A return is to turn round this far behind.
constexpr double kFront = 0.75;   // A burn comes at the last good place before this.
constexpr double kUrgent = 0.85;  // Past this, it comes wherever the spacecraft is.

/// What the swing of the eccentricity leaves of the box for the mean phase.
double room_m(const DriftConditions& conditions, const Drift& drift) {
  return std::max(conditions.box_m - 2.0 * drift.eccentricity_m.norm(), 0.3 * conditions.box_m);
}

/// How far ahead the spacecraft gets, if a burn at full thrust is lit after `wait_s`.
double front_m(const DriftConditions& conditions, const Drift& drift, double wait_s) {
  const double drag = conditions.drag_m_s2, most = conditions.limits.max_m_s2;
  const double coast_s = wait_s + conditions.limits.start_up_time_s + conditions.limits.wait_s;
  const double rate = drift.rate_m_s + 3.0 * drag * coast_s;
  const double mean = conditions.limits.duty * most;
  // The drag may rise by half during a long burn.
  const double spare = std::max({mean - 1.5 * drag, 0.25 * (mean - drag), 0.01 * most});
  // A burn that reverses the rate may add this much to the swing.
  const double orbit_rate = conditions.orbit_rate_rad_s;
  const double swing_m = 4.0 * std::clamp(rate / 3.0, 0.0, most / orbit_rate) / orbit_rate;
  return drift.phase_m + swing_m + 0.5 * (drift.rate_m_s + rate) * coast_s +
         squared(std::max(rate, 0.0)) / (6.0 * spare);
}

/// The backward rate that the least drag turns round at the back of the box.
double return_rate_m_s(const DriftConditions& conditions, const Drift& drift) {
  const double way_m = std::max(drift.phase_m + kBack * room_m(conditions, drift), 0.0);
  return -std::sqrt(6.0 * conditions.least_drag_m_s2 * way_m);
}

/// Beyond that which cancels the drag during the burn.
double return_delta_v(const DriftConditions& conditions, const Drift& drift) {
  return (drift.rate_m_s - return_rate_m_s(conditions, drift)) / 3.0;
}

/// Whole orbits of thrust leave the eccentricity as it is. Once its swing takes a quarter of the
/// box, burns keep to the half of the orbit that reduces it.
bool is_eccentric(const DriftConditions& conditions, const Drift& drift) {
  return 2.0 * drift.eccentricity_m.norm() > 0.25 * conditions.box_m;
}

/// Whether a burn that is lit now would be centred where it takes most from the eccentricity.
bool is_best_place(const DriftConditions& conditions, const Drift& drift, double duration_s) {
  constexpr double kWindow = 0.5;  // rad
  const double rate = conditions.orbit_rate_rad_s;
  const double arc_rad = is_eccentric(conditions, drift) ? std::min(rate * duration_s, kPi)
                                                         : std::fmod(rate * duration_s, 2.0 * kPi);
  const double lead_rad = rate * conditions.limits.start_up_time_s + 0.5 * arc_rad;
  const double anomaly_rad = std::atan2(drift.eccentricity_m[1], drift.eccentricity_m[0]);
  const double late_rad = wrap_angle(anomaly_rad + lead_rad - kPi);
  return late_rad >= 0.0 && late_rad < kWindow;
}

bool is_urgent(const DriftConditions& conditions, const Drift& drift) {
  return drift.rate_m_s > 0.0 &&
         front_m(conditions, drift, 0.0) > kUrgent * room_m(conditions, drift);
}

/// Full thrust, unless the shortest firing would then give more than the return needs.
double burn_level(const DriftConditions& conditions, const Drift& drift) {
  const AccelerationLimits& limits = conditions.limits;
  return std::clamp(return_delta_v(conditions, drift) / limits.min_on_time_s + conditions.drag_m_s2,
                    limits.min_m_s2, limits.max_m_s2);
}

bool is_burn_due(const DriftConditions& conditions, const Drift& drift) {
  // It is well on its way back.
  if (!(drift.rate_m_s > 0.5 * return_rate_m_s(conditions, drift))) return false;

  const double shortest_s = conditions.limits.min_on_time_s;
  const double level = burn_level(conditions, drift);
  const double spare = std::max(level - conditions.drag_m_s2, 0.01 * level);
  const double duration_s = return_delta_v(conditions, drift) / spare;
  const double room = room_m(conditions, drift);
  const double orbit_s = 2.0 * kPi / conditions.orbit_rate_rad_s;
  const bool must_burn = is_urgent(conditions, drift);
  const bool is_last_place = front_m(conditions, drift, orbit_s) > kFront * room &&
                             is_best_place(conditions, drift, std::max(duration_s, shortest_s));
  if (!must_burn && !is_last_place) return false;
  if (duration_s >= shortest_s) return true;

  // The shortest burn is more than is wanted, and waiting makes room for it. Once that takes the
  // spacecraft to the front of the box, it waits only while the back would be worse.
  const double rate_after = drift.rate_m_s - 3.0 * spare * shortest_s;
  const double back_m =
      squared(std::min(rate_after, 0.0)) / (6.0 * conditions.likely_drag_m_s2) - drift.phase_m;
  return back_m <= (must_burn ? front_m(conditions, drift, 0.0) : 0.3 * room);
}

}  // namespace

double urgent_acceleration(const DriftConditions& conditions, const Drift& drift) {
  return is_urgent(conditions, drift) ? burn_level(conditions, drift) : 0.0;
}

double drift_cycle_acceleration(const DriftConditions& conditions, const Drift& drift,
                                double last_m_s2) {
  if (last_m_s2 <= 0.0) return is_burn_due(conditions, drift) ? burn_level(conditions, drift) : 0.0;
  if (is_urgent(conditions, drift)) return std::max(last_m_s2, burn_level(conditions, drift));
  const bool stretches_orbit = is_eccentric(conditions, drift) && drift.eccentricity_m[0] > 0.0 &&
                               drift.eccentricity_m[1] < 0.0;
  return stretches_orbit || return_delta_v(conditions, drift) <= 0.0 ? 0.0 : last_m_s2;
}

}  // namespace stationkeep
