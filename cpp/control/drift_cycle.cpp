#include "control/drift_cycle.hpp"

#include <algorithm>
#include <cmath>

#include "control/tune.hpp"
#include "math/rotation.hpp"

namespace stationkeep {
namespace {

using Conditions = DriftCycle::Conditions;
using Drift = DriftCycle::Drift;

/// What the swing of the eccentricity leaves of the box for the mean phase.
double room_m(const Conditions& conditions, const Drift& drift) {
  return std::max(conditions.box_m - 2.0 * drift.eccentricity_m.norm(), 0.3 * conditions.box_m);
}

/// How far ahead the phase turns round, if a burn at full thrust is lit after `wait_s`.
double front_m(const Conditions& conditions, const Drift& drift, double wait_s) {
  const double drag = conditions.drag_m_s2, most = conditions.limits.max_m_s2;
  const double coast_s = wait_s + conditions.limits.start_up_time_s;
  const double rate = drift.rate_m_s + 3.0 * drag * coast_s;
  // The drag may rise by half during a long burn.
  const double spare = std::max({most - 1.5 * drag, 0.25 * (most - drag), 0.01 * most});
  // A burn that reverses the rate may add this much to the eccentricity.
  const double orbit_rate = conditions.orbit_rate_rad_s;
  const double kick_m = 4.0 * std::clamp(rate / 3.0, 0.0, most / orbit_rate) / orbit_rate;
  return drift.phase_m + TUNE("KICK", 1.0) * kick_m + 0.5 * (drift.rate_m_s + rate) * coast_s +
         squared(std::max(rate, 0.0)) / (6.0 * spare);
}

/// The backward rate that the least drag turns round at the back of the box.
double return_rate_m_s(const Conditions& conditions, const Drift& drift) {
  const double way_m = std::max(drift.phase_m + TUNE("BACK", 0.8) * room_m(conditions, drift), 0.0);
  return -std::sqrt(6.0 * conditions.least_drag_m_s2 * way_m);
}

/// Whether a burn that is lit now would be centred where it takes most from the eccentricity.
bool is_best_place(const Conditions& conditions, const Drift& drift, double duration_s) {
  constexpr double kWindow = 0.5;  // rad
  const double rate = conditions.orbit_rate_rad_s;
  // Each whole orbit of thrust leaves the eccentricity as it was.
  const double lead_rad =
      rate * conditions.limits.start_up_time_s + 0.5 * std::fmod(rate * duration_s, 2.0 * kPi);
  const double anomaly_rad = std::atan2(drift.eccentricity_m[1], drift.eccentricity_m[0]);
  const double late_rad = wrap_angle(anomaly_rad + lead_rad - kPi);
  return late_rad >= 0.0 && late_rad < kWindow;
}

}  // namespace

bool DriftCycle::is_urgent(const Conditions& conditions, const Drift& drift) {
  return drift.rate_m_s > 0.0 &&
         front_m(conditions, drift, 0.0) > TUNE("FORCE", 0.85) * room_m(conditions, drift);
}

double DriftCycle::update(const Conditions& conditions, const Drift& drift) {
  const AccelerationLimits& limits = conditions.limits;
  const double return_rate = return_rate_m_s(conditions, drift);
  if (acceleration_m_s2_ > 0.0) {
    if (is_urgent(conditions, drift)) acceleration_m_s2_ = limits.max_m_s2;
    if (drift.rate_m_s <= return_rate) acceleration_m_s2_ = 0.0;
    return acceleration_m_s2_;
  }
  if (!(drift.rate_m_s > 0.5 * return_rate)) return 0.0;  // It is well on its way back.

  const double drag = conditions.drag_m_s2;
  const double delta_v = (drift.rate_m_s - return_rate) / 3.0;
  const double level =
      std::clamp(delta_v / limits.min_on_time_s + drag, limits.min_m_s2, limits.max_m_s2);
  const double duration_s = delta_v / std::max(level - drag, 0.01 * level);
  const double room = room_m(conditions, drift);
  const double orbit_s = 2.0 * kPi / conditions.orbit_rate_rad_s;
  bool is_due = front_m(conditions, drift, orbit_s) > TUNE("ARM", 0.75) * room &&
                is_best_place(conditions, drift, std::max(duration_s, limits.min_on_time_s));
  const bool must_burn = is_urgent(conditions, drift);
  is_due = is_due || must_burn;
  if (is_due && duration_s < limits.min_on_time_s) {
    // The shortest burn is more than is wanted, and waiting makes room for it. Once that takes the
    // spacecraft to the front of the box, it waits only while the back would be worse.
    const double after = drift.rate_m_s - 3.0 * (level - drag) * limits.min_on_time_s;
    const double back_m =
        squared(std::min(after, 0.0)) / (6.0 * conditions.likely_drag_m_s2) - drift.phase_m;
    is_due = back_m <= (must_burn ? front_m(conditions, drift, 0.0) : TUNE("SAFE", 0.3) * room);
  }
  if (is_due) acceleration_m_s2_ = level;
  return acceleration_m_s2_;
}

}  // namespace stationkeep
