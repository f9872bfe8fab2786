#include "attitude/sun_sensors.hpp"

#include <Eigen/LU>

#include "parts/actuator_tables.hpp"

namespace stationkeep {

std::optional<Vector3> coarse_sun_direction(const Table<3>& normals, const PerActuator& signals) {
  constexpr double kLeastSignal = 0.05;
  constexpr double kLeastSunlight = 0.6;  // The Earth's albedo gives less than this.
  Vector3 rough = Vector3::Zero();
  for (int diode = 0; diode < normals.rows(); ++diode) rough += signals[diode] * normals[diode];
  // Least squares over the diodes that face the Sun. The others see only the Earth.
  Matrix3 gram = 1e-3 * Matrix3::Identity();
  Vector3 weighted = Vector3::Zero();
  for (int diode = 0; diode < normals.rows(); ++diode) {
    const Vector3 normal = normals[diode];
    if (signals[diode] < kLeastSignal || normal.dot(rough) <= 0.0) continue;
    gram += normal * normal.transpose();
    weighted += signals[diode] * normal;
  }
  const Matrix3 inverse = gram.inverse();
  const Vector3 light = inverse * weighted;
  if (!(light.norm() >= kLeastSunlight) || !std::isfinite(light.norm())) return {};
  return light.normalized();
}

Refusal SunSensors::check(const Table<3>& normals) const {
  if (coarse_.is_connected()) return check_counts("photodiode", {normals.rows()});
  return fine_.is_connected() ? Refusal() : "it needs the topic coarse_sun or fine_sun";
}

std::optional<SunSensors::Sighting> SunSensors::sighting(Time now, const Table<3>& normals,
                                                         double max_age_s) {
  const auto* fine = fine_.fresh(now, max_age_s);
  const auto* coarse = coarse_.fresh(now, max_age_s);
  if (fine != nullptr && fine->sees_sun != 0 && std::abs(fine->to_sun.norm() - 1.0) < 0.5) {
    return Sighting{fine->to_sun.normalized(), fine->time_ns, true};
  }
  if (coarse == nullptr) return {};
  const auto to_sun = coarse_sun_direction(normals, coarse->signal);
  return to_sun ? std::optional(Sighting{*to_sun, coarse->time_ns, false}) : std::nullopt;
}

}  // namespace stationkeep
