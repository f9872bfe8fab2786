#include "pointing/holding.hpp"

#include <algorithm>

#include "astro/orbit_frames.hpp"
#include "pointing/detours.hpp"

namespace stationkeep {

Aim holding(const Quaternion& q_inertial_from_body, const Sky& sky) {
  Aim aim;
  aim.target = {Target::Kind::nadir};
  aim.second = {Target::Kind::frenet, Vector3::UnitY()};
  aim.axis = q_inertial_from_body.conjugate() * sky.nadir;
  aim.second_axis = q_inertial_from_body.conjugate() * aim.second.direction(sky).value;
  return aim;
}

Aim holding_clear(const Quaternion& q_inertial_from_body, const Sky& sky,
                  const SkyForecast& forecast, const KeepOut& cones) {
  constexpr std::size_t kStride = SkyForecast::kAhead / 8;
  const auto q_lvlh_from_inertial = [](const Sky& at) {
    return from_scalar_first(lvlh_target(at.orbit).q_target_from_inertial);
  };
  const auto clearance = [&](const Quaternion& attitude) {
    const Quaternion q_lvlh_from_body = q_lvlh_from_inertial(sky) * attitude;
    double least = cones.margin_rad();
    for (std::size_t at = 0; at <= 4 * kStride; at += kStride) {
      const Sky& later = forecast.ahead()[at];
      const Quaternion carried = q_lvlh_from_inertial(later).conjugate() * q_lvlh_from_body;
      least = std::min(least, cones.clearance(carried, later).hard_rad);
    }
    return least;
  };
  Quaternion best = q_inertial_from_body;
  double most = clearance(best);
  for (int number = 0; number < kDetours && most < cones.margin_rad(); ++number) {
    const Quaternion attitude = turned(q_inertial_from_body, detour_rad(number));
    if (const double own = clearance(attitude); own > most) {
      best = attitude;
      most = own;
    }
  }
  return holding(best, sky);
}

}  // namespace stationkeep
