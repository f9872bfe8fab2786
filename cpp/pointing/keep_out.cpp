#include "pointing/keep_out.hpp"

#include <algorithm>
#include <limits>

#include "astro/sun_moon.hpp"

namespace stationkeep {

Refusal KeepOut::configure(const Table<6>& rows) {
  if (rows.rows() > kMostCones) {
    return "it can keep out of " + std::to_string(kMostCones) + " cones, not " +
           std::to_string(rows.rows());
  }
  for (int row = 0; row < rows.rows(); ++row) {
    const Vector<6> cone = rows[row];
    if (cone.head<3>().isZero(1e-6) || cone[3] < 0.0 || cone[3] > 2.0 || cone[4] < 0.0) {
      return "each of keep_out_cones needs an axis, a body from 0 to 2, and an angle from 0";
    }
    cones_[count_++] = {cone.head<3>().normalized(), static_cast<Body>(std::lround(cone[3])),
                        cone[4], cone[5] != 0.0};
    has_hard_ |= cone[5] != 0.0;
  }
  return {};
}

KeepOut::Placed KeepOut::place(const Cone& cone, const Sky& sky) {
  if (cone.body == Body::earth) return {sky.nadir, sky.earth_radius_rad + cone.angle_rad, -kPi};
  if (cone.body == Body::sun) return {sky.to_sun, cone.angle_rad, -sky.sun_height_rad - kSunSize};
  return {sky.to_moon, cone.angle_rad, -sky.moon_height_rad};
}

KeepOut::Clearance KeepOut::clearance(const Quaternion& q_inertial_from_body,
                                      const Sky& sky) const {
  Clearance least;
  for (const Cone& cone : std::span(cones_).first(count_)) {
    const auto [centre, radius, hidden] = place(cone, sky);
    const double outside = angle_between_units(q_inertial_from_body * cone.axis, centre) - radius;
    double& own = cone.is_hard ? least.hard_rad : least.soft_rad;
    own = std::min(own, std::max(outside, hidden));
  }
  return least;
}

// After a roll x, the cosine of the axis's angle from the centre is
// mean + along cos(x) + across sin(x).
KeepOut::Arcs KeepOut::arcs(const Quaternion& q_inertial_from_body, const Vector3& about,
                            const Sky& sky) const {
  Arcs found;
  for (const Cone& cone : std::span(cones_).first(count_)) {
    const auto [centre, radius, hidden] = place(cone, sky);
    // The Sun rises in seconds, so the axis makes way for it well before.
    if (hidden > 2.0 * margin_rad_) continue;
    const Vector3 axis = q_inertial_from_body * cone.axis;
    const double mean = axis.dot(about) * centre.dot(about);
    const double along = axis.dot(centre) - mean, across = about.cross(axis).dot(centre);
    const double swing = std::sqrt(along * along + across * across);
    const double limit = std::cos(std::min(radius + margin_rad_, kPi));
    if (mean + swing <= limit) continue;
    // If no roll clears the margin, the one that comes nearest to it is left free.
    constexpr double kLeastGap = 1e-3, kLeastSwing = 1e-3;
    const bool is_inside = mean - swing > std::cos(std::min(radius + 0.5 * margin_rad_, kPi));
    found.is_shut_ |= is_inside && cone.is_hard;
    if (swing < kLeastSwing) continue;
    const double half_width = std::acos(std::max((limit - mean) / swing, -1.0));
    found.arcs_[found.count_++] = {std::atan2(across, along), std::min(half_width, kPi - kLeastGap),
                                   cone.is_hard};
  }
  return found;
}

bool KeepOut::Arcs::is_free(double roll_rad, bool heeds_soft) const {
  return std::ranges::none_of(all(), [&](const Arc& arc) {
    return (arc.is_hard || heeds_soft) &&
           std::abs(wrap_angle(roll_rad - arc.centre_rad)) < arc.half_width_rad - 1e-9;
  });
}

bool KeepOut::Arcs::has_room() const {
  const auto has_free_edge = [&](const Arc& arc) {
    return is_free(arc.centre_rad + arc.half_width_rad, false);
  };
  return !is_shut_ && (count_ == 0 || std::ranges::any_of(all(), has_free_edge));
}

double KeepOut::Arcs::cost(double roll_rad, double wanted_rad, double crossing_rad) const {
  constexpr double kHardCrossing = 1e6;
  // Of two rolls that serve equally, the nearer is taken.
  double sum = std::abs(wrap_angle(roll_rad - wanted_rad)) + 0.1 * std::abs(roll_rad);
  for (const Arc& arc : all()) {
    const double centre_ahead = std::copysign(1.0, roll_rad) * arc.centre_rad;
    if (centre_ahead + (centre_ahead < 0.0 ? 2.0 * kPi : 0.0) < std::abs(roll_rad)) {
      sum += arc.is_hard ? kHardCrossing : crossing_rad;
    }
  }
  return sum;
}

double KeepOut::Arcs::nearest_free(double wanted_rad, double crossing_rad) const {
  constexpr double kUnreachable = 1e5, kIgnoringSoft = 1e4;
  if (count_ == 0 || (std::abs(wanted_rad) < 1e-2 && is_free(wanted_rad, true))) return wanted_rad;
  double best = 0.0, least = kUnreachable;
  const auto consider = [&](double angle_rad) {
    if (!is_free(angle_rad, false)) return;
    const double penalty = is_free(angle_rad, true) ? 0.0 : kIgnoringSoft;
    const double near = wrap_angle(angle_rad);
    for (const double roll : {near, near - std::copysign(2.0 * kPi, near)}) {
      if (const double own = penalty + cost(roll, wanted_rad, crossing_rad); own < least) {
        least = own;
        best = roll;
      }
    }
  };
  consider(wanted_rad);
  for (const Arc& arc : all()) {
    consider(arc.centre_rad - arc.half_width_rad);
    consider(arc.centre_rad + arc.half_width_rad);
  }
  return best;
}

}  // namespace stationkeep
