#include "astro/relative_orbit.hpp"

#include <cmath>

#include "math/rotation.hpp"

namespace stationkeep {

Vector<4> in_plane_error(const MeanElements& reference, const MeanElements& own) {
  const MeanElements lack = element_error(reference, from_node_of(reference, own));
  const double a = reference.semi_major_axis_m;
  const double cosine = std::cos(reference.latitude_argument_rad);
  const double sine = std::sin(reference.latitude_argument_rad);
  return -Vector<4>(lack.semi_major_axis_m, a * lack.latitude_argument_rad,
                    a * (cosine * lack.eccentricity_x + sine * lack.eccentricity_y),
                    a * (sine * lack.eccentricity_x - cosine * lack.eccentricity_y));
}

Vector3 plane_error(const MeanElements& reference, const MeanElements& own) {
  return reference.semi_major_axis_m * orbit_normal(own).cross(orbit_normal(reference));
}

Vector3 orbit_normal(double inclination_rad, double node_rad) {
  const double sine = std::sin(inclination_rad);
  return {sine * std::sin(node_rad), -sine * std::cos(node_rad), std::cos(inclination_rad)};
}

double orbit_period(const MeanElements& elements) {
  return 2.0 * kPi / mean_motion(elements.semi_major_axis_m);
}

Vector3 mean_direction(const MeanElements& elements) {
  const Vector3 node(std::cos(elements.node_rad), std::sin(elements.node_rad), 0.0);
  return std::cos(elements.latitude_argument_rad) * node +
         std::sin(elements.latitude_argument_rad) * orbit_normal(elements).cross(node);
}

}  // namespace stationkeep
